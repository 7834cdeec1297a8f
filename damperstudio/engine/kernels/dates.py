"""When each result of a run reached its final size, to within a block of steps."""

import numpy as np

from damperstudio.engine.kernels.compiler import lean_helper

BLOCK = 256
SIZE, TIME = range(2)  # the rows of a run's dates
_RISE = 1.001


@lean_helper
def note_dates(dates: np.ndarray, results: np.ndarray, risks: np.ndarray, step: int, h: float) -> None:
    """At the end of a block, or of the run. `dates` has a column for each result, and then for each risk."""
    for k in range(dates.shape[1]):
        size = results[k] if k < len(results) else risks[k - len(results)]
        if size > _RISE * dates[SIZE, k]:
            dates[SIZE, k], dates[TIME, k] = size, (step - (step - 1) % BLOCK / 2) * h * (step > 0)
