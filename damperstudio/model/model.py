"""A whole model: its items, and the checks that they agree with each other."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn, cast

from damperstudio.language import message
from damperstudio.model.basis import BASIS, Basis
from damperstudio.model.buildings import Building, FileReader, ShearBuilding
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.devices import DAMPER_KINDS
from damperstudio.model.errors import InputError, Ref, suggest, table_noun
from damperstudio.model.fields import Keys, Reference, Text
from damperstudio.model.imported.building import ImportedBuilding
from damperstudio.model.item import Item, Part, build_kind
from damperstudio.model.job import Job
from damperstudio.model.records import Motion, Record
from damperstudio.model.spatial import FrameBuilding, PlanBuilding
from damperstudio.model.studies import STUDY_KINDS, Study

MODEL_FORMAT = 1
MOST_ITEMS = 1000  # in each table

BUILDING_KINDS: dict[str, type[Building]] = {
    cls.kind: cls for cls in (ShearBuilding, PlanBuilding, FrameBuilding, ImportedBuilding)
}
# For each table of a model file: the attribute that holds its items, and their classes.
TABLES: dict[str, tuple[str, tuple[type[Item], ...]]] = {
    "building": ("buildings", tuple(BUILDING_KINDS.values())),
    "damper": ("dampers", DAMPER_KINDS),
    "record": ("records", (Record,)),
    "study": ("studies", STUDY_KINDS),
}
_SINGLE_TABLES: dict[str, type[Part]] = {"job": Job, "basis": Basis}
NAME = Text("Name", "The project's name.")


def _no_files(building: str, file: str, sections: dict[str, str]) -> NoReturn:
    raise ValueError(message('its file "{file}" cannot be read here', file=file))


@dataclass(frozen=True)
class Model:
    """Make one with `from_keys` or `edited`, which check that its items agree with each other."""

    name: str = "Untitled"  # not shown
    buildings: tuple[Building, ...] = ()
    dampers: tuple[Damper, ...] = ()
    records: tuple[Record, ...] = ()
    studies: tuple[Study, ...] = ()
    author: str | None = None
    basis: Basis | None = None
    job: Job | None = None

    @classmethod
    def from_keys(
        cls, keys: Keys, read_motion: Callable[[Record], Motion], read_file: FileReader = _no_files
    ) -> "Model":
        """Build from the keys of a model file. The readers fetch each record's samples, and each imported building."""
        _check_top_level(keys)
        tables: dict[str, Any] = {attribute: _items(table, keys) for table, (attribute, _) in TABLES.items()}
        buildings = []
        for building in tables["buildings"]:
            try:
                building, links = building.with_file_read(read_file).with_links_taken(
                    {d.name for d in tables["dampers"]}
                )
            except ValueError as error:
                raise InputError(building.ref, str(error)) from None
            buildings.append(building)
            tables["dampers"] += tuple(links)
        tables["buildings"] = tuple(buildings)
        tables["records"] = tuple(record.replace(motion=read_motion(record)) for record in tables["records"])
        return cls().edited(
            name=keys.get("name", cls.name), author=keys.get("author"), **tables, **_single_tables(keys)
        )

    def to_keys(self) -> dict[str, Any]:
        tables = {table: [item.to_keys() for item in self.items(table)] for table in TABLES if self.items(table)}
        singles = {key: part.to_keys() for key in _SINGLE_TABLES if (part := getattr(self, key))}
        author = {"author": self.author} if self.author else {}
        return {"format": MODEL_FORMAT, "name": self.name, **author, **singles, **tables}

    def with_items(self, items: Iterable[Item]) -> "Model":
        """With these in place of all its items, not yet checked."""
        items = tuple(items)
        tables: dict[str, Any] = {key: tuple(i for i in items if i.table == name) for name, (key, _) in TABLES.items()}
        return replace(self, **tables, basis=next((item for item in items if isinstance(item, Basis)), None))

    def edited(self, **changes: Any) -> "Model":
        model = replace(self, **changes)
        model._check()
        return replace(model, studies=tuple(study.in_si(model) for study in model.studies))

    @property
    def schemes(self) -> tuple[str, ...]:
        """The layouts of dampers, without the bare one."""
        return tuple({damper.scheme: None for damper in self.dampers})

    @property
    def suite(self) -> tuple[Record, ...]:
        """What a study runs if it names no records: the basis's, or those marked `in_suite`, or else all."""
        if self.basis and self.basis.records:
            return tuple(map(self.record, self.basis.records))
        return tuple(record for record in self.records if record.in_suite) or self.records

    def items(self, table: str) -> tuple[Item, ...]:
        if table == "basis":
            return (self.basis,) if self.basis else ()
        return cast(tuple[Item, ...], getattr(self, TABLES[table][0]))

    def all_items(self) -> Iterator[Item]:
        return iter((*self.buildings, *self.dampers, *self.records, *self.items("basis"), *self.studies))

    def names(self, table: str) -> tuple[str, ...]:
        return (*self.schemes, BARE) if table == "scheme" else tuple(item.name for item in self.items(table))

    def find(self, ref: Ref) -> Item:
        for item in self.items(ref.table):
            if item.name == ref.name:
                return item
        raise InputError(ref, message("is not in the project; {hint}", hint=suggest(ref.name, self.names(ref.table))))

    def building(self, name: str) -> Building:
        return cast(Building, self.find(Ref("building", name)))

    def damper(self, name: str) -> Damper:
        return cast(Damper, self.find(Ref("damper", name)))

    def record(self, name: str) -> Record:
        return cast(Record, self.find(Ref("record", name)))

    def study(self, name: str) -> Study:
        return cast(Study, self.find(Ref("study", name)))

    def inputs_of(self, study_name: str) -> "Model":
        """The part of the model that a study's result depends on.

        The study's own name is no part of that, nor is whether a record came to it by way of the suite. What it
        inherits from the basis is written into it, and the basis itself is there only if the study is scaled to it.
        """
        study = self.study(study_name)
        ignored = {key: type(study).model_fields[key].default for key in study.unused}
        anonymous = study.model_copy(update={**study.inherited(self), **ignored, "name": study.title, "scheme": None})
        records = tuple(r.model_copy(update={"in_suite": False}) if r.in_suite else r for r in study.records_in(self))
        dampers, basis = study.dampers_in(self), self.basis if study.uses_basis(self) else None
        if self.basis and (basis or getattr(study, "bounds", False)):
            dampers = tuple(map(self.basis.bounded, dampers))
        if basis:
            records = tuple(record.model_copy(update={"scale": None, "pga": None}) for record in records)
            basis = basis.model_copy(update={"scheme": None, "records": None})
        return Model(Model.name, study.buildings_in(self), dampers, records, (anonymous,), basis=basis)

    def _check(self) -> None:
        for table in TABLES:
            _check_count(table, len(self.items(table)))
        for key, text in (("name", self.name), ("author", "-" if self.author is None else self.author)):
            try:
                NAME.read(text, {})
            except ValueError as error:
                raise InputError(message("Model"), message("{key} {error}", key=key, error=error)) from None
        names = {table: self.names(table) for table in (*TABLES, "scheme", "basis")}
        for item in self.all_items():
            if names[item.table].count(item.name) > 1:
                raise InputError(item.ref, message("another {table} has the same name", table=table_noun(item.table)))
            for key, target in references(item):
                if target.name not in names[target.table]:
                    hint = suggest(target.name, names[target.table])
                    raise InputError(
                        item.ref,
                        message(
                            '{key} names "{name}", but there is no such {table}; {hint}',
                            key=key,
                            name=target.name,
                            table=table_noun(target.table),
                            hint=hint,
                        ),
                    )
            try:
                item.check_in(self)
            except ValueError as error:
                raise InputError(item.ref, str(error)) from None


def references(item: Item) -> Iterator[tuple[str, Ref]]:
    """Each key of `item` that names another item, with what it names."""
    for key, spec in item.specs().items():
        value = getattr(item, key)
        if isinstance(spec, Reference) and value is not None:
            for name in value if isinstance(value, tuple) else (value,):
                yield key, Ref(spec.table, name)


def _check_count(table: str, count: int) -> None:
    if count > MOST_ITEMS:
        plurals = (message("buildings"), message("dampers"), message("records"), message("studies"))
        items = next(plural for plural in plurals if plural == TABLES[table][0])
        raise InputError(
            message("Model"),
            message("has {count} {items}, and the limit is {limit}", count=count, items=items, limit=MOST_ITEMS),
        )


def _check_top_level(keys: Keys) -> None:
    known = ("format", "name", "author", *_SINGLE_TABLES, *TABLES)
    for key in keys:
        if key not in known:
            raise InputError(
                message("Model"), message('unknown key "{key}"; {hint}', key=key, hint=suggest(str(key), known))
            )
    if "format" not in keys:
        raise InputError(
            message("Model"), message("format is missing; start the file with format = {format}", format=MODEL_FORMAT)
        )
    if keys["format"] != MODEL_FORMAT:
        raise InputError(
            message("Model"),
            message(
                "format is {given!r}, but this version reads format {format}", given=keys["format"], format=MODEL_FORMAT
            ),
        )


def _single_tables(keys: Keys) -> dict[str, Any]:
    parts = {}
    for key, kind in _SINGLE_TABLES.items():
        try:
            if isinstance(keys.get(key), list | tuple):
                raise ValueError(message("must be one table, headed [{key}] in single brackets", key=key))
            parts[key] = None if keys.get(key) is None else build_kind((kind,), keys[key])
        except ValueError as error:
            raise InputError(BASIS if key == "basis" else message("The job"), str(error)) from None
    return parts


def _numbered(table: str, number: int) -> str:
    """What an item with no name is called."""
    return {
        "building": message("Building number {number}", number=number),
        "damper": message("Damper number {number}", number=number),
        "record": message("Record number {number}", number=number),
        "study": message("Study number {number}", number=number),
    }[table]


def _items(table: str, keys: Keys) -> tuple[Item, ...]:
    entries = keys.get(table, [])
    if not isinstance(entries, list | tuple):
        raise InputError(
            message("Model"), message("{table} must be a list of tables, each headed [[{table}]]", table=table)
        )
    _check_count(table, len(entries))
    items = []
    for number, entry in enumerate(entries, start=1):
        try:
            items.append(build_kind(TABLES[table][1], entry))
        except ValueError as error:
            name = entry.get("name") if isinstance(entry, Mapping) else None
            item = Ref(table, name) if isinstance(name, str) else _numbered(table, number)
            raise InputError(item, str(error)) from None
    return tuple(items)
