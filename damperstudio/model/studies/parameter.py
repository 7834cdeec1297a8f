"""One number of the model, varied."""

from collections.abc import Iterator
from typing import Annotated, Any, Self, cast

import numpy as np

from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import InputError, Ref, suggest
from damperstudio.model.fields import (
    ByLevel,
    Choice,
    Keys,
    Number,
    Numbers,
    Option,
    Reference,
    borrowed,
    levels_of,
    spread,
)
from damperstudio.model.item import Item, Part
from damperstudio.model.records import Record
from damperstudio.model.studies.base import LINEAR_UNITS, AnyModel, ModelView
from damperstudio.model.studies.suite import SuiteStudy
from damperstudio.model.units import NUMBER, Dimension

_MOST_VALUES = 500
# These would change the number of results, or have no effect on them.
_FIXED = (
    "storeys",
    "floors",
    "up_to",
    "upper_factor",
    "lower_factor",
    "points",
    "storeys_down",
    "sections",
    "vendor_periods",
)
_SIZE = "size"


class ParameterStudy(SuiteStudy):
    kind = "parameter"
    title = "Parameter study"
    alternatives = ("damper", "building", "record")
    rare_keys = ("combine", "bounds", "direction")
    result_units = LINEAR_UNITS

    damper: Annotated[
        str | None,
        Reference(
            "Damper to vary",
            "A property of this damper varies. With no damper, building or record named, every record varies.",
            "damper",
            message("(none)"),
        ),
    ] = None
    building: Annotated[
        str | None,
        Reference(
            "Building to vary",
            "A property of this building varies, in place of a damper's.",
            "building",
            message("(none)"),
        ),
    ] = None
    record: Annotated[
        str | None,
        Reference(
            "Record to vary", "A property of this record varies, in place of a damper's.", "record", message("(none)")
        ),
    ] = None
    key: Annotated[
        str | None,
        Option("Property to vary", "This property takes each value in turn. By default it is the size, mass or scale."),
    ] = None
    level: Annotated[
        int | None,
        Number(
            "Only in storey",
            "It varies in just this storey or floor. Empty means all.",
            at_least=1,
            whole=True,
            rare=True,
        ),
    ] = None
    by: Annotated[
        str, Choice("Values are", "The values either multiply the property, or replace it.", ("factors", "values"))
    ] = "factors"
    values: Annotated[tuple[float, ...], Numbers("Values", "The suite is run once for each value.", borrowed)] = (
        0.25, 0.5, 0.75, 1.0, 1.5, 2.0,
    )  # fmt: skip

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        return super().starter_keys(model) | ({"damper": model.dampers[0].name} if model.dampers else {})

    def replace(self, **changes: Any) -> Self:
        """Values in the unit of one number mean nothing for another, so they go back to the usual factors."""
        after = super().replace(**changes)
        if [bool(getattr(after, key)) for key in self.alternatives] != [
            bool(getattr(self, k)) for k in self.alternatives
        ]:
            changes = {"key": None, "level": None} | changes
        if ("key" in changes or after.by != self.by) and self.by == "values" and "values" not in changes:
            changes = {"by": None, "values": None} | changes
        return super().replace(**changes)

    def check(self) -> None:
        if len(self.values) > _MOST_VALUES:
            raise ValueError(
                message(
                    "values has {count} entries, and the limit is {limit}", count=len(self.values), limit=_MOST_VALUES
                )
            )

    def scheme_in(self, model: ModelView) -> str:
        return model.damper(self.damper).scheme if self.damper else super().scheme_in(model)

    def targets(self, model: ModelView) -> list[Item]:
        named = [model.find(Ref(table, name)) for table in self.alternatives if (name := getattr(self, table))]
        return named or list(self.records_in(model))

    def options(self, model: ModelView) -> dict[str, Number]:
        """The numbers that can vary, by key. A key steps into a table with a dot, as in "line.2.stiffness"."""
        if not (self.damper or self.building):
            own = {key: Record.specs()[key] for key in ("scale", "pga", "high_pass", "low_pass")}
            if not self.record:
                own["angle"] = self.specs()["angle"]
            return cast(dict[str, Number], own)
        (target,) = self.targets(model)
        numbers = dict(_numbers(target, target.irrelevant_in(model)))
        if isinstance(target, Damper):
            return {_SIZE: numbers[target.sized[0]]} | numbers
        return dict(sorted(numbers.items(), key=lambda entry: entry[0] != "mass"))

    def key_in(self, model: ModelView) -> str:
        return self.key or next(iter(self.options(model)))

    def dimension_in(self, model: ModelView) -> Dimension:
        spec, targets = self.options(model).get(self.key_in(model)), self.targets(model)
        if self.by == "factors" or spec is None:
            return NUMBER
        keys = vars(targets[0]) if targets else {}
        return spec.dimension_at(keys, levels_of(keys).index(self.level) if self.level in levels_of(keys) else 0)

    def label_in(self, model: ModelView) -> str:
        """What varies, in words."""
        owner = self.damper or self.building or self.record or message("the records")
        number = self.key_in(model).replace("_", " ").replace(".", " ")
        if self.level:
            return message("{number} of {owner} at level {level}", number=number, owner=owner, level=self.level)
        return message("{number} of {owner}", number=number, owner=owner)

    def keys_in(self, model: ModelView) -> Keys:
        return {**vars(self), "options": list(self.options(model)), "dimension": self.dimension_in(model)}

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        return self.dimension_in(inputs).plain if path == ("values",) else super().unit_of(path, inputs)

    def lacks(self, model: ModelView) -> str | None:
        key, options = self.key_in(model), self.options(model)
        if key not in options:
            return message(
                'needs a number to vary, and "{key}" is not one; {hint}', key=key, hint=suggest(key, options)
            )
        if self.record and model.record(self.record) not in self.records_in(model):
            return message('needs record "{record}" among its records', record=self.record)
        if self.level and not (
            isinstance(options[key], ByLevel) and self.level in levels_of(vars(self.targets(model)[0]))
        ):
            return message("needs a number that has a value at level {level}", level=self.level)
        if self.by == "values" and self.values == type(self).model_fields["values"].default:
            return message("needs its values: those that it starts with are factors")
        return super().lacks(model)

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        by_level = self.level or isinstance(self.options(model).get(self.key_in(model)), ByLevel)
        return super().irrelevant_in(model) + ("level",) * (not by_level) + ("scheme",) * bool(self.damper)

    def varied(self, inputs: AnyModel, value: float) -> AnyModel:
        """The study's inputs at one of its values. Raises InputError."""
        key = self.key_in(inputs)
        targets: list[Item] = [self] if key == "angle" and not self.damper else self.targets(inputs)
        try:
            changed = {item.ref: self._set(item, key.split("."), value) for item in targets}
            model = inputs.with_items(changed.get(item.ref, item) for item in inputs.all_items())
            if self.by == "factors" and value != 1 and _spread_keys(model) == _spread_keys(inputs):
                raise ValueError(message('it is zero, so a factor changes nothing; use by = "values"'))
            for item in (*model.buildings, *model.dampers, *model.records):
                item.check_in(model)
        except (ValueError, InputError) as error:
            cause = error.cause if isinstance(error, InputError) else str(error)
            raise InputError(
                message("The {varied}", varied=self.label_in(inputs)),
                message("cannot be varied to {value:g}: {cause}", value=value, cause=cause),
            ) from None
        return model

    def _set(self, part: Any, path: list[str], value: float) -> Any:
        key, rest = path[0], path[1:]
        if isinstance(part, tuple):
            index = int(key) - 1
            return (
                *part[:index],
                self._set(part[index], rest, value) if rest else self._new(part[index], value),
                *part[index + 1 :],
            )
        if rest:
            return part.replace(**{key: self._set(getattr(part, key), rest, value)})
        if isinstance(part, Damper) and key == _SIZE:
            sizes = spread(self._at_levels(part, getattr(part, part.sized[0]), value), len(part.levels))
            if len(part.sized) > 1 and not part.each(part.sized[0]).any():
                raise ValueError(message("it has no size in any storey to keep its other properties in proportion to"))
            return part.resized(sizes).replace()
        if isinstance(part, Record) and key in part.alternatives:
            now = part.factor * (part.processed.peak if key == "pga" else 1)
            return part.replace(**{key: self._new(now, value)})
        return part.replace(**{key: self._at_levels(part, getattr(part, key), value)})

    def _new(self, old: float | None, value: float) -> float:
        if self.by == "values":
            return value
        if old is None:
            raise ValueError(message('it has no value for a factor to multiply; use by = "values"'))
        return old * value

    def _at_levels(self, part: Part, old: Any, value: float) -> Any:
        if not self.level:
            return tuple(self._new(each, value) for each in old) if isinstance(old, tuple) else self._new(old, value)
        if old is None:
            raise ValueError(message("it has no value at the other levels"))
        levels = levels_of(vars(part))
        values = spread(old, len(levels))
        return tuple(
            np.where(np.array(levels) == self.level, [self._new(each, value) for each in values], values).tolist()
        )


def _spread_keys(model: ModelView) -> list[object]:
    """What the model says, whether a value is given once or for each level."""

    def same(value: object) -> object:
        return value[0] if isinstance(value, tuple) and len(set(value)) == 1 else value

    return [{key: same(value) for key, value in vars(item).items()} for item in model.all_items()]


def _numbers(part: Part, hidden: tuple[str, ...] = ()) -> Iterator[tuple[str, Number]]:
    for key, spec in part.specs().items():
        value = getattr(part, key)
        if key in (*_FIXED, *hidden):
            continue
        if isinstance(spec, Numbers) and not spec.or_one:
            yield from ((f"{key}.{number}", spec) for number in range(1, len(value or ()) + 1))
        elif isinstance(spec, Number):
            yield key, spec
        elif isinstance(value, Part):
            yield from ((f"{key}.{inner}", found) for inner, found in _numbers(value))
        elif isinstance(value, tuple):
            for number, each in enumerate(value, start=1):
                yield from ((f"{key}.{number}.{inner}", found) for inner, found in _numbers(each))
