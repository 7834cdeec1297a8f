"""What the chain kernel is given, and how its memory is laid out.

Its cells are in single precision, so each quantity is stepped by its own increment, and none is found as the
difference of two large ones. Velocities are held as the distance moved in a step, and accelerations as its growth.
"""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.kernels.crests import RECENT

# The columns of `Chains.floors`.
MASS, STOREY_STIFFNESS, STOREY_DAMPING, GROUND_DAMPING, LOAD, GROUND = range(6)

# The cells of a storey and the floor above it. Those from SUPPLIED on are sums over a block of steps, each followed by
# its sum over the earlier blocks, so that small terms are not lost.
(
    STIFFNESS,  # of all that is elastic in it
    DAMPING,
    DRAG,  # the damping to the ground
    PER_MASS,
    DIRECT,  # absolute acceleration, for a unit signal
    SHAKEN,  # the ground's acceleration, for a unit signal
    DISPLACEMENT,
    MOVE,  # the floor's, in the step to come
    GUESS,  # its velocity at the end of that step, extrapolated
    DRIFT,
    CHANGE,  # of drift, in the latest step
    PEAK_DISPLACEMENT,
    PEAK_ACCELERATION,
    CEILING,
    PEAK_DRIFT,
    PEAK_SHEAR,
    SUPPLIED,
    _,
    LOST,  # to inherent damping
    _,
    ACCELERATIONS,  # the first of the latest few
) = range(21)
STOREY_WIDTH = ACCELERATIONS + RECENT

# The cells of a link. Lengths are the storey's drifts that would cause them.
(
    WEIGHT,  # the storey's shear for a unit STRETCH
    STRETCH,  # of its spring
    FIRST,  # three properties, which depend on the law
    SECOND,
    THIRD,
    FLOW,  # a dashpot's velocity
    STROKE,
    LAG,  # this and the next two pass between the stages of a step
    TRIAL,
    START,
    PEAK_STRETCH,
    PEAK_STROKE,
    PEAK_SPEED,
    SUM,  # of plastic deformation, or of a dashpot's work
    _,
    SPEED_CEILING,
    SPEEDS,  # the first of the latest few
) = range(17)
LINK_WIDTH = SPEEDS + RECENT

# The further cells of a storey, where a layer is rigid.
(
    PRESENT,  # 1 where it has such a link
    GIVE,  # the inverse of that link's WEIGHT
    PER_MASS_BELOW,
    MARGIN,  # the greatest STRETCH for a unit CHANGE at which it cannot ring
    SHEAR,
    RESISTANCE,  # that, with its damping
    FREE,
    PER_THETA,
    POINT_FORCE,  # the point and slope of its linearised law, then the same for the next iteration
    POINT_FLOW,
    COMPLIANCE,
    NEXT_FORCE,
    NEXT_FLOW,
    NEXT_COMPLIANCE,
    DOWN,  # its equation: CORRECTION is RESIDUAL, plus DOWN times that below and UP times that above
    UP,
    RESIDUAL,
    RATIO,
    BASE,
    CORRECTION,  # to its shear
    LAST_FLOW,
    LAST_COMPLIANCE,
    REACH,  # as `jolts.py` has it, in storey shear; negative if it was stuck
    PENDING,  # a ceiling on its floor's acceleration
    SHAKING,  # the ground's acceleration. A run keeps this and the next in its first storey
    LAST_STOP,  # the step of it
    CALMEST,  # its least peak acceleration. This is in the first cell too, but in each of the run's lanes
    RIGID_WIDTH,
) = range(28)

# Laws that only this kernel has, beside those of `laws.py`: a yielding storey, and a linear device with no brace.
STOREY, UNBRACED = 6, 7
# Laws that are stepped as `laws.py` has them, in double precision, have these after their own cells there.
COSINE, STEP, PER_STEP, EXTRA = range(4)


class Chains(NamedTuple):
    """Runs of one layout. A layer is the links of one law, with at most one in a storey."""

    laws: np.ndarray  # (layers,)
    rigid: int  # the layer that is nonlinear and has no braces; negative for none
    layers: np.ndarray  # (links,) the layer of each
    storeys: np.ndarray  # of each link, then of each place with no device whose deformation is wanted
    cosines: np.ndarray  # (runs, …) of the same
    floors: np.ndarray  # (runs, storeys, columns)
    damping: np.ndarray  # (runs, storeys, storeys), in place of those columns; empty if they can say it all
    links: np.ndarray  # (runs, links, cells) as `laws.py` has them
    steps: np.ndarray  # (runs,) in seconds
    parts: np.ndarray  # (runs,) steps to a sample
    last_steps: np.ndarray  # (runs,)
    history_starts: np.ndarray  # (runs,) the first row of `history`; negative to keep none
    storey_cells: np.ndarray  # (cells, STOREY_WIDTH, lanes)
    link_cells: np.ndarray  # (layers, cells, LINK_WIDTH, lanes)
    wide_cells: np.ndarray  # (layers, cells, parts of a cell, …, lanes); empty if no law needs it
    rigid_cells: np.ndarray  # (cells, RIGID_WIDTH, lanes); empty if no layer is rigid
    damping_cells: np.ndarray  # (storeys, cells + 1, lanes): a column of `damping`, then that floor's velocity
    loads: np.ndarray  # (BLOCK + 1, lanes) the signal at each step of a block, from its start
    owners: np.ndarray  # (lanes,) the run in each
    results: np.ndarray  # this and the rest are as `march_runs.Batch` has them
    risks: np.ndarray
    dates: np.ndarray
    history: np.ndarray
