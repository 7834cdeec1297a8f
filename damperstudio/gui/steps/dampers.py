"""Step 4: the kind of damper, and the bays that may hold one."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from damperstudio.gui.background_task import run_in_background
from damperstudio.gui.document import PROJECT
from damperstudio.gui.results import Shown
from damperstudio.gui.steps.fields import Fields
from damperstudio.gui.steps.step import Advice, Button, State, Step, Tools
from damperstudio.language import message, tr
from damperstudio.model import candidates, edits, starters
from damperstudio.model.candidates import USUAL_BAY, Candidate, candidate_in, candidates_in, design_in
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.model.units import LENGTH, STIFFNESS
from damperstudio.report.shapes import Panel


class DampersStep(Step):
    name = message("Dampers")
    drawing_share = 1.0
    shows_properties = False

    def __init__(self, tools: Tools) -> None:
        super().__init__(tools)
        self._wanted: Candidate | None = None  # until there is one in the model
        self.panel = self.fields = Fields(self._change)

    def forget(self) -> None:
        self._wanted = None

    @property
    def candidate(self) -> Candidate:
        model = self.document.model
        return self._wanted if self._wanted and not candidates_in(model) else candidate_in(model)

    def state(self) -> State:
        return State.DONE if candidates_in(self.document.model) else State.TO_DO

    def needs(self) -> int | None:
        return super().needs() or (None if self.document.model.basis else 2)

    def enter(self) -> None:
        self.document.show(_selection(self.document.model), None)

    def owns(self, ref: Ref) -> bool:
        return ref == _selection(self.document.model)

    def _edit(self, text: str, change: Callable[[Model], Model]) -> None:
        self._wanted = self.candidate

        def changed(model: Model) -> tuple[Model, Ref]:
            after, before = change(model), design_in(model)
            if (design := design_in(after)) and (before is None or before.upper != design.upper):
                after = candidates.with_round_sizes(after, self.document.units)
            return after, _selection(after)

        self.tools.commands.apply(text, changed)

    def _change(self, key: str, value: Any) -> None:
        wanted = self.candidate.replace(**{key: value})
        self._edit(tr("Edit the candidates"), lambda model: candidates.with_candidate(model, wanted))
        self._wanted = wanted
        self.changed.emit()

    def toggle(self, panels: Sequence[Panel]) -> None:
        """Of one bay, in several storeys."""
        first, storeys = panels[0], [panel.storey for panel in panels]
        self._edit(
            tr("Edit the candidates"),
            lambda model: candidates.with_bay_toggled(model, self.candidate, first.building, first.place, storeys),
        )

    def _fill(self) -> None:
        """On a worker, as it takes a second in a tall building."""
        model, candidate, text = self.document.model, self.candidate, tr("Fill the outer bays")
        outcome = run_in_background(
            self.tools.commands.window,
            self.tools.worker,
            text,
            lambda _: candidates.with_outer_bays(model, candidate),
            False,
        )

        def filled(_: Model) -> Model:
            if outcome.error:
                raise outcome.error
            return cast(Model, outcome.value)

        self._edit(text, filled)

    def _clear(self) -> None:
        self._edit(tr("Clear the bays"), lambda model: edits.without(model, [d.ref for d in candidates_in(model)]))

    def _take_own(self) -> None:
        self._edit(tr("Edit the candidates"), lambda model: starters.with_design(model, current_scheme(model))[0])

    def refresh(self) -> None:
        model, units, notes = self.document.model, self.document.units, []
        if entries := candidates_in(model):
            places = sum(int((entry.each("count") > 0).sum()) for entry in entries)
            notes.append(tr("Places that may hold a damper: {count}.", count=places))
        if braces := [each for d in entries if d.brace_stiffness is not None for each in d.each("brace_stiffness")]:
            low, high = (units.text(pick(braces), STIFFNESS) for pick in (min, max))
            notes.append(tr("Brace stiffness: {low} to {high}.", low=low, high=high))
        if not all(building.has_bays or building.has_points for building in model.buildings):
            span = units.text(USUAL_BAY, LENGTH)
            notes.append(
                tr("The model has no bays, so each damper lies on the diagonal of a bay of {span}.", span=span)
            )
        notes.append(tr("The design chooses among these places, and may leave some empty."))
        hidden = ("exponent",) * (self.candidate.device != "viscous")
        self.fields.show_part(self.candidate, self.document, "\n\n".join(notes), hidden)

    def advice(self) -> Advice:
        model = self.document.model
        has_faces = any(building.is_spatial or building.has_points for building in model.buildings)
        fill = Button(tr("Fill the outer bays") if has_faces else tr("Fill every storey"), self._fill)
        if candidates_in(model):
            words = tr(
                "Click an empty bay to fill it, or one storey of a used bay to add or remove its damper. Drag to turn "
                "the view."
                if any(building.is_spatial for building in model.buildings)
                else "Click a storey to add or remove its dampers."
            )
            return Advice(words, None, [Button(tr("Clear the bays"), self._clear), fill])
        scheme = current_scheme(model)
        has_own = any(isinstance(damper, StoreyDamper) and damper.scheme == scheme for damper in model.dampers)
        own = Button(tr('Use the bays of "{scheme}"', scheme=scheme), self._take_own)
        words = tr("Choose the damper on the right. Then click the bays that may hold one, or fill the outer bays.")
        return Advice(words, fill, [own] * has_own)

    def shown(self) -> Shown:
        return Shown("")


def _selection(model: Model) -> Ref:
    """The candidates' scheme, which is then the one that is drawn."""
    entries = candidates_in(model)
    return Ref("scheme", entries[0].scheme) if entries else PROJECT
