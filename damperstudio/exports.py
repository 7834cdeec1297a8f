"""Writes a project out as what a file's ending asks for. A failure leaves any old file whole."""

from collections import deque
from dataclasses import replace
from pathlib import Path

from damperstudio.analysis import run_study
from damperstudio.engine.control import Control
from damperstudio.io.files import file_item, require_writable
from damperstudio.language import message, tr
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.errors import InputError, Ref
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.package_studies import Sources, package_studies
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.model.studies.base import Study
from damperstudio.model.studies.history import HistoryStudy
from damperstudio.model.studies.schedule import ScheduleStudy
from damperstudio.model.units import UnitSystem
from damperstudio.report.blocks import Document
from damperstudio.report.document import document
from damperstudio.report.package import package

_ENDINGS = (".toml", ".py", ".e2k", ".s2k", ".xlsx", ".csv", ".pdf", ".docx")
FOR_ONE_STUDY = (".py", ".e2k", ".s2k", ".csv")
# Results that were last found for an export, so that a preview, the PDF and the workbook need not each find them.
_recent: deque[Result] = deque(maxlen=4)


def write(
    project: Project,
    path: Path,
    study: str | None,
    record: str | None,
    units: UnitSystem,
    control: Control | None = None,
) -> list[str]:
    """Returns any warnings about the file. Results that it had to compute are left in `project`."""
    control, model, ending = control or Control(), project.model, path.suffix.lower()
    if ending not in _ENDINGS:
        raise InputError(
            file_item(path),
            message("cannot be exported to: the name must end in {endings}", endings=", ".join(_ENDINGS)),
        )
    if study and ending not in FOR_ONE_STUDY:
        raise InputError(file_item(path), message("takes no study: only .py, .e2k, .s2k and .csv are of one study"))
    if record and ending != ".csv":
        raise InputError(file_item(path), message("takes no record: only .csv are of one record"))
    require_writable(path)
    if ending == ".toml":
        from damperstudio.io.model_file import write_model

        write_model(model, path)
    elif ending == ".py":
        from damperstudio.io.opensees import write_script

        chosen = model.study(study) if study else _first_history(model)
        if not chosen.uses_basis(model):
            write_script(model, chosen, path)
            return []
        from damperstudio.analysis.governing import as_history

        if chosen.kind == "check":
            _bring_up_to_date(project, (chosen.name,), control)
        scaled, notes = as_history(model, chosen, project.results.get(chosen.name), control)
        write_script(scaled, scaled.studies[0], path)
        return notes
    elif ending in (".e2k", ".s2k"):
        from damperstudio.io.buildings.write_back import write_with_links

        return write_with_links(model, model.study(study).scheme_in(model) if study else current_scheme(model), path)
    elif ending == ".csv":
        _write_history(project, study, record, path, units, control)
    elif ending == ".xlsx":
        from damperstudio.report.workbook import write_workbook

        write_workbook(_complete(project, control)[0], path, units, control)
    else:
        return _write_report(report_of(project, units, control), path, units, control)
    return []


def report_of(project: Project, units: UnitSystem, control: Control) -> Document:
    """The calculation package, or with no design basis the plain report.

    Results that it needs are left in `project`.
    """
    complete, sources = _complete(project, control)
    return package(complete, sources, units) if sources else document(complete, units)


def _write_report(report: Document, path: Path, units: UnitSystem, control: Control) -> list[str]:
    if path.suffix.lower() == ".docx":
        from damperstudio.paint.word import write_docx

        return write_docx(report, path, units, control)
    from damperstudio.paint.pdf import write_pdf

    return write_pdf(report, path, units, control)


def _first_history(model: Model) -> Study:
    """Or else the proposed scheme's check."""
    checks = (each for each in model.studies if each.kind == "check" and each.scheme_in(model) == current_scheme(model))
    histories = (each for each in model.studies if isinstance(each, HistoryStudy))
    return next(histories, next(checks, HistoryStudy(name="History")))  # not shown


def _bring_up_to_date(project: Project, names: tuple[str, ...], control: Control) -> None:
    wanting = [name for name in names if name not in project.results or project.is_stale(name)]
    for done, name in enumerate(wanting):
        control.report(done, len(wanting))
        control.announce(message('Running "{name}"', name=name))
        inputs = project.model.inputs_of(name)
        known = next((result for result in tuple(_recent) if result.inputs == inputs), None)
        project.results[name] = known or run_study(project.model, name, control.quiet())
        if not (known or project.results[name].histories):
            _recent.append(project.results[name])


def _complete(project: Project, control: Control) -> tuple[Project, Sources | None]:
    """With a current result for every study, and with any further studies that a report needs."""
    model = project.model
    _bring_up_to_date(project, project.study_names, control)
    added, sources = package_studies(model) if model.basis else (_missing_schedules(model), None)
    complete = Project(replace(model, studies=model.studies + added), dict(project.results))
    if sources:
        _bring_up_to_date(complete, (sources.check,), control)
        if any(level.get("collapsed") for level in complete.results[sources.check]["levels"].values()):
            # No device or member can be specified for a building that falls.
            needless = {sources.schedule, sources.members} - set(project.study_names)
            complete.model = replace(model, studies=tuple(s for s in complete.model.studies if s.name not in needless))
            sources = sources._replace(schedule=None, members=None)
    _bring_up_to_date(complete, complete.study_names, control)
    return complete, sources


def _missing_schedules(model: Model) -> tuple[Study, ...]:
    """One for each history of devices, unless a study gives one."""
    if any(isinstance(study, ScheduleStudy) for study in model.studies):
        return ()
    extra: dict[object, ScheduleStudy] = {}
    for study in model.studies:
        if isinstance(study, HistoryStudy) and not study.forces:
            keys = {key: getattr(study, key) for key in ("direction", "angle", "records", "components", "bounds")}
            keys |= {"scheme": study.scheme_in(model), "both_directions": False}
            name = free_name(tr("Schedule from {study}", study=study.name), model.names("study"))
            extra.setdefault(tuple(keys.values()), ScheduleStudy.from_keys({"name": name, **keys}))
    return tuple(study for study in extra.values() if not study.lacks(model))


def _write_history(
    project: Project, name: str | None, record: str | None, path: Path, units: UnitSystem, control: Control
) -> None:
    from damperstudio.report.history_table import write_history

    studies = [project.model.study(name)] if name else project.model.studies
    if not (study := next((s for s in studies if isinstance(s, HistoryStudy) and s.keep == "histories"), None)):
        cause = message('has no histories to write: that takes a history study with keep = "histories"')
        raise InputError(Ref("study", name) if name else message("The project"), cause)
    _bring_up_to_date(project, (study.name,), control)
    write_history(project.results[study.name], record, path, units, control)
