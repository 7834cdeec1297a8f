"""Answers studies. This file is light to import: the engine loads on the first run.

To add a kind of study:

1. Declare its keys in `model/studies/<kind>.py`.
2. Write `analysis/<kind>.py`, with `run(inputs, control) -> Result`. A design study's goes in `design/`.
3. Write `report/<kind>.py`, with `present(result, view) -> Page`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import cast

from damperstudio.analysis.plausibility import study_notices
from damperstudio.engine.compiling import WhenCompiling
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.errors import AnalysisError, InputError
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result


@cache
def _runner(package: str, kind: str) -> Callable[[Model, Control], Result]:
    """The `run` of a kind of study, imported on first use. BLAS is held to one thread unless its matrices are small."""
    from damperstudio.engine.pool import single_threaded_blas

    module = import_module(f"damperstudio.{package}.{kind}")

    def run(inputs: Model, control: Control) -> Result:
        if (level := inputs.studies[0].level_in(inputs)) is None:
            return cast(Result, module.run(inputs, control))
        from damperstudio.analysis.basis_suite import at_level

        scaled, notices = at_level(inputs, level, control)
        result: Result = module.run(scaled, control)
        return replace(result, inputs=inputs, notices=(*notices, *result.notices))

    has_small_matrices = getattr(module, "has_small_matrices", lambda _: False)

    def guarded(inputs: Model, control: Control) -> Result:
        with WhenCompiling(control.note_compiling):
            if has_small_matrices(inputs):
                return run(inputs, control)
            with single_threaded_blas():
                return run(inputs, control)

    return guarded


def run_study(model: Model, name: str, control: Control | None = None) -> Result:
    """The result of the study of that name, with warnings on its inputs and its answer.

    Raises InputError, AnalysisError, or Stopped if `control` is stopped.
    """
    study = model.study(name)
    if lack := study.lacks(model):
        raise InputError(study.ref, lack)
    inputs = model.inputs_of(name)
    try:
        result = _runner(study.package, study.kind)(inputs, control or Control())
    except SolverError as error:
        raise AnalysisError(study.ref, str(error)) from None
    except MemoryError:
        raise AnalysisError(
            study.ref, message("there is not enough memory; keep peaks only, or use fewer records")
        ) from None
    cautions = [Notice(item.ref, text) for item in inputs.all_items() for text in item.cautions()]
    cautions += [Notice(study.ref, text) for text in study.suite_cautions(model)]
    own = (Notice(study.ref, each.text) if each.item == inputs.studies[0].ref else each for each in result.notices)
    notices = (*cautions, *own, *study_notices(study, result))
    return result if notices == result.notices else replace(result, notices=notices)
