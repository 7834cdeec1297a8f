"""A study under the design basis as a plain history study, for another program to repeat."""

from dataclasses import replace

from damperstudio.analysis.basis_suite import basis_of, scaled_suite
from damperstudio.engine.control import Control
from damperstudio.language import message
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.result import Result
from damperstudio.model.studies.base import Study
from damperstudio.model.studies.history import HistoryStudy


def as_history(model: Model, study: Study, result: Result | None, control: Control) -> tuple[Model, list[str]]:
    """A model with scaled records and one history study, and any warnings about it.

    That of a check, whose current `result` is given, has just its governing run, with the dampers at their governing
    bound. Any other study's has the suite at the study's level, or else the strongest, at nominal properties.
    """
    if lack := study.lacks(model):
        raise InputError(study.ref, lack)
    inputs = model.inputs_of(study.name)
    if not inputs.buildings:
        raise InputError(study.ref, message("shakes no building, so there is no script to write of it"))
    basis, suite = basis_of(inputs), scaled_suite(inputs, inputs.dampers, control.quiet())
    history = HistoryStudy(name=study.name, components="pairs" if suite.paired else "single")
    if study.kind != "check" or result is None:
        level = basis.level(name) if (name := study.level_in(model)) else basis.rare_level
        records = suite.in_both_orientations(level.factor)
        return replace(inputs, name=model.name, records=records, studies=(history,), basis=None), []
    governing, width = result["governing"], 1 + suite.paired
    start = width * result["runs"].index(governing["run"])
    records = suite.in_both_orientations(basis.level(governing["level"]).factor)[start : start + width]
    dampers = tuple(damper.at_bound(governing["bound"]) for damper in inputs.dampers)
    name = f"{model.name}, {governing['level']}, {governing['bound']}"
    notes: list[str] = [
        message("The governing run has its mass shifted {shift}, and the script does not.", shift=shift)
        for shift in filter(None, [governing.get("shift")])
    ]
    return replace(inputs, name=name, dampers=dampers, records=records, studies=(history,), basis=None), notes
