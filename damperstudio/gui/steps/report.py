"""Step 7: the job, a preview of the calculation package, and the files to issue."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPicture

from damperstudio.engine.control import Control
from damperstudio.gui.document import PROJECT
from damperstudio.gui.preview import Preview
from damperstudio.gui.steps.step import Advice, Button, State, Step, StepWithSuite, Tools
from damperstudio.language import local, message, tr
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.units import UnitSystem

_PACKAGES = (".pdf", ".docx")


class ReportStep(StepWithSuite):
    name = message("Report")
    drawing_share = 0.0

    def __init__(self, tools: Tools, earlier: Sequence[Step]) -> None:
        super().__init__(tools)
        self._earlier, self._is_exporting = earlier, False
        self.preview = Preview()
        self._written: tuple[Model, Path] | None = None
        self.side_job.changed.connect(self._keep_results)
        tools.storage.exported.connect(self._on_exported)

    def forget(self) -> None:
        super().forget()
        self._written = None

    def state(self) -> State:
        if self._written is None:
            return State.TO_DO
        return State.DONE if self._written[0] == self.document.model else State.STALE

    def enter(self) -> None:
        self.document.show(PROJECT, None)

    def owns(self, ref: Ref) -> bool:
        return ref == PROJECT

    def refresh(self) -> None:
        document, job = self.document, self.side_job
        if self._out_of_date():
            job.forget()
            self.preview.show_pages([], tr("The preview waits until every step is up to date."))
            return
        if not (self.runner.busy or self._is_exporting):  # or a study that is running would be run a second time
            job.want((document.model, document.units), partial(_pages, document.project, document.units))
        waiting = (job.note or tr("Making the preview…")) if job.busy or self.runner.busy else ""
        self.preview.show_pages(job.value[1] if job.value else [], job.problem or waiting)

    def _out_of_date(self) -> int | None:
        """The number of the first step whose result is stale."""
        return next((n for n, step in enumerate(self._earlier, start=1) if step.state() is State.STALE), None)

    def _keep_results(self) -> None:
        """Of any study that had to be run for the preview."""
        if self.side_job.value and not self.side_job.busy and (project := self.side_job.value[0]):
            for name, result in project.results.items():
                if project.model == self.document.model and not self.document.is_current(name):
                    self.document.set_result(name, result)

    def _export(self, suffix: str) -> None:
        self.side_job.stop()
        self._is_exporting = True
        try:
            self.tools.storage.export(suffix)
        finally:
            self._is_exporting = False
            self.changed.emit()

    def _on_exported(self, path: Path) -> None:
        if path.suffix.lower() in _PACKAGES:
            self._written = self.document.model, path
            self.changed.emit()

    def advice(self) -> Advice:
        if number := self._out_of_date():
            name = local(self._earlier[number - 1].name)
            words = tr("Step {number}, {name}, is out of date.", number=number, name=name)
            return Advice(words, Button(tr("Go to: {name}", name=name), partial(self.other_wanted.emit, number)))
        storage = self.tools.storage

        def saving(text: str, suffix: str) -> Button:
            return Button(text, None if self.runner.busy else partial(self._export, suffix))

        others = [saving(tr("Word…"), ".docx"), saving(tr("Workbook…"), ".xlsx")]
        if any(building.model_file for building in self.document.model.buildings):
            others.append(saving(tr("Model with dampers…"), ".e2k"))
        if self._written and self.state() is State.DONE:
            words = tr("Wrote {path}", path=self._written[1].name)
            keep = Button(tr("Save the project"), storage.save if self.document.modified else None)
            return Advice(words, keep, [saving(tr("PDF…"), ".pdf"), *others])
        words = tr("Fill in the job on the right, and choose the parts.")
        return Advice(words, saving(tr("Save the PDF…"), ".pdf"), others)


def _pages(project: Project, units: UnitSystem, control: Control) -> tuple[Project, list[QPicture]]:
    from damperstudio.exports import report_of
    from damperstudio.paint.preview import page_pictures

    return project, page_pictures(report_of(project, units, control), units, control)
