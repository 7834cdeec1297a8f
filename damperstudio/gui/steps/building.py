"""Step 1: the building, and whether its model is sensible."""

from collections.abc import Sequence
from functools import partial

from damperstudio.engine.control import Control
from damperstudio.gui.document import PROJECT
from damperstudio.gui.results import Shown
from damperstudio.gui.steps.step import Advice, Button, State, Step
from damperstudio.language import message, tr
from damperstudio.model.buildings import Building
from damperstudio.model.errors import Ref
from damperstudio.model.result import Tree
from damperstudio.report.rules_of_thumb import present_building


class BuildingStep(Step):
    name = message("Building")
    drawing_share = 0.52

    @property
    def _building(self) -> Building | None:
        model, ref = self.document.model, self.document.selection
        return model.building(ref.name) if ref.table == "building" else next(iter(model.buildings), None)

    def state(self) -> State:
        return State.TO_DO if not self.document.model.buildings else State.DONE

    def needs(self) -> None:
        return None

    def enter(self) -> None:
        self.document.show(building.ref if (building := self._building) else PROJECT, None)

    def owns(self, ref: Ref) -> bool:
        return ref.table == "building" or not self.document.model.buildings

    def refresh(self) -> None:
        if (building := self._building) and not building.model_file:
            self.side_job.want(building, partial(_modes, building))

    def advice(self) -> Advice:
        commands, importer, building = self.tools.commands, self.tools.importer, self._building
        table = Button(tr("Paste a storey table…"), commands.import_storeys)
        if building is None:
            others = [table, Button(tr("Describe a building…"), commands.add_building)]
            return Advice(tr("Start with your building."), Button(tr("Import a model…"), importer.choose_file), others)
        if building.model_file:
            words = tr("Compare the weight and periods with your own model's, and read what was ignored.")
            file = building.model_file
            ignored = [Button(tr("What was ignored"), self.last_table_wanted.emit)]
            revise = Button(tr("Import a revision…"), importer.choose_file)
            return Advice(words, None, [*ignored * bool(file.cautions or file.description.ignored), revise])
        return Advice(tr("Fill in the building on the right, and see that its periods are sensible."), None, [table])

    def shown(self) -> Shown:
        job, building = self.side_job, self._building
        if building is None:
            return Shown(tr("Building"), words=tr("The project has no building yet."))
        if building.model_file:
            return Shown(building.name, building, partial(present_building, building, None))
        if job.value is None:
            return Shown(building.name, words=job.problem or tr("Finding its periods…"))
        solved, modes = job.value
        return Shown(building.name, job.value, partial(present_building, solved, modes), is_stale=job.busy)


def _modes(building: Building, control: Control) -> Sequence[Building | Tree]:
    from damperstudio.analysis.undamped import bare_modes

    return building, bare_modes(building)
