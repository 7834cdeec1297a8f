"""The frequencies and matrices of one shear building with dampers in its storeys."""

import numpy as np

from damperstudio.engine.kernels.compiler import kernel, lean_kernel
from damperstudio.engine.kernels.lanes import LANES, cells, lanes, sqrt, where

# The rows of a table of storeys, and of a table of places for a device.
MASS, SPRING, HEIGHT = range(3)
LEVEL, ANGLE, COUNT, BRACE_STIFFNESS, BRACE, REACH = range(6)


@kernel
def frequencies(storeys: np.ndarray, first: int, second: int) -> tuple[float, float, float, float]:
    """Of the lowest mode, of these two, counted from 1, and of the highest. Each has a lane, and is found by bisection.

    As many modes lie below a frequency as there are negative pivots in the dynamic stiffness there (Sturm).
    """
    n, bound, found = storeys.shape[1], 0.0, np.zeros(LANES)
    for i in range(n):
        bound = max(bound, 2 * (storeys[SPRING, i] + storeys[SPRING, min(i + 1, n - 1)]) / storeys[MASS, i])
    found[0], found[1], found[2], found[3] = 1, first, second, n
    wanted, low, high = cells(found)[0], lanes(1e-13 * bound), lanes(bound)
    for _ in range(56):
        square, above, below = sqrt(low * high), lanes(0.0), lanes(0.0)
        for i in range(n - 1, -1, -1):
            spring, above = storeys[SPRING, i], above - square * storeys[MASS, i]
            pivot = (above + spring) + 1e-30 * spring
            above, below = spring * above / pivot, below + where(pivot < 0, 1.0, 0.0)
        low, high = where(below < wanted, square, low), where(below < wanted, high, square)
    cells(found)[0] = sqrt(high)
    return found[0], found[1], found[2], found[3]


@lean_kernel
def fill(
    storeys: np.ndarray,
    places: np.ndarray,
    yields: bool,
    alpha: float,
    beta: float,
    damping: np.ndarray,
    stiffness: np.ndarray,
    rows: np.ndarray,
    flexibility: np.ndarray,
    probes: np.ndarray,
) -> None:
    """The matrices are those of `System`, and come as zeros. It also fills the last two rows of `places`.

    The places are the links, yielding storeys first, and then those with no device.
    """
    n, links = len(damping), len(rows)
    for i in range(n):
        damping[i, i] += alpha * storeys[MASS, i]
        spring, ends = storeys[SPRING, i], range(max(i - 1, 0), i + 1)
        for j in ends:
            sign = probes[i, j] = 1.0 if j == i else -1.0
            probes[n + i, j] = probes[2 * n + i, j] = 0.0 if yields else sign * spring
            for k in ends:
                entry = spring if j == k else -spring
                damping[j, k] += beta * entry
                stiffness[j, k] += 0.0 if yields else entry
        if yields:
            probes[n + i, n + i] = 1.0
    for place in range(places.shape[1]):
        i, cosine = int(places[LEVEL, place]) - 1, np.cos(np.radians(places[ANGLE, place]))
        row = rows[place] if place < links else probes[3 * n + place - links]
        row[max(i - 1, 0)] = -cosine
        row[i] = cosine
        places[BRACE, place], places[REACH, place] = 1 / places[BRACE_STIFFNESS, place], cosine * storeys[HEIGHT, i]
        if place < links:
            flexibility[place, place] = places[BRACE, place]
            probes[2 * n + i, n + place] = cosine * places[COUNT, place]
