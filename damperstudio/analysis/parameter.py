"""A parameter study: response histories under the suite, at each value of one number of the model."""

from typing import cast

import numpy as np

from damperstudio.analysis.history import peaks_of, worst_bound
from damperstudio.engine.control import Control, SolverError
from damperstudio.language import message
from damperstudio.model.model import Model
from damperstudio.model.result import Notice, Result, Tree
from damperstudio.model.studies.parameter import ParameterStudy


def run(inputs: Model, control: Control) -> Result:
    """Answers a parameter study with a history's peaks, each with a first axis over the values."""
    study = cast(ParameterStudy, inputs.studies[0])
    models = [study.varied(inputs, value) for value in study.values]
    trees: list[Tree] = []
    notices: list[Notice] = []

    def result() -> Result:
        return Result(
            inputs, {"values": np.array(study.values[: len(trees)]), **_stacked(trees)}, notices=tuple(notices)
        )

    for value, model in zip(study.values, models, strict=True):
        control.report(len(trees), len(models), result if trees else None)
        label = study.label_in(inputs)
        try:
            history = peaks_of(model, model.dampers, control)
        except SolverError as error:
            raise SolverError(
                message("with the {label} at {value:g}, {cause}", label=label, value=value, cause=str(error))
            ) from None
        notices += [
            Notice(item, message("{text}, with the {label} at {value:g}", text=text, label=label, value=value))
            for item, text in history.notices
        ]
        trees.append(worst_bound(history))
    return result()


def _stacked(trees: list[Tree]) -> Tree:
    """The trees as one, with a first axis over them. What one lacks, as a linear run lacks residual drift, is zero."""
    stacked: Tree = {}
    for key, like in {key: node for tree in trees for key, node in tree.items()}.items():
        if isinstance(like, dict):
            stacked[key] = _stacked([tree.get(key, {}) for tree in trees])
        else:
            stacked[key] = np.array([tree.get(key, np.zeros_like(like)) for tree in trees])
    return stacked
