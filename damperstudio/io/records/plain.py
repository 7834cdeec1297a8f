"""Plain text, CSV and worksheets: decides which columns are time, and whether the rest are channels or wrapped."""

import re
from dataclasses import dataclass, replace

import numpy as np

from damperstudio.io.records import sampling, words
from damperstudio.io.records.contents import COLUMNS, WRAPPED, RecordFile, Trace
from damperstudio.io.records.source import Source, quoted
from damperstudio.io.records.table import Table, read_table
from damperstudio.io.records.times import even_step, is_digitised, on_even_times, same_step
from damperstudio.language import message
from damperstudio.model.fields import LARGEST_NUMBER

NAME: str = message("Plain columns")
MAX_CHANNELS = 1000

_SIGNAL = "acceleration"
_VERTICAL_TITLE = re.compile(r"\b(?:(?i:vertical)|U-?D|UP)\b")


@dataclass(frozen=True, eq=False)
class _Column:
    """`indexes` has the line of each value."""

    number: int
    heading: str
    values: np.ndarray
    indexes: list[int] | np.ndarray
    kind: str

    @property
    def name(self) -> str:
        return self.heading or message("Column {number}", number=self.number)


def read(source: Source) -> RecordFile:
    table = _upright(read_table(source))
    if len(huge := np.argwhere(np.abs(table.values) > LARGEST_NUMBER)):
        raise source.error(
            message("has a number too large to be a sample: it may mark a gap"), table.indexes[huge[0, 0]]
        )
    if table.values.shape[1] > MAX_CHANNELS:
        raise source.error(message("has more than the limit of {limit} columns", limit=MAX_CHANNELS))
    columns = _unpaired([_column(table, place) for place in range(table.values.shape[1])])
    signals = _signals(source, table, columns)
    clocks = [column for column in columns if column.kind == "time"]
    if table.had_text_columns and not clocks:
        raise source.error(
            message("has a column of text and none of times: remove the text, or add the times in seconds")
        )
    for clock in clocks:
        _check_rising(source, clock)

    def separate() -> tuple[Trace, ...]:
        return tuple(_trace(source, table, columns, signal, _clock_of(signal, clocks)) for signal in signals)

    if len(signals) == 1 or len(clocks) > 1 or any(signal.heading for signal in signals):
        return RecordFile(source.item, NAME, separate())
    grid = table.values[:, [signal.number - 1 for signal in signals]]
    if np.isnan(grid[:-1]).any():
        return RecordFile(source.item, NAME, separate())
    layout, certain = _layout(table, grid, timed=len(signals) < len(columns))
    ragged = np.isnan(grid[-1]).any()
    if layout == COLUMNS and (ragged or certain):
        return RecordFile(source.item, NAME, separate())
    layouts: dict[str, tuple[Trace, ...]] = {}
    if layout == WRAPPED or not clocks:
        layouts[WRAPPED] = (_wrapped(source, table, grid, clocks),)
    if not ragged:
        layouts[COLUMNS] = separate()
    if layout and not certain:
        note = message(
            "its {count} unlabelled columns were read as one record that runs along the rows"
            if layout == WRAPPED
            else "its {count} unlabelled columns were read as separate channels",
            count=len(signals),
        )
        layouts[layout] = tuple(replace(trace, notes=(*trace.notes, note)) for trace in layouts[layout])
    if len(layouts) == 1:
        return RecordFile(source.item, NAME, layouts[WRAPPED])
    return RecordFile(source.item, NAME, layouts[layout or COLUMNS], layouts, layout)


def _upright(table: Table) -> Table:
    """A few long rows are series, as MATLAB saves row vectors."""
    rows, width = table.values.shape
    if table.headings or not (rows == 1 or (rows <= 4 and width > 50 and not np.isnan(table.values).any())):
        return table
    return replace(table, values=table.values.T, indexes=table.indexes[:1] * width)


def _column(table: Table, place: int) -> _Column:
    values = table.values[:, place]
    values = values[~np.isnan(values)]
    heading = table.headings[place] if table.headings else ""
    kind = words.heading_quantity(heading)
    steps = np.diff(values)
    rises = len(steps) >= (2 if place == 0 else 10) and (steps > 0).sum() > max(10 * (steps < 0).sum(), len(steps) / 10)
    counts = rises and values[0] in (0, 1) and (steps == 1).mean() > 0.9 and not (values % 1).any()
    if kind == "time" and place > 0 and not rises:
        kind = None  # "T" also stands for transverse
    if kind == "index" and not counts:
        kind = None
    if kind is None:
        kind = _SIGNAL if not rises or table.values.shape[1] == 1 else "index" if counts else "time"
    return _Column(place + 1, heading, values, table.indexes, kind)


def _unpaired(columns: list[_Column]) -> list[_Column]:
    """Joins rows of (time, value, time, value, …) whose times run along the row."""
    clocks, signals = columns[::2], columns[1::2]
    if len(clocks) < 2 or len(clocks) != len(signals) or any(clock.kind != "time" for clock in clocks):
        return columns
    if any(len(clock.values) != len(signal.values) for clock, signal in zip(clocks, signals, strict=True)):
        return columns
    rows = np.concatenate([np.arange(len(clock.values)) for clock in clocks])
    order = np.argsort(rows, kind="stable")
    times, values = (np.concatenate([column.values for column in group])[order] for group in (clocks, signals))
    if (np.diff(times) > 0).mean() < 0.9:
        return columns
    indexes = np.array(columns[0].indexes)[rows[order]]
    return [replace(clocks[0], values=times, indexes=indexes), replace(signals[0], values=values, indexes=indexes)]


def _signals(source: Source, table: Table, columns: list[_Column]) -> list[_Column]:
    """The columns of acceleration. Refuses a file that has none."""
    signals = [column for column in columns if column.kind == _SIGNAL]
    others = [column.kind for column in columns if column.kind not in (_SIGNAL, "time", "index")]
    if columns[0].kind == "a spectrum" or (others and not signals):
        raise source.not_acceleration(others[0])
    if not signals:
        raise source.error(message("has columns that only rise, as times do, and none of acceleration"))
    labelled = any(words.heading_quantity(signal.heading) == _SIGNAL for signal in signals)
    titles = "\n".join([table.titles, *table.headings])
    if not (labelled or others or words.stated_unit(table.titles)) and (kind := words.other_quantity(table.titles)):
        raise source.not_acceleration(kind)
    if re.search(r"(?im)^\W*X-AXIS\W+(?:period|freq)", table.titles):
        raise source.not_acceleration("a spectrum")
    if all(signal.values.min() >= 0 for signal in signals):
        first = signals[0].values
        curve = len(first) >= 20 and first[1:].min() > 0 and np.ptp(first) > 0
        if re.search(r"(?i)spe[ck]tr|스펙트럼|スペクトル|反应谱", titles):
            raise source.not_acceleration("a spectrum")
        if curve and not labelled and columns[0].kind == "time" and not columns[0].heading:
            raise source.not_acceleration(message("only positive values, as a spectrum does"))
        if len(columns) == 1 and len(first) >= 50 and (np.diff(first) > 0).all():
            raise source.not_acceleration(message("one column that only rises, as times do"))
    return signals


def _check_rising(source: Source, clock: _Column) -> None:
    if not is_digitised(clock.values, backwards=False):
        faults = np.flatnonzero(np.diff(clock.values) <= 0)
        before, time = clock.values[faults[0] : faults[0] + 2]
        cause = message(
            "has the time {time:g} after {before:g}: times must rise, and be written with enough digits to show it",
            time=time,
            before=before,
        )
        raise source.error(cause, int(clock.indexes[faults[0] + 1]))


def _clock_of(signal: _Column, clocks: list[_Column]) -> _Column | None:
    """The nearest time column to the left, or else the first."""
    return next((clock for clock in reversed(clocks) if clock.number < signal.number), clocks[0] if clocks else None)


def _layout(table: Table, grid: np.ndarray, timed: bool) -> tuple[str | None, bool]:
    """How unlabelled columns are laid out, if that can be told, and whether it is beyond doubt."""
    ragged = bool(np.isnan(grid[-1]).any())
    count = sampling.stated_count(table.titles)
    if count == len(grid):
        return COLUMNS, True
    if count == (~np.isnan(grid)).sum():
        return WRAPPED, True
    shown = _continuity(grid[:-1] if ragged else grid)
    if shown == WRAPPED:
        return WRAPPED, ragged and not timed
    if shown == COLUMNS or timed:
        return COLUMNS, timed
    if ragged or (grid.shape[1] >= 5 and table.delimiter is None):
        return WRAPPED, False
    return None, False


def _continuity(grid: np.ndarray) -> str | None:
    """A sample resembles the next in time: the one below it, or the one to its right and then round the row's end."""
    if len(grid) < 30:
        return None
    if not np.ptp(grid, axis=0).all():
        return COLUMNS if np.ptp(grid, axis=0).any() else None

    def unlike(one: np.ndarray, other: np.ndarray) -> float:
        one, other = one - one.mean(), other - other.mean()
        return 1 - float(one @ other) / (float(np.linalg.norm(one) * np.linalg.norm(other)) or 1)

    down = float(np.mean([unlike(column[:-1], column[1:]) for column in grid.T]))
    across = max(unlike(left, right) for left, right in zip(grid.T, grid.T[1:], strict=False))
    around = unlike(grid[:-1, -1], grid[1:, 0])
    # Few rows make chance resemblance likelier.
    margin = max(0.8 - 2 / len(grid) ** 0.5, 0.4)
    if max(across, around) < margin * min(down, 1):
        return WRAPPED
    return COLUMNS if down < margin * min(around, 1) else None


def _wrapped(source: Source, table: Table, grid: np.ndarray, clocks: list[_Column]) -> Trace:
    """A time column gives the time of each row's first sample."""
    values = grid[~np.isnan(grid)]
    clock = None
    if clocks:
        step = even_step(clocks[0].values)
        if step is None:
            raise source.error(message("has several samples to a row, at uneven times: save it as two columns"))
        times = float(f"{step / grid.shape[1]:.12g}") * np.arange(len(values))
        clock = replace(clocks[0], values=times)
    trace = _trace(source, table, [], _Column(1, "", values, [], _SIGNAL), clock)
    return replace(trace, name=message("Record"))


def _trace(source: Source, table: Table, columns: list[_Column], signal: _Column, clock: _Column | None) -> Trace:
    values, notes, tick = signal.values, table.notes, None
    if len(values) < 2:
        raise source.error(message("holds fewer than two samples"))
    _check_length(source, table, columns, signal, clock)
    dt = sampling.stated_step(table.titles)
    if not clock:
        notes += sampling.step_notes(table.titles)
        # A lone number beside the count may also be the peak.
        if dt is None and table.step and not np.isclose(table.step, np.abs(values).max(), rtol=0.01):
            dt = table.step
            notes += (message("the {dt:g} at its top was taken as its time step, in seconds", dt=dt),)
    if clock:
        unit = _time_unit(clock.heading)
        symbol = "ms" if unit == 1000 else "s"
        step, values, resampled = on_even_times(source, clock.values[: len(values)], values, symbol)
        unit = unit or (1 if step < 1 and not re.search(r"[(\[]\w", clock.heading) else None)
        if unit is None and resampled:
            raise source.error(
                message('has uneven times in an unknown unit: head the column "time (s)" or "time (ms)"')
            )
        if unit is None:
            tick = None if step == 1 else step
        elif dt and not resampled and not same_step(dt, step / unit):
            raise source.error(
                message(
                    "gives a time step of {dt:g} s in its header, but its times rise by {step:g} s",
                    dt=dt,
                    step=step / unit,
                )
            )
        else:
            dt = step / unit
        notes += resampled
    if words.has_factor(f"{table.titles}\n{signal.heading}"):
        units = None
        notes += (message("its header mentions a factor or counts, and no factor was applied"),)
    else:
        bracketed = re.search(r"[(\[]", signal.heading)
        units = words.stated_unit(signal.heading) or (None if bracketed else words.stated_unit(table.titles))
        if not units and (unread := words.unread_unit(table.titles)):
            doubt = message("its header gives its units as {units}", units=quoted(unread))
            notes += (message("{doubt}, which could not be held against those given", doubt=doubt),)
    notes += _column_notes(columns, signal)
    alone = sum(column.kind == _SIGNAL for column in columns) <= 1
    vertical = words.is_vertical(signal.heading) or (alone and bool(_VERTICAL_TITLE.search(table.titles)))
    return Trace(
        signal.name,
        values,
        units,
        dt,
        vertical,
        notes,
        tick=tick,
        uncorrected=words.says_uncorrected(table.titles),
        stated_pga=words.stated_peak(table.titles) if alone else None,
        stated_duration=None if clock and dt else sampling.stated_duration(table.titles),
    )


def _check_length(source: Source, table: Table, columns: list[_Column], signal: _Column, clock: _Column | None) -> None:
    values, count = signal.values, sampling.stated_count(table.titles)
    if clock and len(clock.values) < len(values):
        raise source.error(message("has a sample with no time"), int(signal.indexes[len(clock.values)]))
    if columns and len(values) == len(table.values) - 1:
        raise source.error(message("is not complete: the file is cut short"), table.indexes[-1])
    if count and not 0 <= len(values) - count <= 1 and count != (~np.isnan(table.values)).sum():
        raise source.miscounted(len(values), count)
    if not clock and len(values) > 10 and values[0] % 1 == 0 and values[0] > max(20 * np.abs(values[2:]).max(), 20):
        cause = message(
            "has {value:g}, which is neither like the samples nor their number: remove it if it is no sample",
            value=values[0],
        )
        raise source.error(cause, table.indexes[0])
    for counter in (column for column in columns if column.kind == "index" and not clock):
        if len(faults := np.flatnonzero(np.diff(counter.values) != 1)):
            raise source.error(message("breaks the numbering of the samples"), table.indexes[faults[0] + 1])


def _time_unit(heading: str) -> int | None:
    """How many of the heading's unit make a second."""
    if re.search(r"(?i)(?<![a-z])(?:ms|msecs?|millisec[a-z]*|мс)(?![a-z])|毫秒|ミリ秒|밀리초", heading):
        return 1000
    return (
        1
        if re.search(r"(?i)(?<![^\W_])(?:s|se[cg]s?|se[ckg]u?o?nd[eo]?[sn]?|sn|초|秒|с|сек)(?![a-z])", heading)
        else None
    )


def _column_notes(columns: list[_Column], signal: _Column) -> tuple[str, ...]:
    notes = []
    for other in columns[:20]:
        if other.kind in ("velocity", "displacement", "a spectrum"):
            notes.append(
                message(
                    "its column {name} is not acceleration, and does not count as a channel", name=quoted(other.name)
                )
            )
        elif other.kind == "index" and not other.heading:
            notes.append(message("its column {number} was taken to number the samples", number=other.number))
        elif other.kind == _SIGNAL and other is not signal and not signal.heading and _integrates(signal, other):
            notes.append(
                message(
                    "its column {signal} looks like the integral of column {number}, not acceleration",
                    signal=signal.number,
                    number=other.number,
                )
            )
    return tuple(notes)


def _integrates(one: _Column, other: _Column) -> bool:
    if len(one.values) != len(other.values) or len(one.values) < 100:
        return False
    slope, mean = np.diff(one.values), other.values[1:] + other.values[:-1]
    return bool(slope @ mean > 0.98 * np.linalg.norm(slope) * np.linalg.norm(mean))
