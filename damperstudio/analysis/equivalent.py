"""Equivalent linearisation: springs and dashpots that stand for nonlinear links at one amplitude and frequency."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.optimize import brentq

from damperstudio.engine.assembly import assemble, statically_condensed
from damperstudio.engine.materials.kelvin_voigt import KelvinVoigt
from damperstudio.engine.system import LinkGroup, System
from damperstudio.language import Message, message
from damperstudio.model.dampers import Damper
from damperstudio.model.errors import Ref
from damperstudio.model.model import Model
from damperstudio.model.result import Notice
from damperstudio.model.studies.base import LinearStudy


def linear_system(inputs: Model, dampers: Sequence[Damper]) -> tuple[System, tuple[Notice, ...]]:
    """The buildings with these dampers, and a notice for each item that had to be linearised.

    Every storey is taken to cycle at the study's drift ratio, and at the frequency of the mode that the ground excites
    most, found with the equivalent stiffnesses in place.
    """
    study, system = cast(LinearStudy, inputs.studies[0]), assemble(inputs.buildings, dampers)
    system, hinged = without_hinges(system)
    condensed = statically_condensed if study.condensation == "static" else lambda system: system
    if system.is_linear:
        return condensed(system), hinged

    def at(omega: float) -> System:
        return linearised(system, study.drift_ratio, omega, study.yielding == "elastic")

    def excess(log_omega: float) -> float:
        return float(np.log(_dominant_frequency(at(np.exp(log_omega)), study.azimuth, np.exp(log_omega))) - log_omega)

    omega = float(np.exp(brentq(excess, np.log(1e-4), np.log(1e6), xtol=1e-6)))
    words = message(
        "is nonlinear, so this study uses its equivalent linear properties at a drift ratio of "
        "{drift:.3g} % and a period of {period:.3g} s",
        drift=100 * study.drift_ratio,
        period=2 * np.pi / omega,
    )
    notices = [
        Notice(group.owner, message("is taken as elastic in this study"))
        if group.owner.table == "building" and study.yielding == "elastic"
        else Notice(group.owner, words)
        for group in system.groups
        if not group.material.is_linear
    ]
    return condensed(at(omega)), (*hinged, *dict.fromkeys(notices))


def without_period(notice: Notice) -> Notice:
    """A notice of `linear_system`, for a study of many systems that each have a period of their own."""
    if not isinstance(notice.text, Message) or "period" not in notice.text.values:
        return notice
    words = message(
        "is nonlinear, so this study uses its equivalent linear properties at a drift ratio of {drift:.3g} %",
        drift=notice.text.values["drift"],
    )
    return notice._replace(text=words)


def without_hinges(system: System) -> tuple[System, tuple[Notice, ...]]:
    """With its frames elastic, and a notice for each that was not."""
    if not system.hinges:
        return system, ()
    notices = (
        Notice(Ref("building", name), message("is taken as elastic in this study")) for name in system.hinges.sets
    )
    return replace(system, hinges=None), tuple(notices)


def linearised(system: System, drift_ratio: float, omega: float, elastic_storeys: bool) -> System:
    """The system with each nonlinear link as a Kelvin-Voigt element, at this drift ratio and `omega` in rad/s.

    A dashpot keeps its brace; what yields or slips becomes one spring and dashpot together with its brace. With
    `elastic_storeys`, yielding storeys keep their initial stiffness.
    """
    groups: list[LinkGroup] = []
    flexibility = system.flexibility.copy()
    for group in system.groups:
        law, brace = group.material, group.brace
        if not law.is_linear:
            if group.owner.table == "building" and elastic_storeys:
                stiffness = law.static_stiffness(brace).astype(complex)
            else:
                stiffness = law.complex_stiffness(drift_ratio * group.per_drift_ratio, omega, brace)
            if law.is_viscous:
                stiffness = 1j * (stiffness / (1 - brace * stiffness)).imag
            else:
                flexibility[group.links, group.links] -= np.diag(brace)
                brace = 0 * brace
            group = replace(group, material=KelvinVoigt(stiffness.real, stiffness.imag / omega), brace=brace)
        groups.append(group)
    return replace(system, groups=tuple(groups), flexibility=flexibility, hinges=None)


def _dominant_frequency(system: System, azimuth: float, omega: float) -> float:
    """In rad/s, of the undamped mode with the largest effective mass along `azimuth` (degrees).

    Each link has its storage stiffness at `omega`.
    """
    alone = np.zeros(len(system.count), complex)
    for group in system.groups:
        alone[group.links] = group.material.complex_stiffness(group.per_drift_ratio, omega, 0 * group.brace)
    links = np.linalg.solve(np.eye(len(alone)) + alone[:, None] * system.flexibility, np.diag(alone)).real
    root_mass = np.sqrt(system.mass)
    stiffness = system.stiffness + (system.transformation.T * system.count) @ links @ system.transformation
    squares, shapes = np.linalg.eigh(stiffness / root_mass / root_mass[:, None])
    return float(np.sqrt(max(squares[np.abs((root_mass * system.along(azimuth)) @ shapes).argmax()], 1e-6)))
