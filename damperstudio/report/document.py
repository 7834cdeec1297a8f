"""The report of a project that has no design basis: its model, and each study in turn."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from damperstudio.analysis.ground import ground_motion
from damperstudio.language import known, local, message, tr
from damperstudio.model import library
from damperstudio.model.dampers import BARE
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.units import ACCELERATION, TIME, Dimension, UnitSystem
from damperstudio.report import present
from damperstudio.report.blocks import PROGRAM, Block, Contents, Document, Drawing, Pictures, Text
from damperstudio.report.inputs import in_words, level_tables, record_table
from damperstudio.report.methods import ASSUMPTIONS, BY_HISTORIES, METHODS
from damperstudio.report.page import INK, Axis, Curve, Figure, Table, View
from damperstudio.report.paper import has_motion, whole_page
from damperstudio.report.record import motion_figure
from damperstudio.report.scene import build_scene, views_of
from damperstudio.report.summary import study_label, study_summary
from damperstudio.report.verdict import verdicts
from damperstudio.report.warnings import warnings

DISCLAIMER = message(
    "Results are held against the limits that the author set. This report does not check compliance with any building "
    "code, and makes no claim of it."
)
_MOST_MOTIONS = 12
_MOST_POINTS = 50
_MOST_WARNINGS = 3  # that the summary gives in full


def document(project: Project, units: UnitSystem) -> Document:
    """Every study must have a current result."""
    if wanting := [name for name in project.study_names if name not in project.results or project.is_stale(name)]:
        raise ValueError(f"no current result for {wanting}")  # not shown
    model, view = project.model, View(units, project.model.schemes)
    schedules = [study.name for study in model.studies if study.kind == "schedule"]
    byline = [tr("By {author}", author=model.author)] * bool(model.author) + [date.today().isoformat(), PROGRAM]
    if job := model.job:
        facts = (
            job.client and tr("For {client}", client=job.client),
            job.number and tr("Job {number}", number=job.number),
            job.checked_by and tr("Checked by {name}", name=job.checked_by),
            job.revision and tr("Revision {revision}", revision=job.revision),
        )
        byline[-2:-1] = [*filter(None, facts), job.date or byline[-2]]
    blocks: list[Block] = [
        Text(model.name, "title"),
        Text(" · ".join([*byline, tr("Units: {units}", units=units.name)]), "small"),
    ]
    for title, chapter in (
        (tr("Summary"), [*_summary(project, view), Contents()]),
        (tr("Model"), list(_model(model, view))),
        (tr("Records"), list(_records(model))),
        (tr("Methods and assumptions"), list(_methods(model))),
        (
            tr("Studies"),
            [b for name in project.study_names if name not in schedules for b in study_blocks(project, name, view)],
        ),
        (tr("Damper schedule"), [block for name in schedules for block in study_blocks(project, name, view)]),
        (tr("Warnings"), [Text(words) for words in warnings(project)] or [Text(tr("There are none."))]),
    ):
        blocks += [Text(title, "chapter"), *chapter] if chapter else []
    return Document(model.name, model.author or "", blocks)


def _summary(project: Project, view: View) -> Iterator[Block]:
    for verdict in verdicts(project, view):
        yield Text(verdict.words, verdict.style)
        if verdict.table:
            yield verdict.table
    found = warnings(project)
    if len(found) > _MOST_WARNINGS:
        yield Text(tr("Read the {count} warnings in the last chapter.", count=len(found)), "strong")
    else:
        yield from (Text(tr("Warning. {warning}", warning=words), "strong") for words in found)
    yield Text(local(DISCLAIMER))
    for name in project.study_names:
        yield Text(study_label(project, name), "label")
        yield Text(" ".join(study_summary(project, name, present(project.results[name], view))))


def _model(model: Model, view: View) -> Iterator[Block]:
    for scheme in (BARE, *model.schemes) if model.buildings else ():
        dampers = [damper for damper in model.dampers if damper.scheme == scheme]
        yield Text(tr("Scheme: {scheme}", scheme=scheme) if dampers else tr("Buildings"), "section")
        yield Pictures(
            [
                Drawing(known(n), build_scene(model.buildings, dampers, n, units=view.units), view.colour(scheme))
                for n in views_of(model.buildings)
            ],
            height=250,
        )
        for item in dampers or model.buildings:
            first, *others = level_tables(item, model, view.units)
            yield Table(first.title, first.columns, in_words(item, model, view.units) + ".")
            yield from others


def _records(model: Model) -> Iterator[Block]:
    if not model.records:
        return
    yield record_table(model)
    used = {record.bundled for record in model.records}
    yield from (Text(words, "small") for words in dict.fromkeys(e.credit for e in library.entries() if e.name in used))
    motions = [motion_figure(record.name, ground_motion(record)) for record in model.records[:_MOST_MOTIONS]]
    yield Pictures([_spectra(model), *motions])


def _spectra(model: Model) -> Figure:
    from damperstudio.engine.control import Control
    from damperstudio.engine.modal.spectra import spectral_displacement

    periods = np.geomspace(0.05, 5, 80)
    omega = 2 * np.pi / periods
    each = [omega**2 * spectral_displacement(ground_motion(r), omega, 0.05, Control()) for r in model.suite]
    curves = [
        *(Curve("", periods, one, 0, "faint") for one in each),
        Curve(tr("mean"), periods, np.mean(each, axis=0), INK),
    ]
    axes = Axis(tr("Period"), TIME, from_zero=True), Axis(tr("Pseudo-acceleration"), ACCELERATION, from_zero=True)
    is_part = len(model.suite) < len(model.records)
    return Figure(tr("Spectra of the suite, 5 % damping" if is_part else "Spectra as used, 5 % damping"), *axes, curves)


def _methods(model: Model) -> Iterator[Block]:
    yield from (Text(local(words)) for words in ASSUMPTIONS)
    titles = {study.kind: known(study.title) for study in model.studies}
    for kind, title in (
        ({"history": tr("Time history")} if titles.keys() & set(BY_HISTORIES) else {}) | titles
    ).items():
        yield Text(title, "label")
        yield Text(local(METHODS[kind]))


def study_blocks(project: Project, name: str, view: View) -> Iterator[Block]:
    study, page = project.model.study(name), whole_page(project.results[name], view)
    yield Text(name, "section")
    yield Text(f"{known(study.title)}. {in_words(study, project.model, view.units)}".rstrip(" .") + ".", "small")
    yield from (Text(words, "strong") for words in page.headline)
    yield Pictures(page.tabs[""])
    yield from map(_sampled, filter(has_motion, page.tables))


def _sampled(table: Table) -> Table:
    """A long table against a frequency, a period or the like is a curve, of which paper needs only some points."""
    rows = len(table.columns[0].values)
    if rows <= _MOST_POINTS or not all(isinstance(column.dimension, Dimension) for column in table.columns):
        return table
    peak = np.argmax(np.asarray(table.columns[1].values))
    kept = np.unique([*np.linspace(0, rows - 1, _MOST_POINTS // 2).round().astype(int), peak])
    columns = [replace(column, values=np.asarray(column.values)[kept]) for column in table.columns]
    note = tr("{kept} of its {rows} rows; the workbook has them all.", kept=len(kept), rows=rows)
    return Table(table.title, columns, f"{table.note} {note}".strip())
