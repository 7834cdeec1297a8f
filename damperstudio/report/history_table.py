"""Every history of one record as a CSV table. Its headings are for programs, and the same in every language."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from damperstudio.engine.control import Control
from damperstudio.io.files import replacing
from damperstudio.language import message
from damperstudio.model.errors import InputError, suggest
from damperstudio.model.result import Result, Tree
from damperstudio.model.units import ACCELERATION, ENERGY, FORCE, LENGTH, TIME, Dimension, UnitSystem, along
from damperstudio.report.text import as_text

_DIMENSIONS = {"acceleration": ACCELERATION, "shear": FORCE, "frame_shear": FORCE, "force": FORCE}
_ROWS_AT_ONCE = 500


def write_history(result: Result, record: str | None, path: Path, units: UnitSystem, control: Control) -> None:
    records = result.histories["records"]
    record = record or (next(iter(records)) if len(records) == 1 else "")
    if record not in records:
        cause = message(
            'has no record "{record}"; {hint}' if record else "has several records, so one must be named; {hint}",
            record=record,
            hint=suggest(record, records),
        )
        raise InputError(message("The history"), cause)
    columns = list(_columns(result, records[record]))
    table = np.column_stack([values / units.size(dimension) for _, values, dimension in columns])
    # The mark at the start makes Excel read UTF-8.
    with replacing(path) as aside, aside.open("w", encoding="utf-8-sig", newline="") as stream:
        headings = (as_text(units.heading(label, dimension)) for label, _, dimension in columns)
        csv.writer(stream, lineterminator="\n").writerow(headings)
        for start in range(0, len(table), _ROWS_AT_ONCE):
            control.report(start, len(table))
            np.savetxt(stream, table[start : start + _ROWS_AT_ONCE], fmt="%.7g", delimiter=",")


def _columns(result: Result, run: Tree) -> Iterator[tuple[str, np.ndarray, Dimension]]:
    yield "Time", run["dt"] * np.arange(len(run["ground_acceleration"])), TIME  # not shown
    yield "Ground acceleration", run["ground_acceleration"], ACCELERATION  # not shown
    if "second_ground_acceleration" in run:
        label = "Ground acceleration, second of the pair"  # not shown
        yield label, run["second_ground_acceleration"], ACCELERATION
    for building, axes in run["buildings"].items():
        for axis, series in axes.items():
            for key, values in series.items():
                dimension = along(axis, _DIMENSIONS.get(key, LENGTH))
                for level, column in enumerate(values.T, start=1):
                    yield f"{building} {axis} {key.replace('_', ' ')} {level}", column, dimension
    for damper in result.inputs.dampers:
        for key, values in run["dampers"][damper.name].items():
            for place in np.flatnonzero(damper.present()):
                yield (
                    f"{damper.name} {key} {damper.place_label(int(place)).partition(' ')[2]}",
                    values[:, place],
                    _DIMENSIONS.get(key, LENGTH),
                )
    yield from ((f"Energy, {key}", values, ENERGY) for key, values in run["energy"].items())  # not shown
