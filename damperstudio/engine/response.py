"""What a time history returns. Shapes and units are as in system.py.

Energies are in J, relative to the ground. `input` equals the sum of the parts: `kinetic`; `strain`, recoverable, in the
building; `inherent` damping; `yielding` of the building, in storeys or hinges; and the work done on the `dampers`.
`error` is what is missing, as a share of the most that was ever put in.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from damperstudio.engine.hinges import Rotations
from damperstudio.engine.system import COLLAPSE_DRIFT, Floors, Gap, LinkGroup, System
from damperstudio.language import message

ENERGY_PARTS = ("kinetic", "strain", "inherent", "yielding", "dampers")


@dataclass(frozen=True)
class Histories:
    """Arrays with time along the first axis, every `dt` seconds."""

    dt: float
    displacement: np.ndarray  # (t, n)
    acceleration: np.ndarray  # (t, n) absolute
    force: np.ndarray  # (t, l)
    energy: dict[str, np.ndarray]  # (t,)
    effects: np.ndarray | None = None  # (t, n + l + k) of any hinges that turned, as in `Hinges`


class Unconverged(NamedTuple):
    """A peak that still changed with the time step: the worst of its kind and owner."""

    owner: Floors | Gap | LinkGroup
    kind: str
    place: int  # its position among the owner's storeys, floors or links
    time: float  # s
    error: float  # relative, as estimated


class UnresolvedReversal(NamedTuple):
    """A damper whose rule turns on reversals came too near one to tell whether it made it."""

    damper: str
    time: float  # s


class StiffBrace(NamedTuple):
    """A damper slipped on a brace so stiff that its ringing was not followed."""

    damper: str


class Collapse(NamedTuple):
    """The run was cut off here. `storey` counts from 1."""

    floors: Floors
    storey: int
    time: float  # s

    def __str__(self) -> str:
        return message(
            'building "{building}" collapses in storey {storey}, along {axis}, at {time:.2f} s: its drift '
            "passes {drift:g} %",
            building=self.floors.building,
            storey=self.storey,
            axis=self.floors.axis,
            time=self.time,
            drift=100 * COLLAPSE_DRIFT,
        )


Caution = Unconverged | UnresolvedReversal | StiffBrace


@dataclass(frozen=True)
class Response:
    """The peaks of one run."""

    displacement: np.ndarray  # (n,)
    acceleration: np.ndarray  # (n,) absolute
    recorded: np.ndarray  # (r,)
    force: np.ndarray  # (l,)
    deformation: np.ndarray  # (l,) of the device with its brace
    stroke: np.ndarray  # (l,) d: the device alone
    velocity: np.ndarray  # (l,) ḋ
    work: np.ndarray  # (l,) J, done on one device with its brace, by the end
    plastic: np.ndarray  # (l,) cumulative plastic deformation
    last: np.ndarray  # (n + l,) u and f at the end
    energy: dict[str, float]  # at the end
    histories: Histories | None
    cautions: tuple[Caution, ...] = ()
    acceleration_jumps: bool = False  # whether rigidly mounted devices make accelerations jump
    rotations: Rotations | None = None
    collapse: Collapse | None = None


def balanced(energies: dict[str, Any], scale: float) -> dict[str, Any]:
    """The energies with their `error`, as a share of `scale` (J)."""
    missing = energies["input"] - sum(energies[part] for part in ENERGY_PARTS)
    return {**energies, "error": abs(missing) / scale if scale else 0.0 * missing}


def stepped_energies(system: System, u: np.ndarray, f: np.ndarray, sums: np.ndarray) -> dict[str, Any]:
    """The energies at one instant or many, from u (..., n), f (..., l) and an integrator's `sums` (..., 5).

    Those are the input, inherent and kinetic energies, and the work done on all storeys and on all dampers.
    """
    supplied, inherent, kinetic, storeys, dampers = sums.T
    recoverable = f[..., : system.storey_links] ** 2 @ (0.5 / system.storey_stiffness)
    return {
        "input": supplied,
        "kinetic": kinetic,
        "strain": system.strain_energy(u, f) + recoverable,
        "inherent": inherent,
        "yielding": storeys - recoverable,
        "dampers": dampers,
    }
