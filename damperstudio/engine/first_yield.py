"""Shows from an elastic run's peaks that no hinge can have yielded, so that the run stands."""

from dataclasses import replace

import numpy as np

from damperstudio.engine.response import Response
from damperstudio.engine.system import System

_RESERVE = 0.01  # for the error in the peaks


class ElasticCheck:
    """A moment follows the drifts beside it, so the sum of their peaks' parts is a close bound on it.

    `elastic` is the system without its hinges.
    """

    def __init__(self, system: System) -> None:
        assert system.hinges
        self._hinges, self.elastic, n = system.hinges, replace(system, hinges=None), system.size
        self._rows = np.concatenate([np.r_[floors.recorders["drift"]] for floors in system.floors])
        moments, drifts = self._hinges.effects[:, :n], system.recorders[self._rows, :n]
        by_drift = moments @ np.linalg.pinv(drifts)
        by_force = self._hinges.effects[:, n : n + len(system.count)] * system.count
        self._weights = np.abs(np.hstack([by_drift, moments - by_drift @ drifts, by_force]))
        self._room = (self._hinges.joined("strength") - self._hinges.joined("gravity")[:, None] * [1, -1]).min(axis=1)

    def holds(self, response: Response) -> bool:
        """Whether no hinge can have yielded in this response of the elastic system."""
        peaks = np.concatenate([response.recorded[self._rows], response.displacement, response.force])
        within = (self._weights @ peaks <= (1 - _RESERVE) * self._room).all()
        return bool(within) and not self.elastic.collapses(response.recorded)

    def with_hinges_at_rest(self, response: Response) -> Response:
        samples = len(response.histories.displacement) if response.histories else None
        return replace(response, rotations=self._hinges.at_rest(samples))
