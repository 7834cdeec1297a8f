"""The lines of a record file, and the rows of numbers among them."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from damperstudio.io.cells import plain_characters
from damperstudio.io.wording import said_of
from damperstudio.language import message
from damperstudio.model.errors import InputError
from damperstudio.model.fields import LARGEST_NUMBER

MAX_SAMPLES = 5_000_000
MAX_NUMBERS = 20_000_000
MAX_LINES = 2 * MAX_SAMPLES
# Headers are searched this far, and a longer line is no header.
HEADER_LINES = 300
HEADER_WIDTH = 2000

NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eEdD][-+]?\d++)?"

_NUMBER = re.compile(NUMBER, re.ASCII)
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+])")
_NUMERIC_LINE = re.compile(r"""[-+.,;|"'\s]*+\d[-+.,;|"'\s\deEdD]*+""", re.ASCII)
_DAMAGED_ROW = re.compile(r"\s*[-+.]*\d|\s*[^\s,;]{0,20}(?:[\s,;]++[-+]?\d*\.\d\S*?){2}")
_SUMMARY = re.compile(r"\W*(?:total|sum|max|min|mean|average|peak|pga|abs)", re.IGNORECASE)
_SEPARATORS = ' \t\f\v,;|"'
# What a file may hold in place of acceleration, as the readers and the files themselves name it.
_KINDS: dict[str, str] = {
    kind: kind
    for kind in (message("velocity"), message("displacement"), message("a spectrum"), message("response spectra"))
}


class NotAcceleration(InputError):
    """The file is sound, but holds something else."""


def is_numeric(line: str) -> bool:
    """Whether a line is made of numbers and separators alone."""
    return _NUMERIC_LINE.fullmatch(line) is not None


def is_blank(line: str) -> bool:
    return not line.strip(_SEPARATORS)


def is_summary(line: str) -> bool:
    """Whether a line is a row that people add under the samples, such as their maxima."""
    return _SUMMARY.match(line) is not None


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def to_float(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def split_numbers(line: str) -> list[str]:
    """Splits at blanks, and where the fields of a Fortran format touch."""
    words = _TOUCHING.sub(" ", line).split()
    points, line = line.count("."), line.rstrip()
    if points > len(words) and len(line) % points == 0:
        width = len(line) // points
        if line[line.index(".") :: width] == "." * points:
            return [line[start : start + width].strip() for start in range(0, len(line), width)]
    return words


def quoted(text: str) -> str:
    text = " ".join(text[:200].split())
    return f'"{text}"' if len(text) <= 40 else f'"{text[:40]}…"'


class Source:
    """Lines count from 0 here, and from 1 in messages. `noun` is "row" for a sheet of a workbook."""

    def __init__(self, text: str, item: str, noun: str = "line") -> None:
        self.item = item
        self.noun = noun
        if text.count("\n") > MAX_LINES or text.count(".") > MAX_NUMBERS:
            raise self.too_long()
        self.lines = plain_characters(text).split("\n")
        self.head = "\n".join(line[:HEADER_WIDTH] for line in self.lines[:HEADER_LINES])

    def place(self, index: int) -> str:
        return message("line {number}" if self.noun == "line" else "row {number}", number=index + 1)

    def error(self, cause: str, index: int | None = None) -> InputError:
        return InputError(self.item, cause if index is None else said_of(self.place(index), cause))

    def too_long(self) -> InputError:
        return self.error(
            message(
                "is past the limit of {limit:,} samples a channel, or {numbers:,} numbers a file",
                limit=MAX_SAMPLES,
                numbers=MAX_NUMBERS,
            )
        )

    def miscounted(self, held: int, stated: int) -> InputError:
        cause = message(
            "holds {held} samples, but its header gives {stated}: it is cut short"
            if held < stated
            else "holds {held} samples, but its header gives {stated}",
            held=held,
            stated=stated,
        )
        return self.error(cause)

    def not_acceleration(self, kind: str) -> NotAcceleration:
        return NotAcceleration(
            self.item,
            message(
                "holds {kind}, not acceleration against time: choose an acceleration file", kind=_KINDS.get(kind, kind)
            ),
        )

    def has(self, pattern: str) -> bool:
        """Whether the top of the file matches."""
        return re.search(pattern, self.head, re.IGNORECASE | re.MULTILINE) is not None

    def find_all(self, pattern: str, start: int = 0, stop: int | None = None) -> list[tuple[int, re.Match[str]]]:
        search = re.compile(pattern, re.IGNORECASE).search
        lines = enumerate(self.lines[start:stop], start)
        return [(index, match) for index, line in lines if (match := search(line, 0, HEADER_WIDTH))]

    def find(self, pattern: str, what: str, start: int = 0, stop: int | None = None) -> tuple[int, re.Match[str]]:
        """The first header line that matches. `what` names it in the error if there is none."""
        found = self.find_all(pattern, start, start + HEADER_LINES if stop is None else stop)
        if not found:
            raise self.error(message("is damaged or cut short: its header does not give {what}", what=what))
        return found[0]

    def optional(self, pattern: str, start: int = 0, stop: int | None = None) -> str:
        """The first group of the first header line that matches, or else nothing."""
        found = self.find_all(pattern, start, start + HEADER_LINES if stop is None else stop)
        return found[0][1][1].strip(_SEPARATORS) if found else ""

    def positive(self, pattern: str, what: str, start: int = 0, stop: int | None = None) -> float:
        """The number in the pattern's first group."""
        index, match = self.find(pattern, what, start, stop)
        word = match[1].strip(_SEPARATORS).replace(",", ".")
        if not (is_number(word) and 1 / LARGEST_NUMBER < to_float(word) < LARGEST_NUMBER):
            raise self.error(
                message("gives {what} as {text}, which is not a number greater than 0", what=what, text=quoted(word)),
                index,
            )
        return to_float(word)

    def run(self, start: int, stop: int | None = None) -> list[int]:
        """The numeric lines from `start` up to the next line of text."""
        indexes = []
        for index, line in enumerate(self.lines[start:stop], start):
            if is_numeric(line):
                indexes.append(index)
            elif not is_blank(line):
                break
        return indexes

    def numbers(self, indexes: Sequence[int]) -> np.ndarray:
        """The numbers on these lines, in reading order. Every line but the last must have as many as the first."""
        table = self.table(indexes, [re.sub('[,;"]', " ", self.lines[index]) for index in indexes])
        return table[~np.isnan(table)]

    def table(self, indexes: Sequence[int], lines: Sequence[str]) -> np.ndarray:
        """`lines` hold numbers between blanks. NaN fills a short last row."""
        if not lines:
            return np.empty((0, 0))
        if len(lines[0]) > MAX_NUMBERS and len(lines[0].split(maxsplit=MAX_SAMPLES)) > MAX_SAMPLES:
            raise self.too_long()
        width = len(split_numbers(lines[0]))
        if width * len(lines) > MAX_NUMBERS or len(lines) > MAX_SAMPLES:
            raise self.too_long()
        table, done = np.full((len(lines), width), np.nan), 0
        if len(lines) > 1:
            with suppress(ValueError):  # numbers that touch, and faults, are left to the loop
                table[:-1] = np.loadtxt(lines[:-1], ndmin=2, comments=None).reshape(len(lines) - 1, width)
                done = len(lines) - 1
        for row in range(done, len(lines)):
            words = split_numbers(lines[row])
            if bad := [word for word in words if not is_number(word)]:
                raise self.error(message("has {text}, which is not a number", text=quoted(bad[0])), indexes[row])
            if len(words) > width or (len(words) < width and row < len(lines) - 1):
                cause = message(
                    "has {count} numbers, where {place} has {width}",
                    count=len(words),
                    place=self.place(indexes[0]),
                    width=width,
                )
                raise self.error(cause, indexes[row])
            table[row, : len(words)] = [to_float(word) for word in words]
        self.check_last_number(indexes, lines)
        return table

    def check_last_number(self, indexes: Sequence[int], lines: Sequence[str]) -> None:
        """A file that stops inside its last number turns 1.5E-05 into 1.5, and no count can show it."""
        if indexes[-1] != len(self.lines) - 1 or self.lines[-1][-1] in _SEPARATORS or self.noun != "line":
            return
        rows = [split_numbers(line) for line in lines[-12:]]
        last, column = rows[-1][-1], len(rows[-1]) - 1
        above = [row[column] for row in rows[:-1] if len(row) > column] if len(rows) > 1 else rows[0][-12:-1]
        if len(above) < 3 or last == "0":
            return
        tails = {len(word.partition(".")[2]) for word in above}
        shorter = len(tails) == 1 and len(last.partition(".")[2]) < min(tails)
        earlier = [word.partition(".")[2] for row in rows[:-1] for word in row]
        fixed = len(above) > 8 or (len(earlier) > 8 and len(set(map(len, earlier))) == 1)
        fixed = fixed or all(re.search("[eEdD]", word) for word in above)
        jumps = abs(to_float(last)) > 30 * max(abs(to_float(word)) for word in above[-3:])
        # Whole numbers show a cut only where they are lined up on the right.
        ends = {len(line.rstrip()) / len(row) for line, row in zip(lines[-12:-1], rows, strict=False) if row}
        aligned = len(ends) == 1 and lines[-1].startswith(" ") and last.lstrip("-").isdigit()
        if (
            (shorter and fixed)
            or (aligned and len(lines[-1]) < min(ends) * len(rows[-1]))
            or (jumps and re.search("[eEdD]-", above[-1]))
        ):
            raise self.error(
                message("ends in the middle of a number, {text}: the file is cut short", text=quoted(last)), indexes[-1]
            )

    def samples(self, start: int, count: float, columns: int = 1, spare: int = 0) -> np.ndarray:
        """The numbers from line `start`, which the header says are `count` rows. Up to `spare` more are kept."""
        if count > MAX_SAMPLES:
            raise self.too_long()
        indexes = self.run(start)
        values = self.numbers(indexes)
        rows, count = len(values) // columns, round(count)
        if rows < count:
            after = indexes[-1] + 1 if indexes else start
            if text := next((i for i in range(after, len(self.lines)) if not is_blank(self.lines[i])), None):
                cause = message(
                    "has {text} after only {rows} of the {count} samples in its header",
                    text=quoted(self.lines[text]),
                    rows=rows,
                    count=count,
                )
                raise self.error(cause, text)
            raise self.error(
                message("is cut short: its header gives {count} samples, and it holds {rows}", count=count, rows=rows)
            )
        if rows > count + spare or len(values) % columns:
            raise self.error(
                message("holds {held:g} samples, but its header gives {count}", held=len(values) / columns, count=count)
            )
        return values

    def columns(self, start: int, count: int) -> np.ndarray:
        """Rows of `count` numbers, from line `start` to the end of the file."""
        indexes = self.run(start)
        self.require_end(indexes[-1] + 1 if indexes else start)
        if not indexes:
            raise self.error(message("is cut short: it holds no samples"))
        table = self.table(indexes, [re.sub('[,;"]', " ", self.lines[index]) for index in indexes])
        if table.shape[1] != count:
            raise self.error(
                message("has {held} numbers, where the header gives {count} columns", held=table.shape[1], count=count),
                indexes[0],
            )
        if np.isnan(table[-1]).any():
            raise self.error(message("is not complete: the file is cut short"), indexes[-1])
        return table

    def require_end(self, start: int) -> None:
        """Lets a footer pass, but not more samples."""
        rest = [index for index in range(start, len(self.lines)) if not is_blank(self.lines[index])]
        rest = [index for index in rest if not is_summary(self.lines[index])]
        if any(is_numeric(self.lines[index]) or _DAMAGED_ROW.match(self.lines[index]) for index in rest):
            raise self.error(message("has {text} among the samples", text=quoted(self.lines[rest[0]])), rest[0])
