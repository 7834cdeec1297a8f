"""A response-spectrum analysis of the bare elastic buildings at 5 % damping, to hold the histories against.

Modes are combined by CQC (Chopra, Dynamics of Structures, section 13.7).
"""

import numpy as np

from damperstudio.analysis.equivalent import linearised
from damperstudio.analysis.ground import target_acceleration
from damperstudio.analysis.undamped import static_links, static_stiffness, undamped_modes
from damperstudio.engine.assembly import assemble
from damperstudio.engine.structures.damping import mode_shapes, natural_frequencies
from damperstudio.model.design_spectra import DesignSpectrum, TableSpectrum
from damperstudio.model.model import Model
from damperstudio.model.result import Tree

_RATIO = 0.05
_MODES_KEPT = 9


def linear_comparison(model: Model, spectrum: DesignSpectrum, factor: float) -> Tree:
    """The first modes; and the peaks by storey, under `factor` times the spectrum along each axis in turn."""
    system = linearised(assemble(model.buildings, ()), 1, 1, elastic_storeys=True)
    stiffness, n = static_stiffness(system), system.size
    omega, shapes = natural_frequencies(system.mass, stiffness), mode_shapes(system.mass, stiffness)
    periods, r = 2 * np.pi / omega, omega[:, None] / omega
    if isinstance(spectrum, TableSpectrum):
        periods = periods.clip(spectrum.periods[0], spectrum.periods[-1])
    displacements = factor * target_acceleration(spectrum, periods) / omega**2
    correlation = 8 * _RATIO**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * _RATIO**2 * r * (1 + r) ** 2)
    recorders = system.recorders[:, :n] + system.recorders[:, n:] @ static_links(system) @ system.transformation

    buildings: Tree = {}
    for floors in (floors for floors in system.floors if floors.axis != "twist"):
        modal = shapes * (system.mass * system.influence[floors.axis] @ shapes) * displacements
        moved, recorded = (np.sqrt(np.vecdot(each @ correlation, each).clip(0)) for each in (modal, recorders @ modal))
        buildings.setdefault(floors.building, {})[floors.axis] = {
            "peak_displacement": moved[floors.dofs],
            "peak_drift_ratio": floors.worst_drift(recorded) / floors.heights,
            "peak_shear": recorded[floors.recorders["shear"]],
        }
    return {"modes": _first(undamped_modes(system), _MODES_KEPT * len(model.buildings)), "buildings": buildings}


def _first(modes: Tree, count: int) -> Tree:
    return {key: _first(node, count) if isinstance(node, dict) else node[:count] for key, node in modes.items()}
