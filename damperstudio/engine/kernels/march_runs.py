"""What the general kernel is given, how its memory is laid out, and how a run is read out of it."""

from typing import NamedTuple

import numpy as np

from damperstudio.engine.kernels.algebra import Skyline, Sparse
from damperstudio.engine.kernels.compiler import lean_helper
from damperstudio.engine.kernels.laws import (
    BRACE,
    COUNT,
    FORCE,
    PEAK_DEFORMATION,
    PEAK_FORCE,
    PEAK_STROKE,
    PEAK_VELOCITY,
    PLASTIC,
    RISK,
    WORK,
)

# Rows of `Batch.motions`.
BEFORE, VELOCITY, LOAD, SCRATCH, ACCELERATION, PEAK_DISPLACEMENT, PEAK_ACCELERATION, JOLTS = range(8)
MOTION_ROWS = JOLTS + 3
# Cells of `Batch.totals`. The load's channels follow.
STEP, INPUT, INHERENT, PEAK_INPUT, FAILED_AT, LAST_STOP, TOTALS = range(7)
# What is written for each link at the end of a run.
LINK_RESULTS = (PEAK_FORCE, PEAK_DEFORMATION, PEAK_STROKE, PEAK_VELOCITY, WORK, PLASTIC)
# The energies in each instant written.
ENERGIES = ("input", "inherent", "kinetic", "storeys", "dampers")


class Layout(NamedTuple):
    """What the lanes share. The index arrays sort the links by how they are solved."""

    mass: np.ndarray
    stiffness: Sparse
    shape: Skyline
    damping: np.ndarray  # packed in `shape`
    rows: Sparse
    probes: Sparse
    laws: np.ndarray
    explicit: np.ndarray  # the coupled ones last
    dashpots: np.ndarray  # linear and rigid, so a part of the constant matrix
    rigid: np.ndarray
    coupled: np.ndarray
    coupling: np.ndarray
    coupled_shape: Skyline
    storey_links: int  # how many of the first links are storeys
    forces: np.ndarray  # (channels, motions)
    ground: np.ndarray  # (channels, motions)


class Batch(NamedTuple):
    """Each lane's task, then working memory from `new_cells`, then room for the results."""

    signals: tuple[np.ndarray, ...]  # (samples, channels) for each lane
    parts: np.ndarray  # (LANES,) steps to a sample
    last_steps: np.ndarray  # (LANES,) negative for an idle lane
    history_starts: np.ndarray  # (LANES,) the first row of `history`; negative to keep none
    links: np.ndarray
    motions: np.ndarray
    recent_accelerations: np.ndarray
    state: np.ndarray  # [u, f]
    probe_peaks: np.ndarray
    ceilings: np.ndarray  # of accelerations, probes and forces; then those that are pending
    totals: np.ndarray
    matrices: np.ndarray  # the constant one, and one to factor
    coupled_work: np.ndarray
    results: np.ndarray  # by run: peaks of u, acceleration and probes; LINK_RESULTS; an instant; peak input; failure
    risks: np.ndarray  # by run: each link's RISK; then any `ceilings`
    dates: np.ndarray  # by run, as `dates.py` has them; with no columns if they are not wanted
    history: np.ndarray  # instants: u, f, acceleration, ENERGIES


@lean_helper
def _work(batch: Batch, i: int, lane: int) -> float:
    """On a device with its brace."""
    return float(batch.links[i, WORK, lane] + 0.5 * batch.links[i, BRACE, lane] * batch.links[i, FORCE, lane] ** 2)


@lean_helper
def write_instant(layout: Layout, batch: Batch, lane: int, out: np.ndarray, row: int, at: int) -> int:
    n, links = len(layout.mass), len(layout.laws)
    for j in range(n + links):
        out[row, at + j] = batch.state[j, lane]
    at += n + links
    kinetic = storeys = dampers = 0.0
    for j in range(n):
        out[row, at + j] = batch.motions[ACCELERATION, j, lane]
        kinetic += 0.5 * layout.mass[j] * batch.motions[VELOCITY, j, lane] ** 2
    for i in range(layout.storey_links):
        storeys += batch.links[i, WORK, lane]
    for i in range(layout.storey_links, links):
        dampers += batch.links[i, COUNT, lane] * _work(batch, i, lane)
    at += n
    out[row, at], out[row, at + 1] = batch.totals[INPUT, lane], batch.totals[INHERENT, lane]
    out[row, at + 2], out[row, at + 3], out[row, at + 4] = kinetic, storeys, dampers
    return at + 5


@lean_helper
def write_results(layout: Layout, batch: Batch, lane: int) -> None:
    out, n, at = batch.results, len(layout.mass), 0
    for j in range(n):
        out[lane, j], out[lane, n + j] = (
            batch.motions[PEAK_DISPLACEMENT, j, lane],
            batch.motions[PEAK_ACCELERATION, j, lane],
        )
    for i in range(len(layout.laws)):
        batch.risks[lane, i] = batch.links[i, RISK, lane]
    for k in range(batch.ceilings.shape[1]):
        batch.risks[lane, len(layout.laws) + k] = batch.ceilings[0, k, lane]
    at = 2 * n
    for p in range(len(batch.probe_peaks)):
        out[lane, at] = batch.probe_peaks[p, lane]
        at += 1
    for cell in LINK_RESULTS:
        for i in range(len(layout.laws)):
            out[lane, at] = _work(batch, i, lane) if cell == WORK else batch.links[i, cell, lane]
            at += 1
    at = write_instant(layout, batch, lane, out, lane, at)
    out[lane, at], out[lane, at + 1] = batch.totals[PEAK_INPUT, lane], batch.totals[FAILED_AT, lane]
