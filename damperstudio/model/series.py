"""A key whose value is a table of numbers, such as a measured loop. The numbers are a part of the model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from damperstudio.language import message
from damperstudio.model.errors import suggest
from damperstudio.model.fields import LARGEST_NUMBER, Keys, Spec
from damperstudio.model.units import Dimension

MAX_ROWS = 500_000


class SeriesColumn(NamedTuple):
    """`heading` is a pattern that finds it among a file's headings. A `rising` column must rise from row to row."""

    key: str
    dimension: Dimension
    heading: str
    required: bool = True
    rising: bool = False


class Series(Mapping[str, np.ndarray]):
    """Columns of equal length, in SI, that cannot be changed. `notes` say what their reader assumed or left out."""

    def __init__(self, columns: Mapping[str, np.ndarray], notes: Sequence[str] = ()) -> None:
        self.notes = tuple(notes)
        self._bytes = {key: np.asarray(values, dtype=float).tobytes() for key, values in columns.items()}

    def __getitem__(self, key: str) -> np.ndarray:
        return np.frombuffer(self._bytes[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._bytes)

    def __len__(self) -> int:
        return len(self._bytes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self._bytes == other._bytes

    def __hash__(self) -> int:
        return hash(frozenset(self._bytes.items()))

    @property
    def rows(self) -> int:
        return len(next(iter(self.values())))

    def to_keys(self) -> dict[str, list[Any]]:
        notes = {"notes": list(self.notes)} if self.notes else {}
        return {**{key: values.tolist() for key, values in self.items()}, **notes}


@dataclass(frozen=True)
class SeriesSpec(Spec):
    columns: tuple[SeriesColumn, ...]
    fewest_rows: int = 2

    def read(self, value: Any, keys: Keys) -> Any:
        if not isinstance(value, Mapping):
            raise ValueError(message("must be a table with a list for each column, or with a file"))
        known = {column.key: column for column in self.columns}
        notes = value.get("notes", ())
        if not isinstance(notes, list | tuple) or not all(isinstance(note, str) for note in notes):
            raise ValueError(message("notes must be a list of sentences"))
        for key in value.keys() - known.keys() - {"notes"}:
            raise ValueError(message('has an unknown column "{key}"; {hint}', key=key, hint=suggest(key, known)))
        arrays = {}
        for key, column in known.items():
            if key in value:
                arrays[key] = _numbers(column, value[key])
            elif column.required:
                raise ValueError(message("has no column of {key}", key=key))
        lengths = {len(values) for values in arrays.values()}
        if len(lengths) > 1:
            raise ValueError(message("has columns of different lengths"))
        if not self.fewest_rows <= (rows := lengths.pop()) <= MAX_ROWS:
            raise ValueError(
                message(
                    "has {rows} rows, and needs from {fewest_rows} to {limit:,}",
                    rows=rows,
                    fewest_rows=self.fewest_rows,
                    limit=MAX_ROWS,
                )
            )
        return value if isinstance(value, Series) else Series(arrays, notes)


def _numbers(column: SeriesColumn, given: Any) -> np.ndarray:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.zeros(())
    if values.ndim != 1:
        raise ValueError(message("{key} must be a list of plain numbers, in SI", key=column.key))
    if (bad := ~(np.abs(values) < LARGEST_NUMBER)).any():
        raise ValueError(message("{key} has no number in row {row}", key=column.key, row=bad.argmax() + 1))
    if column.rising and (bad := np.diff(values) <= 0).any():
        raise ValueError(message("{key} does not rise at row {row}", key=column.key, row=bad.argmax() + 2))
    return values
