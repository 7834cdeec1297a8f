"""The current scheme: the one that the project's studies are about. With no basis, it follows from them."""

from damperstudio.model.dampers import BARE
from damperstudio.model.model import Model
from damperstudio.model.studies import Study


def runs_scheme(study: Study) -> bool:
    """Whether it analyses one scheme. Others design a new one, compare several, or take none."""
    return "scheme" not in study.unused and study.package != "design"


def current_scheme(model: Model) -> str:
    """The basis's proposed scheme; or else the newest that has a schedule, that any study runs, or of all."""
    if model.basis:
        return model.basis.scheme or next(iter(model.schemes), BARE)
    running = [study for study in model.studies if runs_scheme(study)]
    for studies in ([study for study in running if study.kind == "schedule"], running):
        if schemes := {study.scheme_in(model) for study in studies} - {BARE}:
            return max(schemes, key=model.schemes.index)
    return model.schemes[-1] if model.schemes else BARE


def made_current(model: Model, scheme: str, source: str) -> Model:
    """The model with a newly added `scheme` as its current one.

    The studies of `source`, from which it was designed, now run it. If that leaves another scheme current, that one's
    studies run it too. A study that is set to the bare building, or that varies a named damper, stays as it is.
    """
    if model.basis:
        model = model.edited(basis=model.basis.replace(scheme=scheme))
    model = _moved(model, source, scheme)
    return _moved(model, current_scheme(model), scheme)


def _moved(model: Model, old: str, new: str) -> Model:
    def follows(study: Study) -> bool:
        free = runs_scheme(study) and study.scheme != BARE and "scheme" not in study.irrelevant_in(model)
        return free and study.scheme_in(model) == old

    return model.edited(studies=tuple(each.replace(scheme=new) if follows(each) else each for each in model.studies))
