"""The functions behind `import damperstudio`. The command line and the window use them too.

Readers and writers are imported where they are used, so that the window does not wait for them to start.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from damperstudio.analysis import run_study
from damperstudio.engine.control import Control
from damperstudio.io.files import file_item, require_file
from damperstudio.language import LANGUAGES, in_language, message
from damperstudio.model import edits
from damperstudio.model.errors import InputError, suggest
from damperstudio.model.imported.source import MODEL_ENDINGS
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.model.units import UNIT_SYSTEMS

PathLike = str | os.PathLike[str]
PROJECT_SUFFIX = ".damper"


def load(path: PathLike) -> Project:
    """Open a .damper project, with its stored results, or a .toml model. An ETABS or SAP2000 model is imported."""
    return opened(Path(path))


def opened(path: Path, control: Control | None = None) -> Project:
    """`load`, with progress and a way to stop it."""
    require_file(path)
    if path.suffix.lower() in MODEL_ENDINGS:
        from damperstudio.io.buildings.importing import imported_model

        return Project(imported_model(path, {}, control))
    if path.suffix.lower() == PROJECT_SUFFIX:
        from damperstudio.io.project_file import read_project

        return read_project(path, control)
    from damperstudio.io.model_file import read_model

    return Project(read_model(path, control))


def create(keys: Mapping[str, Any], folder: PathLike = ".") -> Project:
    """Make a project from a dictionary with the keys of a model file. Record files are looked for from `folder`."""
    from damperstudio.io.model_file import model_from_keys

    return Project(model_from_keys(keys, Path(folder)))


def import_model(path: PathLike, sections: Mapping[str, str] | None = None) -> Project:
    """A new project from an ETABS or SAP2000 text model. `sections` gives the shape of any that the file lacks."""
    from damperstudio.io.buildings.importing import imported_model

    return Project(imported_model(Path(path), sections or {}))


def reimport(
    project: Project, path: PathLike, building: str | None = None, sections: Mapping[str, str] | None = None
) -> list[str]:
    """Put a revised file in place of an imported building's.

    Returns a sentence for each damper that was lost or moved.
    """
    from damperstudio.io.buildings.importing import reimported

    project.model, changes = reimported(project.model, building, Path(path), sections or {})
    return changes


def run(project: Project, study: str) -> Result:
    """Run the study of that name. The result is also kept in `project.results`, for `save`."""
    project.results[study] = run_study(project.model, study)
    return project.results[study]


def adopt(project: Project, study: str, proposal: str | None = None) -> str:
    """Take what a study's result proposes, such as a designed scheme, into the project. Returns its name there."""
    project.model, added = edits.adopt(project, study, proposal)
    return added.name


def save(project: Project, path: PathLike, *, overwrite: bool = False) -> None:
    """Write the model, its records and its results as one .damper file.

    If the project came from that file and someone has changed it since, it is refused unless `overwrite` is true.
    A project that is still "Untitled" takes the file's name.
    """
    from damperstudio.io.project_file import write_project

    path, named = project_path(path), replace(project)
    if project.name == Model.name:
        with suppress(InputError):  # a file may have a name that a project cannot
            named.model = project.model.edited(name=path.stem.strip())
    write_project(named, path, overwrite)
    project.model, project.origin = named.model, named.origin


def project_path(path: PathLike) -> Path:
    """Refuses any other ending, so that a slip cannot overwrite a model or a record."""
    if Path(path).suffix.lower() != PROJECT_SUFFIX:
        raise InputError(file_item(Path(path)), message("a project's name must end in {ending}", ending=PROJECT_SUFFIX))
    return Path(path)


def export(
    project: Project,
    path: PathLike,
    study: str | None = None,
    *,
    record: str | None = None,
    units: str = "kN-mm",
    language: str = "en",
) -> list[str]:
    """Write what the path's ending asks for: .toml, .py, .e2k, .s2k, .xlsx, .csv, .pdf or .docx.

    Returns any warnings about it.

    docs/commands.md describes each. The last four run any study whose result is missing or stale, and keep that result
    in `project.results`.
    """
    from damperstudio import exports

    if units not in UNIT_SYSTEMS:
        raise InputError(
            "units", message('cannot be "{value}"; {suggestion}', value=units, suggestion=suggest(units, UNIT_SYSTEMS))
        )
    if language not in LANGUAGES:
        raise InputError(
            "language",
            message('cannot be "{value}"; {suggestion}', value=language, suggestion=suggest(language, LANGUAGES)),
        )
    with in_language(language):
        return exports.write(project, Path(path), study, record, UNIT_SYSTEMS[units])
