"""Projects as one HDF5 file. docs/project-file.md describes the layout; change them together."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import h5py
import numpy as np

from damperstudio.engine.control import Control
from damperstudio.io.files import file_item, replacing, require_file
from damperstudio.io.hdf5 import Shelf, Stored, opened, patient, refusing
from damperstudio.language import from_plain, message, to_plain
from damperstudio.model.errors import ChangedElsewhere, InputError, Ref
from damperstudio.model.imported.source import ModelFile
from damperstudio.model.model import Model
from damperstudio.model.project import Project, Stamp
from damperstudio.model.records import Motion
from damperstudio.model.result import Notice, Result
from damperstudio.version import __version__

FORMAT = "Damper Studio project"  # not shown
# Format 2 adds the files of imported buildings, the design basis and the job. A project with none is saved as format 1.
FORMAT_VERSION = 2
_READ_AT_ONCE = 50_000_000  # bytes


def write_project(project: Project, path: Path, overwrite: bool = False) -> None:
    origin = project.origin
    if not overwrite and origin and origin.path == str(path.resolve()) and path.is_file() and _stamp(path) != origin:
        raise ChangedElsewhere(file_item(path), message("has been changed by someone else since it was opened"))
    _write(project, path)
    project.origin = _stamp(path)


def _stamp(path: Path) -> Stamp:
    status = path.stat()
    return Stamp(str(path.resolve()), status.st_size, status.st_mtime_ns)


def _write(project: Project, path: Path) -> None:
    # Written through a Python file, so that a full disk is an ordinary OSError and nothing is locked.
    with (
        replacing(path) as aside,
        aside.open("wb+") as stream,
        patient(stream) as guarded,
        h5py.File(guarded, "w", libver=("v110", "v110"), track_order=True) as file,
    ):
        motions = file.create_group("motions")
        _write_model(file.create_group("model"), project.model, motions)
        results = file.create_group("results", track_order=True)
        for name in project.study_names:
            if result := project.results.get(name):
                group = results.create_group(_escaped(name))
                _write_model(group.create_group("inputs"), result.inputs, motions)
                _write_text(group, "notices", [[*notice.item, notice.text] for notice in result.notices])
                if result.notices:
                    _write_text(group, "notice_templates", [to_plain(notice.text) for notice in result.notices])
                _write_tree(group.create_group("numbers", track_order=True), result.numbers, result)
                _write_tree(group.create_group("histories", track_order=True), result.histories, result)
                proposals = group.create_group("proposals", track_order=True)
                for label, model in result.proposals.items():
                    _write_model(proposals.create_group(_escaped(label)), model, motions)
        version = FORMAT_VERSION if "files" in file or project.model.basis or project.model.job else 1
        file.attrs.update(format=FORMAT, format_version=version, program_version=__version__)


def read_project(path: Path, control: Control | None = None) -> Project:
    """A large file's histories are read only as they are wanted."""
    require_file(path)
    with refusing(path):
        origin = _stamp(path)
        shelf = Shelf(path) if origin.size > _READ_AT_ONCE else None
        with shelf.opened() if shelf else opened(path) as root:
            _check_format(root.node, path)
            motions = {digest: _read_motion(node, digest) for digest, node in root.child("motions").children()}
            read_model = partial(_read_model, motions=motions, files=_ModelFiles(root, control))
            project = Project(read_model(root.child("model")), origin=origin)
            for name, group in root.child("results").children():
                inputs = read_model(group.child("inputs"))
                if name not in project.study_names or len(inputs.studies) != 1:
                    raise ValueError(message('result "{name}" belongs to no study', name=name))
                project.results[name] = Result(
                    inputs,
                    group.child("numbers").tree(),
                    group.child("histories").tree(shelf),
                    _read_notices(group),
                    {label: read_model(node) for label, node in group.child("proposals").children()},
                )
            return project


def _read_notices(group: Stored) -> tuple[Notice, ...]:
    """With their templates, where the file has those, so that they can be shown in any language."""
    notices = group.child("notices").value()
    templates = group.child("notice_templates").value() if "notice_templates" in group.node else [None] * len(notices)
    return tuple(
        Notice(Ref(table, item), from_plain(own, text))
        for (table, item, text), own in zip(notices, templates, strict=True)
    )


def _check_format(file: Any, path: Path) -> None:
    if str(file.attrs.get("format")) != FORMAT:
        raise InputError(file_item(path), message("is an HDF5 file, but not a Damper Studio project"))
    if (version := file.attrs["format_version"]) > FORMAT_VERSION:
        raise InputError(
            file_item(path),
            message(
                "was saved in format {version} by a newer Damper Studio; this one reads up to format {newest}",
                version=version,
                newest=FORMAT_VERSION,
            ),
        )


def _escaped(name: str) -> str:
    """A user's name as one step of an HDF5 path."""
    return quote(name, safe=" ()+,=").replace(".", "%2E")


def _write_array(group: Any, key: str, values: np.ndarray, units: str) -> Any:
    dataset = group.create_dataset(key, data=values, fletcher32=bool(values.ndim and values.size))
    dataset.attrs["units"] = units
    return dataset


def _write_text(group: Any, key: str, value: Any) -> None:
    text = json.dumps(value, ensure_ascii=False).encode()
    group.create_dataset(key, data=np.array([text], h5py.string_dtype("utf-8", len(text))), fletcher32=True)


def _write_model(group: Any, model: Model, motions: Any) -> None:
    _write_text(group, "keys", model.to_keys())
    samples = {
        record.name: {"motion": record.samples.digest, "notes": record.samples.notes} for record in model.records
    }
    _write_text(group, "samples", samples)
    for motion in (record.samples for record in model.records):
        if motion.digest not in motions:
            dataset = _write_array(motions, motion.digest, motion.acceleration, "m/s^2")
            dataset.attrs.update(dt=motion.dt, dt_units="s")
    if files := {building.name: building.model_file for building in model.buildings if building.model_file}:
        _write_text(group, "files", {name: file.digest for name, file in files.items()})
        stored = group.file.require_group("files")
        for file in files.values():
            if file.digest not in stored:
                stored.create_dataset(file.digest, data=np.frombuffer(file.data, np.uint8), fletcher32=True)


def _read_motion(stored: Stored, digest: str) -> Motion:
    motion = Motion(stored.node.attrs["dt"], stored.value())
    if motion.digest != digest:
        raise ValueError(message("a record's samples have changed"))
    return motion


class _ModelFiles:
    """The files of a project's imported buildings. Each is read and solved once."""

    def __init__(self, root: Stored, control: Control | None) -> None:
        self._root, self._control = root, control
        self._read: dict[object, ModelFile] = {}

    def read(self, group: Stored, building: str, name: str, sections: dict[str, str]) -> ModelFile:
        from damperstudio.io.buildings import model_file_from

        digest = group.child("files").value()[building]
        if (key := (digest, *sections.items())) not in self._read:
            data = self._root.child("files").child(digest).value().tobytes()
            self._read[key] = model_file_from(data, message('its model "{name}"', name=name), sections, self._control)
        if self._read[key].digest != digest:
            raise ValueError(message("an imported model has changed"))
        return self._read[key]


def _read_model(group: Stored, motions: dict[str, Motion], files: _ModelFiles) -> Model:
    samples = {}
    for name, entry in group.child("samples").value().items():
        motion = motions[entry["motion"]]
        samples[name] = Motion(motion.dt, motion.acceleration, tuple(entry["notes"])) if entry["notes"] else motion
    return Model.from_keys(group.child("keys").value(), lambda record: samples[record.name], partial(files.read, group))


def _write_tree(group: Any, tree: Mapping[str, Any], result: Result, path: tuple[str, ...] = ()) -> None:
    for key, node in tree.items():
        if isinstance(node, Mapping):
            _write_tree(group.create_group(_escaped(key), track_order=True), node, result, (*path, key))
        elif np.asarray(node).dtype.kind == "U":
            _write_text(group, _escaped(key), np.asarray(node).tolist())
        else:
            _write_array(group, _escaped(key), np.asarray(node), result.unit_of((*path, key)))
