"""Undamped modes, and complex modes of the damped system."""

import numpy as np

from damperstudio.analysis.equivalent import linear_system
from damperstudio.analysis.undamped import undamped_modes
from damperstudio.engine.control import Control
from damperstudio.engine.modal.participation import Ranking
from damperstudio.engine.modal.statespace import StateSpace
from damperstudio.engine.system import System
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree


def run(inputs: Model, control: Control) -> Result:
    """Answers a modes study, for the scheme and the bare building, with nonlinear links linearised."""

    def both(system: System) -> Tree:
        return {"undamped": undamped_modes(system), **modal_numbers(system, inputs.studies[0].azimuth)}

    system, notices = linear_system(inputs, inputs.dampers)
    numbers = both(system)
    control.check()
    if inputs.dampers:
        numbers["bare"] = both(linear_system(inputs, ())[0])
    return Result(inputs, numbers, notices=notices)


def modal_numbers(system: System, azimuth: float) -> Tree:
    """The complex modes of a linear system, by rising frequency, with their participation along `azimuth` (degrees).

    A root p has the frequency |p| in rad/s, and the damping ratio −Re p / |p|. Shapes are (modes, storeys), scaled so
    that the largest entry is 1. After Kim, Hong, Lee and Lee, "The Applications of Viscoelastic Dampers for Vibration
    Control".
    """
    space = StateSpace(system)
    roots = space.modes.roots
    pairs, overdamped, share = Ranking.of(space, azimuth)
    omega = np.abs(roots[pairs])

    shapes = space.modes.right[:, pairs].T
    on_floors = np.concatenate([shapes[:, floors.dofs] for floors in system.floors], axis=1)
    largest = on_floors[np.arange(len(pairs)), np.abs(on_floors).argmax(axis=1), None]
    shapes = shapes / np.where(largest == 0, 1, largest)  # a slab may vibrate while no floor moves as a whole
    buildings: Tree = {}
    for floors in system.floors:
        shape = shapes[:, floors.dofs]
        buildings.setdefault(floors.building, {})[floors.axis] = {
            "shape_real": shape.real,
            "shape_imaginary": shape.imag,
        }
    ratio = -roots[pairs].real / omega
    return {
        "omega": omega,
        "period": 2 * np.pi / omega,
        "damping_ratio": np.where(ratio < 1e-12, 0.0, ratio),
        "participation": share[pairs],
        "overdamped_rates": np.abs(roots[overdamped]),
        "overdamped_participation": share[overdamped],
        "buildings": buildings,
    }
