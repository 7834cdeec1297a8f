"""Step 2: the code, the site, and the suite of records."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from damperstudio.analysis import run_study
from damperstudio.gui.results import Shown
from damperstudio.gui.steps.fields import Fields
from damperstudio.gui.steps.step import Advice, Button, State, Step, Tools
from damperstudio.language import message, tr
from damperstudio.model import edits, starters
from damperstudio.model.basis import BASIS, takes_pairs
from damperstudio.model.errors import Ref
from damperstudio.model.fields import Choice, Flag, Number
from damperstudio.model.item import Part, free_name
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.model.studies.scaling import ScalingStudy
from damperstudio.report.suite_choice import present_suite


class _SuiteChoice(Part):
    title = "Ground motions"

    source: Annotated[
        str, Choice("Choose from", "The project's records, or the bundled ones.", ("library", "project"))
    ] = "library"
    number: Annotated[
        int, Number("How many", "Those nearest in shape to the design spectrum are taken.", at_least=1, whole=True)
    ] = 7
    per_earthquake: Annotated[
        int | None, Number("Per earthquake", "The most from one earthquake. Empty: any.", at_least=1, whole=True)
    ] = 2
    match: Annotated[
        bool, Flag("Spectral matching", "Reshape each record to the design spectrum, and not just scale it.")
    ] = False


class EarthquakeStep(Step):
    """While `choice` is None, it shows the project's own suite. Otherwise it shows one to take in its place."""

    name = message("Earthquake")
    drawing_share = 0.0
    main_keys = ("code", "starting_values", "grade", "design_spectrum", "frame_strength", "mass_shift")

    def __init__(self, tools: Tools) -> None:
        super().__init__(tools)
        self.choice: _SuiteChoice | None = None
        self.panel = self.fields = Fields(self._choose)

    def forget(self) -> None:
        super().forget()
        self.choice = None

    @property
    def _has_suite(self) -> bool:
        model = self.document.model
        return model.basis is not None and len(model.suite) >= 2 + takes_pairs(model)

    def state(self) -> State:
        return State.DONE if self._has_suite else State.TO_DO

    def enter(self) -> None:
        self.tools.commands.apply(tr("Add design basis"), lambda model: (starters.begun_on_basis(model), BASIS))
        self.document.show(BASIS, None)
        self.choice = None

    def owns(self, ref: Ref) -> bool:
        return ref == BASIS

    def _choose(self, key: str, value: Any) -> None:
        assert self.choice
        self.choice = self.choice.replace(**{key: value})
        self.changed.emit()

    def _choose_again(self, choice: _SuiteChoice | None) -> None:
        self.choice = choice
        self.changed.emit()

    def _add_folder(self) -> None:
        if self.tools.importer.choose_folder(BASIS):
            self._choose_again((self.choice or _SuiteChoice()).replace(source="project"))

    def _with_scaling(self) -> Model:
        """The model with one study, which finds what is shown."""
        model, choice = self.document.model, self.choice
        keys: dict[str, Any] = {"records": [record.name for record in model.suite]}
        if choice:
            keys = {key: getattr(choice, key) for key in ("source", "number", "per_earthquake")}
            keys["method"] = "match" if choice.match else "range"
        name = free_name(ScalingStudy.title, model.names("study"))
        return replace(model, studies=(*model.studies, ScalingStudy.from_keys({"name": name, **keys})))

    def refresh(self) -> None:
        if not self._has_suite and not self.choice:
            self.choice = _SuiteChoice()
        self.fields.show_part(self.choice, self.document)
        model = self._with_scaling()
        name = model.studies[-1].name
        self.side_job.want(model.inputs_of(name), partial(run_study, model, name))

    def _use(self) -> None:
        before = self._with_scaling()
        name = before.studies[-1].name

        def change(model: Model) -> tuple[Model, Ref]:
            after = edits.adopt(Project(before, {name: self.side_job.value}), name)[0]
            return after.edited(studies=after.studies[:-1]), BASIS

        self.tools.commands.apply(tr("Use this suite"), change)
        self.choice = None
        self.finished.emit()

    def advice(self) -> Advice:
        job, folder = self.side_job, Button(tr("Add my own records…"), self._add_folder)
        if not self.choice:
            again = Button(tr("Choose other records"), partial(self._choose_again, _SuiteChoice()))
            return Advice(tr("The suite is scaled to your site anew in every check."), None, [folder, again])
        keep = [Button(tr("Keep the present suite"), partial(self._choose_again, None))] * self._has_suite
        return Advice(
            tr("Set the code, seismic grade and site on the right: they start as examples. The best records follow."),
            Button(tr("Use this suite"), self._use if job.value is not None and not job.busy else None),
            [folder, *keep],
        )

    def shown(self) -> Shown:
        job = self.side_job
        title = tr("Proposed suite") if self.choice else tr("The project's suite")
        if not isinstance(job.value, Result):
            return Shown(title, words=job.problem or job.note or tr("Finding the records' spectra…"))
        return Shown(title, job.value, partial(present_suite, job.value, self.document.model), is_stale=job.busy)
