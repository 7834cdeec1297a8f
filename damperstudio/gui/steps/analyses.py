"""Steps 3, 5 and 6, each of which runs one study: the bare building's check, the design, and the design's check."""

from functools import partial
from typing import cast

from damperstudio.gui.results import Shown
from damperstudio.gui.runner import NOT_RUN
from damperstudio.gui.steps.step import Advice, Button, State, StepWithSuite
from damperstudio.language import local, message, tr
from damperstudio.model import edits
from damperstudio.model.basis import BASIS
from damperstudio.model.candidates import design_in
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import BARE
from damperstudio.model.errors import Ref
from damperstudio.model.item import free_name
from damperstudio.model.model import Model
from damperstudio.model.result import Result
from damperstudio.model.studies.check import CheckStudy
from damperstudio.model.studies.sizing import PRICES, SizingStudy
from damperstudio.report.verdict import kept_as


class _StudyStep(StepWithSuite):
    drawing_share = 0.34
    shows_properties = False

    @property
    def result(self) -> Result | None:
        """If it is current."""
        return self.document.result(name) if (name := self.study) and self.runner.status(name) == "ok" else None

    def state(self) -> State:
        states = {"running": State.RUNNING, "failed": State.FAILED, "stale": State.STALE, NOT_RUN: State.TO_DO}
        status = self.runner.status(self.study) if self.study else NOT_RUN
        return states.get(status) or self._outcome(cast(Result, self.result))

    def _outcome(self, result: Result) -> State:
        raise NotImplementedError

    def has_subject(self) -> bool:
        return self.study is not None

    def shown(self) -> Shown | None:
        is_new = self.study and self.runner.status(self.study) == NOT_RUN
        return Shown(self.study or "", words=tr("It has not been run yet.")) if is_new else None

    def owns(self, ref: Ref) -> bool:
        return ref == Ref("study", self.study or "")

    def advice(self) -> Advice:
        name = cast(str, self.study)
        status, run = self.runner.status(name), partial(self.runner.run, name)
        if status == "running":
            return Advice(
                tr("Running. You can look at the other steps meanwhile."), Button(tr("Stop"), self.runner.stop)
            )
        if status == "failed":
            return Advice(local(self.runner.failures[name]), Button(tr("Run again"), run))
        if status == "stale":
            return Advice(tr("The project has changed since this was run."), Button(tr("Run again"), run))
        return self._advice_on(result) if (result := self.result) is not None else self._invitation(run)

    def _invitation(self, run: partial[None]) -> Advice:
        raise NotImplementedError

    def _advice_on(self, result: Result) -> Advice:
        raise NotImplementedError

    def _enter_check(self, title: str, scheme: str | None) -> None:
        def change(model: Model) -> tuple[Model, Ref]:
            study = CheckStudy.from_keys({"name": free_name(title, model.names("study")), "scheme": scheme})
            return edits.add(model, study), study.ref

        if not self.study:
            self.tools.commands.apply(tr("Add a check"), change)
        self.document.show(Ref("study", cast(str, self.study)), self.study)

    def _check_of(self, scheme: str | None) -> str | None:
        checks = (each for each in self.document.model.studies if isinstance(each, CheckStudy))
        return next((each.name for each in checks if each.scheme == scheme and each.records is None), None)


class BareStep(_StudyStep):
    name = message("Bare building")

    @property
    def study(self) -> str | None:
        return self._check_of(BARE)

    def enter(self) -> None:
        self._enter_check(tr("Bare building"), BARE)

    def _outcome(self, result: Result) -> State:
        """That the bare building fails is what one expects to learn here."""
        return State.DONE

    def _invitation(self, run: partial[None]) -> Advice:
        return Advice(tr("See how the building fares with no dampers, at every level."), Button(tr("Run"), run))

    def _advice_on(self, result: Result) -> Advice:
        if result["passed"]:
            return Advice(tr("The building passes with no dampers. Go on if you want them anyway, or go to the check."))
        return Advice(tr("The building fails with no dampers. The drawing shows where."))


class DesignStep(_StudyStep):
    name = message("Design")
    shows_properties = True
    main_keys = (
        *(
            "distinct_sizes",
            "reserve",
            "upper",
            "size_step",
            "equal_faces",
            "no_gaps",
            "least_per_storey",
            "products",
            "minimise",
        ),
        *PRICES,
    )

    @property
    def study(self) -> str | None:
        return design.name if (design := design_in(self.document.model)) else None

    def needs(self) -> int | None:
        return super().needs() or (None if self.study else 4)

    def enter(self) -> None:
        self.document.show(Ref("study", cast(str, self.study)), self.study)

    def _is_proposed(self, result: Result) -> bool:
        model = self.document.model
        scheme = current_scheme(model)
        return kept_as(result, model).get(scheme) == "design" if result.proposals else scheme == BARE

    def _outcome(self, result: Result) -> State:
        return State.FAILED if not result["met"] else State.DONE if self._is_proposed(result) else State.TO_DO

    def _invitation(self, run: partial[None]) -> Advice:
        words = tr("Set how many types of damper you will order, and the reserve. The design may take some minutes.")
        return Advice(words, Button(tr("Design the dampers"), run))

    def _advice_on(self, result: Result) -> Advice:
        if not result["met"]:
            words = tr("No layout meets the limits. Add bays, stiffen the braces, or allow a larger size.")
            others = [Button(tr("Use it anyway"), self._use)] * bool(result.proposals)
            back = Button(tr("Back to the dampers"), partial(self.other_wanted.emit, 4))
            study = cast(SizingStudy, result.study)
            if not study.products and any(own["size"] > 0.9 * study.upper for own in result["types"].values()):
                return Advice(words, Button(tr("Try twice the largest size"), self._double), [*others, back])
            return Advice(words, back, others)
        if self._is_proposed(result):
            return Advice(tr("This design is the proposed scheme."))
        if not result.proposals:
            return Advice(tr("No damper is needed."), Button(tr("Go on with no dampers"), self._use))
        return Advice(tr("This design meets the limits, with the reserve."), Button(tr("Use this design"), self._use))

    def _double(self) -> None:
        design = cast(SizingStudy, design_in(self.document.model))
        self.document.update(design.ref, upper=2 * design.upper)
        self.runner.run(design.name)

    def _use(self) -> None:
        result, ref = cast(Result, self.result), Ref("study", cast(str, self.study))

        def change(model: Model) -> tuple[Model, Ref]:
            kept = [scheme for scheme, label in kept_as(result, model).items() if label == "design"]
            if kept or not result.proposals:
                return edits.update(model, BASIS, scheme=next(iter(kept), BARE)), ref
            return edits.adopt(self.document.project, ref.name)[0], ref

        self.tools.commands.apply(tr("Use this design"), change)
        self.finished.emit()


class CheckStep(_StudyStep):
    name = message("Check")
    drawing_share = 0.28

    @property
    def study(self) -> str | None:
        """One that follows the proposed scheme, or else one that names it."""
        scheme = current_scheme(self.document.model)
        return self._check_of(None) or (None if scheme == BARE else self._check_of(scheme))

    def enter(self) -> None:
        self._enter_check(tr("Check"), None)

    def _outcome(self, result: Result) -> State:
        return State.DONE if result["passed"] else State.FAILED

    def _invitation(self, run: partial[None]) -> Advice:
        scheme = current_scheme(self.document.model)
        words = (
            tr("Check the building, with no dampers, against every rule.")
            if scheme == BARE
            else tr('Check scheme "{scheme}" against every rule, at every level and bound.', scheme=scheme)
        )
        return Advice(words, Button(tr("Run the check"), run))

    def _advice_on(self, result: Result) -> Advice:
        if result["passed"]:
            return Advice(
                tr(
                    "It passes the rules that were checked. The rest are yours to settle: give η in step 2, and the "
                    "maker's ratings as a catalogue in step 5."
                )
            )
        back = Button(tr("Back to the design"), partial(self.other_wanted.emit, 5))
        return Advice(tr("It fails. The worst rule is at the top."), back)
