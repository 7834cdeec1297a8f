"""Models as TOML text."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from damperstudio.engine.control import Control
from damperstudio.io.files import file_item, write_bytes, write_text
from damperstudio.io.products import read_products
from damperstudio.io.records import read_motion, write_motion
from damperstudio.io.series import read_series
from damperstudio.io.text import read_exact_text
from damperstudio.language import joined, message
from damperstudio.model.buildings import Building, ShearBuilding
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.fields import Keys
from damperstudio.model.imported.source import ModelFile
from damperstudio.model.model import BUILDING_KINDS, TABLES, Model
from damperstudio.model.products import Products
from damperstudio.model.records import Motion, Record
from damperstudio.model.series import SeriesSpec
from damperstudio.model.studies import STUDY_KINDS


def read_model(path: Path, control: Control | None = None) -> Model:
    text = read_exact_text(path)
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            file_item(path), message("is not a valid TOML model, or is cut short: {error}", error=str(error))
        ) from None
    return model_from_keys(keys, path.parent, control)


def model_from_keys(keys: Keys, folder: Path, control: Control | None = None) -> Model:
    """Records and imported buildings are looked for from `folder`."""
    for table, read in (("study", _with_files_read), ("building", _with_storey_table)):
        if isinstance(entries := keys.get(table), list | tuple):
            keys = {**keys, table: [read(entry, folder) for entry in entries]}

    if isinstance(records := keys.get("record"), list | tuple):
        keys = {**keys, "record": [each for entry in records for each in _from_folder(entry, folder)]}

    def motion_of(record: Record) -> Motion:
        return record.motion or read_motion(record, folder)

    def read_file(building: str, file: str, sections: dict[str, str]) -> ModelFile:
        from damperstudio.io.buildings import read_model_file

        return read_model_file(folder / file.replace("\\", "/"), sections, control)

    return Model.from_keys(keys, motion_of, read_file)


def _from_folder(entry: Any, folder: Path) -> list[Any]:
    """An entry with a `folder` stands for the pairs in it. The first record notes any file that was left out."""
    if not isinstance(entry, Mapping) or "folder" not in entry:
        return [entry]
    from damperstudio.io.records.folder import read_pairs

    try:
        common = Record.from_keys({"name": "-", "file": "-", **{k: v for k, v in entry.items() if k != "folder"}})
    except ValueError as error:
        raise InputError(message('The records of folder "{folder}"', folder=entry["folder"]), str(error)) from None
    for key in entry.keys() & {"name", "file", "bundled", "channel"}:
        raise InputError(
            message('The records of folder "{folder}"', folder=entry["folder"]), message("take no {key}", key=key)
        )
    found = read_pairs(folder / str(entry["folder"]).replace("\\", "/"), common.units, common.dt)
    shared = {key: getattr(common, key) for key in entry.keys() - {"folder", "units", "dt"}}
    return [record.replace(**shared) for record in found.noted()]


def _with_storey_table(building: Any, folder: Path) -> Any:
    """`storey_table` names a file that gives per-storey keys. It must itself say its units and which way is up.

    What its reader assumed or left out is kept as `table_notes`.
    """
    if not isinstance(building, Mapping) or "storey_table" not in building:
        return building
    from damperstudio.io.storey_mapping import MODEL_KEYS
    from damperstudio.io.storey_table import apply_mapping, read_table

    keys, ref = dict(building), Ref("building", str(building.get("name")))
    kind = BUILDING_KINDS.get(str(keys.get("kind")), ShearBuilding)
    try:
        table = read_table(folder / str(keys.pop("storey_table")).replace("\\", "/"))
        mapping, notes = table.proposal, list(table.notes)
        roles = [column.role for column in mapping.columns]
        for index, (role, heading) in enumerate(zip(roles, table.headings, strict=True)):
            key = MODEL_KEYS.get(role or "", role)
            in_doubt = key in keys and roles.count(role) > 1
            if key and key != "label" and (in_doubt or key not in kind.specs()):
                mapping = mapping.with_column(index, None)
                notes.append(
                    message('"{heading}" is left out, as {key} is given as a key.', heading=heading, key=key)
                    if in_doubt
                    else message(
                        '"{heading}" is left out, as a {kind} building has no {key} of its own.',
                        heading=heading,
                        kind=kind.kind,
                        key=key,
                    )
                )
        values = apply_mapping(table, mapping)
    except InputError as error:
        raise InputError(ref, joined(": ", ("storey_table", str(error)))) from None
    storeys = len(next(iter(values.values())))
    for key in values.keys() & keys.keys():
        raise InputError(ref, message("has {key} both as a key and in its storey_table", key=key))
    if keys.get("storeys", storeys) != storeys:
        cause = message(
            "has {given} storeys, but its storey_table has {storeys}.", given=keys["storeys"], storeys=storeys
        )
        raise InputError(ref, joined(" ", [cause, *notes]))
    for key in ("height", "mass", "stiffness"):
        if key in kind.specs() and key not in values and keys.get(key) is None:
            cause = message("{key} is missing, and no column of its storey_table is known as that.", key=key)
            raise InputError(ref, joined(" ", [cause, *notes]))
    noted: str = joined(" ", notes)
    if not noted.isprintable():
        noted = "".join(filter(str.isprintable, noted))
    return {"storeys": storeys, "table_notes": noted or None, **values, **keys}


def _with_files_read(study: Any, folder: Path) -> Any:
    """A table of numbers that is given as a file is read now, and from then on belongs to the model."""
    kind = next((k for k in STUDY_KINDS if isinstance(study, Mapping) and k.kind == study.get("kind")), None)
    for key, spec in kind.specs().items() if kind else ():
        if isinstance(spec, SeriesSpec | Products) and isinstance(study.get(key), Mapping) and "file" in study[key]:
            try:
                given = study[key]
                if isinstance(spec, Products) and (others := given.keys() - {"file"}):
                    raise ValueError(message('unknown key "{key}" beside file', key=min(others)))
                path = folder / str(given["file"]).replace("\\", "/")
                study = {
                    **study,
                    key: read_series(spec, given, folder) if isinstance(spec, SeriesSpec) else read_products(path),
                }
            except (InputError, ValueError) as error:
                raise InputError(Ref("study", str(study.get("name"))), joined(": ", (key, str(error)))) from None
    return study


def write_model(model: Model, path: Path) -> None:
    """Imported records and buildings go to folders beside the file, so that it stands without their sources."""
    keys = model.to_keys()
    for building, own in zip(model.buildings, keys.get("building", ()), strict=True):
        own |= _exported_file(building, own, path)
    if model.records:
        keys["record"] = [_exported(record, path).to_keys() for record in model.records]
    singles = {key: value for key, value in keys.items() if isinstance(value, dict)}
    blocks = [_lines({key: value for key, value in keys.items() if key not in (*TABLES, *singles)})]
    blocks += [f"[{table}]\n{_lines(entry)}" for table, entry in singles.items()]
    blocks += [f"[[{table}]]\n{_lines(entry)}" for table in TABLES for entry in keys.get(table, ())]
    write_text(path, "\n".join(blocks))


def _exported(record: Record, path: Path) -> Record:
    if record.bundled:
        return record
    file = _beside(path, "records", record.name, record.samples.digest, ".csv")
    write_motion(record.samples, file)
    return record.replace(file=f"{file.parent.name}/{file.name}", units=None, dt=None, channel=None)


def _exported_file(building: Building, keys: Keys, path: Path) -> dict[str, str]:
    if building.model_file is None:
        return {}
    name = Path(keys["file"].replace("\\", "/")).stem
    file = _beside(path, "models", name, building.model_file.digest, building.model_file.ending)
    write_bytes(file, building.model_file.data)
    return {"file": f"{file.parent.name}/{file.name}"}


def _beside(path: Path, kind: str, name: str, digest: str, ending: str) -> Path:
    """The digest keeps files apart, and keeps a new export from changing those of an old one."""
    folder, stem = path.with_name(f"{path.stem}-{kind}"), re.sub(r"[^\w-]+", "-", name).strip("-")[:40]
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(file_item(path), message("cannot be written: {reason}", reason=error.strerror)) from None
    return folder / f"{stem}-{digest[:8]}{ending}".lstrip("-")


def _lines(keys: Keys) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in keys.items())


def _inline(value: Any) -> str:
    """One key to a line, which reads and compares better than tomli-w's one list entry to a line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
