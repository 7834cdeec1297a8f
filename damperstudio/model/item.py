"""The base of everything in a model: built from a table of keys, and written back as one."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from damperstudio.language import joined, message
from damperstudio.model.errors import InputError, Ref, suggest
from damperstudio.model.fields import BORROWING, ByLevel, Keys, Spec, Text
from damperstudio.model.series import Series

# The model that holds a part. Each family of parts narrows this to a protocol of what it needs: `HasBuildings` for
# buildings and dampers, and `ModelView` for studies.
Holder = Any


class Part(BaseModel):
    """A frozen table of keys. `kind` is its `kind` key in a file, and `title` its name in the window.

    Of the keys in `alternatives` only one may be given, so setting one clears the others.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True)

    kind: ClassVar[str] = ""
    title: ClassVar[str] = ""
    alternatives: ClassVar[tuple[str, ...]] = ()
    last_keys: ClassVar[tuple[str, ...]] = ()  # inherited keys that are listed after its own
    rare_keys: ClassVar[tuple[str, ...]] = ()  # shared keys that are rare in this kind

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return _specs(cls)

    @classmethod
    def from_keys(cls, keys: Keys) -> Self:
        """Raises ValueError, naming the first key at fault."""
        try:
            part = cls.model_validate({key: value for key, value in keys.items() if value is not None})
        except ValidationError as error:
            raise ValueError(_first_fault(cls, error)) from None
        if len(given := [key for key in cls.alternatives if getattr(part, key) is not None]) > 1:
            raise ValueError(message("has both {first} and {second}: give one", first=given[0], second=given[1]))
        part.check()
        return part

    @classmethod
    def starter_keys(cls, model: Holder) -> dict[str, Any]:
        """The required keys of one that is added in the window. Raises ValueError if the model lacks something."""
        return {}

    def keys_in(self, model: Holder) -> Keys:
        """Its keys, with anything that their specs need to know of other items."""
        return vars(self)

    def check(self) -> None:
        """Raise ValueError if keys that are each valid do not agree."""

    def replace(self, **changes: Any) -> Self:
        """A checked copy. A value of None gives a key its default."""
        if any(changes.get(key) is not None for key in self.alternatives):
            changes = dict.fromkeys(self.alternatives) | changes
        return self.from_keys({**dict(self), **changes})

    def at_places(self, places: list[int]) -> dict[str, Any]:
        """Its keys that are lists by storey or floor, with just the values at these positions."""
        return {
            key: [value[place] for place in places]
            for key, spec in self.specs().items()
            if isinstance(spec, ByLevel) and isinstance(value := getattr(self, key), tuple)
        }

    def doubled(self, previous: Self | None) -> tuple[Self, Self]:
        """The two parts that take its place in a list, after `previous`, when another is added. Raises ValueError."""
        return self, self

    def to_keys(self) -> dict[str, Any]:
        """The keys as a model file has them, in SI. Keys at their default are left out."""
        keys: dict[str, Any] = {"name": self.name} if isinstance(self, Item) else {}
        if self.kind:
            keys["kind"] = self.kind
        for key in self.specs():
            value = getattr(self, key)
            if value != type(self).model_fields[key].default:
                keys[key] = _plain(value)
        return keys


class Item(Part):
    """A named part that stands in one of the model's tables."""

    table: ClassVar[str]

    name: Annotated[str, Text("Name", "Results and other items refer to it by this name.")]

    @property
    def ref(self) -> Ref:
        return Ref(self.table, self.name)

    def replace(self, **changes: Any) -> Self:
        try:
            return super().replace(**changes)
        except ValueError as error:
            raise InputError(self.ref, str(error)) from None

    def check_in(self, model: Holder) -> None:
        """Raise ValueError if this does not fit the items that it refers to, which are known to exist."""

    def in_si(self, model: Holder) -> Self:
        """With any text read that had to wait for a dimension from another item."""
        changes = {}
        for key in _borrowing(type(self)):
            value = getattr(self, key)
            if any(isinstance(each, str) for each in (value if isinstance(value, tuple) else (value,))):
                try:
                    changes[key] = self.specs()[key].read(value, self.keys_in(model))
                except ValueError as error:
                    raise InputError(self.ref, message("{key} {error}", key=key, error=error)) from None
        return self.replace(**changes) if changes else self

    def irrelevant_in(self, model: Holder) -> tuple[str, ...]:
        """The keys that have no effect as things stand, which the window hides."""
        return ()

    def cautions(self) -> Iterator[str]:
        """Words on values that are allowed but are probably a slip."""
        yield from ()


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or else that with the lowest number that makes it new."""
    names = set(taken)
    return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted} {n}") not in names)


P = TypeVar("P", bound=Part)


def build_kind(kinds: tuple[type[P], ...], keys: Any) -> P:
    """The part of the class that the `kind` key chooses. Raises ValueError."""
    if isinstance(keys, kinds):
        return keys
    if not isinstance(keys, Mapping):
        raise ValueError(message("must be a table of keys, not {keys!r}", keys=keys))
    by_kind = {cls.kind: cls for cls in kinds}
    if "" in by_kind:
        return by_kind[""].from_keys(keys)
    rest = dict(keys)
    kind = rest.pop("kind", None)
    if kind is None:
        raise ValueError(message("kind is missing; {hint}", hint=suggest("", by_kind)))
    if str(kind) not in by_kind:
        raise ValueError(message('kind cannot be "{kind}"; {hint}', kind=kind, hint=suggest(str(kind), by_kind)))
    return by_kind[kind].from_keys(rest)


@dataclass(frozen=True)
class Nested(Spec):
    """A key whose value is itself a table, of one of several kinds."""

    kinds: tuple[type[Part], ...]

    def read(self, value: Any, keys: Keys) -> Any:
        return build_kind(self.kinds, value)


def _plain(value: Any) -> Any:
    if isinstance(value, Part | Series):
        return value.to_keys()
    return [_plain(entry) for entry in value] if isinstance(value, tuple) else value


@cache
def _specs(cls: type[Part]) -> dict[str, Spec]:
    fields = sorted(cls.model_fields.items(), key=lambda entry: entry[0] in cls.last_keys)
    specs = {key: spec for key, field in fields for spec in field.metadata if isinstance(spec, Spec)}
    return specs | {key: replace(specs[key], rare=True) for key in cls.rare_keys}


@cache
def _borrowing(cls: type[Part]) -> list[str]:
    return [key for key, spec in cls.specs().items() if getattr(spec, "dimension", None) in BORROWING]


def _first_fault(cls: type[Part], error: ValidationError) -> str:
    # A misspelt key also leaves the right one missing, and the misspelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = str(fault["loc"][0])
    if fault["type"] == "missing":
        return message("{key} is missing", key=key)
    if fault["type"] == "value_error":
        return joined(" ", (key, fault["ctx"]["error"]))
    return message('unknown key "{key}"; {hint}', key=key, hint=suggest(key, cls.specs()))
