"""The calculation package: the report of a project that has a design basis, in the order that a reviewer expects."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from damperstudio.language import known, local, tr
from damperstudio.model import library
from damperstudio.model.basis import takes_pairs
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.job import Job
from damperstudio.model.package_studies import Sources
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.model.units import PERCENT, TIME, UnitSystem
from damperstudio.report import package_tables as tables
from damperstudio.report.blocks import PROGRAM, Block, Contents, Document, Drawing, NewPage, Pictures, Text, numbered
from damperstudio.report.check import CheckParts
from damperstudio.report.design_basis import (
    MEASURE_WORDS,
    assumptions_table,
    basis_in_words,
    levels_table,
    site_in_words,
    spectrum_figure,
)
from damperstudio.report.document import study_blocks
from damperstudio.report.elevations import damper_elevations
from damperstudio.report.layout import LayoutPage
from damperstudio.report.methods import ASSUMPTIONS, LAYOUT_METHOD, METHODS
from damperstudio.report.page import Column, Table, View
from damperstudio.report.rules import NO_CLAIM, level_title, outcome_in_words, rules_tables, unchecked_table
from damperstudio.report.scene import build_scene, views_of
from damperstudio.report.schedule import link_table, type_examples
from damperstudio.report.specification import demand_table, law_table, test_tables
from damperstudio.report.verdict import kept_as
from damperstudio.report.warnings import warnings


def package(project: Project, sources: Sources, units: UnitSystem) -> Document:
    """Every study must have a current result."""
    return _Package(project, sources, units).document()


class _Package:
    def __init__(self, project: Project, sources: Sources, units: UnitSystem) -> None:
        self.project, self.sources, self.units = project, sources, units
        self.view, self.job = View(units, project.model.schemes), project.model.job or Job()
        self.check = project.results[sources.check]
        self.bare, self.schedule, self.members = (project.results[name] if name else None for name in sources[1:])
        self.model = self.check.inputs
        self.parts = CheckParts(self.check, self.model, self.view, self.bare)
        self.basis, self.scheme = self.parts.basis, current_scheme(project.model)
        self.sizing = next((name for name, own in project.results.items() if self._designed(own)), None)

    @property
    def _is_specified(self) -> bool:
        return self.schedule is not None and self.job.specification

    def _designed(self, result: Result) -> bool:
        """Whether the proposed scheme is exactly this result's design."""
        is_layout = result.study.kind == "sizing" and "types" in result
        return is_layout and kept_as(result, self.project.model).get(self.scheme) == "design"

    def document(self) -> Document:
        model = self.project.model
        blocks = [
            Text(tr("Untitled") if model.name == type(model).name else model.name, "title"),
            *self._first_page(),
            NewPage(),
            Contents(),
            *self._warnings(),
        ]
        specification = self._specification()
        for title, chapter in (
            (tr("Design basis"), self._basis()),
            (tr("Design of the frame alone"), self._frame()),
            (tr("Dampers"), self._dampers()),
            (tr("Analysis model"), self._building()),
            (tr("Ground motions"), self._records()),
            (tr("Drift and members"), self._response()),
            (tr("Demands on dampers, braces and columns" if self.members else "Demands on dampers"), self._forces()),
            (tr("Comparison with a linear analysis"), self._linear()),
            (tr("Damper specification, tests and review"), specification),
        ):
            blocks += [NewPage()] * (chapter is specification and self._is_specified)
            blocks += [Text(title, "chapter"), *own] if (own := list(chapter)) else []
        appendices = [(tr("Methods and assumptions"), list(self._methods()))]
        if self.job.appendices:
            others = [name for name in self.project.study_names if name not in (*self.sources, self.sizing)]
            appendices += [
                (tr("Results of each run"), [*self.parts.run_tables(), *self._other_records()]),
                (tr("Link properties"), [link_table(self.schedule)] if self.schedule else []),
                (
                    tr("Other studies"),
                    [block for name in others for block in study_blocks(self.project, name, self.view)],
                ),
            ]
        for title, listed in appendices:
            blocks += [Text(title, "appendix"), *listed] if listed else []
        return Document(model.name, model.author or "", numbered(blocks))

    def _first_page(self) -> Iterator[Block]:
        model, job = self.project.model, self.job
        yield Text(
            tr("Seismic calculation package, to {code}", code=self.basis.rules.title)
            if self.basis.code == "kds"
            else tr("Seismic calculation package"),
            "strong",
        )
        facts = {
            tr("Client"): job.client,
            tr("Job number"): job.number,
            tr("Prepared by"): model.author,
            tr("Checked by"): job.checked_by,
            tr("Date"): job.date or date.today().isoformat(),
            tr("Revision"): job.revision,
        }
        yield Table("", [Column(label, [value or "_" * 14]) for label, value in facts.items()])
        verdict, *not_checked = outcome_in_words(self.check, self.model, self.units)
        yield Text(
            tr(
                'Verdict on the building with the dampers of scheme "{scheme}"'
                if self.model.dampers
                else "Verdict on the bare building",
                scheme=self.scheme,
            ),
            "label",
        )
        yield Text(verdict, "good" if self.check["passed"] else "bad")
        yield from (Text(words, "caution") for words in not_checked)
        if count := len(warnings(self.project)):
            yield Text(tr("There are warnings to read after the contents: {count}.", count=count), "strong")
        yield Text(f"{tables.scheme_in_words(self.model, self.schedule, self.bare, self.units)} {local(NO_CLAIM)}")
        yield from rules_tables(self.check, self.model)
        yield unchecked_table(self.check, self.units)

    def _warnings(self) -> Iterator[Block]:
        if found := warnings(self.project):
            yield Text(tr("Warnings"), "label")
            yield from (Text(words) for words in found)
        yield Text(tr("Calculated with {program}. Units: {units}.", program=PROGRAM, units=self.units.name), "small")

    def _basis(self) -> Iterator[Block]:
        yield Text(basis_in_words(self.basis, self.model, self.units))
        yield from map(Text, site_in_words(self.basis))
        yield levels_table(self.basis)
        yield Pictures([spectrum_figure(self.basis)], across=1, height=200)
        yield assumptions_table(self.basis, self.model, self.units)

    def _frame(self) -> Iterator[Block]:
        if "frame" not in self.check:
            return
        eta = max(own["eta"] for axes in self.check["frame"].values() for own in axes.values())
        eta = np.ceil(100 * eta - 1e-9) / 100
        yield Text(
            tr(
                "The frame alone, with no dampers, must be designed for η times the static base shear V of clause "
                "7.2.1. Here η must be at least {eta:.2f}, rounded up. That design is not part of this package.",
                eta=eta,
            )
        )
        if strength := self.basis.frame_strength:
            yield Text(tr("The engineer states that the frame is designed for η = {strength:g}.", strength=strength))
        yield self.parts.frame_table()

    def _dampers(self) -> Iterator[Block]:
        if not self.schedule:
            yield from [Text(tr("The building collapses with this scheme, so no device is specified."), "bad")] * bool(
                self.bare
            )
            return
        types = self.schedule["dampers"]
        yield law_table(self.schedule, type_examples(self.schedule), self.units)
        elevations = damper_elevations(self.model, lambda name, place: f"T{types[name]['type'][place]}", self.units)
        drawings = [Drawing(title, scene, self.view.colour(self.scheme)) for title, scene in elevations]
        tall = max(building.storeys for building in self.model.buildings)
        yield Pictures(drawings, across=2, height=min(max(22 * tall + 70, 220), 640))
        yield Text(
            tr(
                "The elevations mark each device with its type. Every analysis is made three times: with the nominal "
                "law, and with all dampers together at the upper and at the lower bound of their tolerance."
            )
        )
        if self.sizing:
            page = LayoutPage(self.project.results[self.sizing], self.view)
            yield Text(tr("How the layout was chosen"), "section")
            yield Text(tables.aim_in_words(page.study, self.units) + " " + " ".join(page.comparisons()))
            yield page.summary_table()
            yield from page.rule_tables()

    def _building(self) -> Iterator[Block]:
        model = self.model
        for building in model.buildings:
            yield Text(tables.building_in_words(building, self.check, self.units))
        views = [view for view in views_of(model.buildings) if view in ("3D", "Plan")] or ["Elevation x"]  # not shown
        colour = self.view.colour(self.scheme)
        yield Pictures(
            [
                Drawing(known(view), build_scene(model.buildings, model.dampers, view, units=self.units), colour)
                for view in views
            ],
            height=260,
        )
        for building in model.buildings:
            yield from tables.building_tables(building, model, self.units)
        yield tables.period_table(self.check, model)

    def _records(self) -> Iterator[Block]:
        suite, basis, text, paired = self.check["suite"], self.basis, self.units.text, takes_pairs(self.model)
        low, high = (text(end, TIME) for end in suite["period_range"])
        cover = text(suite["least_cover"], PERCENT)
        if paired:
            measure = MEASURE_WORDS[basis.pair_measure]
            yield Text(
                tr(
                    "The suite has {count} pairs of horizontal components, with one scale factor for each pair. From "
                    "{low} to {high}, their mean {measure} spectrum is at least {cover} of the design spectrum. Each "
                    "pair is run twice, with its components exchanged.",
                    count=len(suite["records"]),
                    low=low,
                    high=high,
                    measure=measure,
                    cover=cover,
                )
                + f" {local(tables.MEASURES[basis.pair_measure])}"
            )
        else:
            yield Text(
                tr(
                    "The suite has {count} records. From {low} to {high}, their mean spectrum is at least {cover} of "
                    "the design spectrum.",
                    count=len(suite["records"]),
                    low=low,
                    high=high,
                    cover=cover,
                )
            )
        short, long = (text(suite["fundamental"][key], TIME) for key in ("short", "long"))
        first, last = basis.rules.period_factors
        yield Text(
            tr(
                "The engineer has set that range. The fundamental periods are {short} and {long}.",
                short=short,
                long=long,
            )
            if basis.period_range
            else (
                tr(
                    "That range runs from {first:g} times the shorter fundamental period, {short}, with the dampers at "
                    "their initial stiffness, to {last:g} times the longer, {long}, at their effective stiffness.",
                    first=first,
                    short=short,
                    last=last,
                    long=long,
                )
            )
        )
        if any(record.matched_from for record in self.model.records):
            yield Text(tr("The records have been spectrally matched to the design spectrum."))
        yield Pictures([self.parts.suite_figure(), self.parts.cover_figure()], height=270)
        yield self.parts.suite_table()
        yield tables.source_table(self.model)
        used = {record.bundled or record.matched_from for record in self.model.records}
        yield from (
            Text(words, "small") for words in dict.fromkeys(e.credit for e in library.entries() if e.name in used)
        )

    def _response(self) -> Iterator[Block]:
        runs, governing = len(self.check["runs"]), self.check["governing"]
        if self.basis.takes_the_worst(len(self.check["suite"]["records"])):
            yield Text(
                tr(
                    "A design value is the largest peak of the {runs} runs, as there are fewer than seven ground "
                    "motions.",
                    runs=runs,
                )
            )
        elif self.basis.mean_over == "worse_orientation" and takes_pairs(self.model):
            yield Text(
                tr(
                    "A design value is the mean of the peaks of the {runs} runs in one orientation, whichever is "
                    "worse.",
                    runs=runs // 2,
                )
            )
        else:
            yield Text(
                tr(
                    "A design value is the mean of the peaks of the {runs} runs, in one storey, hinge or device.",
                    runs=runs,
                )
            )
        yield Text(
            tr(
                'The run that adds most to the governing drift is "{run}", at {level}.',
                run=governing["run"],
                level=level_title(governing["level"]),
            )
        )
        for name in self.model.names("building"):
            yield Pictures(figures := list(self.parts.drift_figures(name)), across=2 + (len(figures) == 3), height=280)
            yield self.parts.drift_table(name)
        yield self.parts.bound_table()
        for name in self.model.names("building"):
            if figures := list(self.parts.rotation_figures(name)):
                yield Pictures(figures)

    def _forces(self) -> Iterator[Block]:
        if self.schedule:
            yield self.parts.device_table(self.schedule["dampers"])
        if self.members:
            yield from tables.member_tables(self.members, level_title(self.basis.rare_level.name))

    def _linear(self) -> Iterator[Block]:
        level = self.basis.design_level
        yield Text(
            tr(
                "The linear analysis is a response-spectrum analysis of the bare elastic building, under the spectrum "
                'of level "{level}" along one axis at a time, at 5 % damping, by CQC, with no reduction by R. It is '
                "there to be compared with the engineer's own model. The histories differ from it by their damping, by "
                "any yielding, and by the records' own spectra.",
                level=level_title(level.name),
            )
        )
        yield tables.linear_table(self.check, self.bare, self.model, level.name)
        yield Pictures(list(tables.linear_figures(self.check, self.bare, self.model, level.name)))
        yield from map(Text, tables.yielding_in_words(self.check, self.model, self.basis.rare_level.name))

    def _specification(self) -> Iterator[Block]:
        if self.schedule and self.job.specification:
            examples = type_examples(self.schedule)
            yield Text(
                tr(
                    "This chapter is for a maker to quote from. The engineer adds each device's length, ends and "
                    "finish."
                )
            )
            yield replace(law_table(self.schedule, examples, self.units), title=tr("Types to supply"))
            yield demand_table(self.schedule, examples)
            yield from test_tables(self.schedule, examples, self.units)
            yield Text(
                tr(
                    "The plans for quality control and inspection, and the reviewers' findings, are to be added by the "
                    "engineer."
                )
            )

    def _other_records(self) -> Iterator[Block]:
        if self.sizing and "other_records" in (result := self.project.results[self.sizing]):
            yield LayoutPage(result, self.view).other_records_table()

    def _methods(self) -> Iterator[Block]:
        yield from (Text(local(words)) for words in ASSUMPTIONS[1:])
        used = [(tr("Time history"), METHODS["history"]), (tr("Design check"), METHODS["check"])]
        used += [(tr("Member forces"), METHODS["members"])] if self.members else []
        used += [(tr("Choice of the layout"), LAYOUT_METHOD)] if self.sizing else []
        for title, method in used:
            yield Text(title, "label")
            yield Text(local(method))
