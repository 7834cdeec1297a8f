"""Cuts pasted or saved text into cells, and finds the headings and the rows of storeys among them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from damperstudio.io.cells import Rows, Unsaved, plain_characters, read_number
from damperstudio.io.storey_words import heading_role, is_base, level_of
from damperstudio.language import message
from damperstudio.model.errors import InputError

MAX_CELLS = 200_000
MAX_COLUMNS = 400
PASTED = message("Pasted table")
_WIDE_GAPS = r"\s{2,}"
_BLANKS = r"\s+(?![(\[])"
_PRINTED_CELL = re.compile(r"(?:[^\s(]|\([^()]*\)|\()+(?:(?<![)\]]) [(\[][^\s]+)?")
_WORDS_CELL = re.compile(r"\S+(?: \S+)*")
_VALUE_AND_UNIT = re.compile(r"([-+]?[\d.,][\d.,' ]*?(?:[eE][-+]?\d+)?) ?([^\W\d].{0,20})")


@dataclass(frozen=True)
class Grid:
    """`places` says where each row is in the file, such as "row 7". `headings` are empty where there are none."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    places: tuple[str, ...]


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "3.5 m". The unit may be empty."""
    match = None if _is_number(cell) or len(cell) > 60 else _VALUE_AND_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


def is_value(cell: str) -> bool:
    return isinstance(cell, Unsaved) or _is_number(split_unit(cell)[0])


def _is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def split_text(text: str, item: str) -> tuple[Rows, str]:
    """The cells, and what separates them."""
    text = re.sub(r"\r\r?\n?", "\n", plain_characters(text))
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return _split("\n" + text[declared.end() :], declared[1], item), declared[1]
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if len(lines) > MAX_CELLS:
        raise InputError(item, message("has more than the limit of {limit:,} cells", limit=MAX_CELLS))
    # One column with decimal commas, and so no separator, unless a heading has one too.
    one_column = all(_is_number(line) or not re.search(r"[,\d]", re.sub(r"[(\[].*", "", line)) for line in lines)
    best, most = "\t", 0.0
    for separator in () if one_column else ("\t", ";", "|", ",", _WIDE_GAPS, _BLANKS):
        rows = [row for row in _split(text, separator, item) if len(row) > 1 and any(row)]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if separator in ("\t", ";", "|") and 2 * sum(any(map(is_value, row)) for row in rows) >= _numeric(lines) > 0:
            best = separator
            break
        score = count + sum(len(row) == width and any(map(is_value, row)) for row in rows)
        if score > most and (separator == "," or best != "," or not _has_headings(text, item)):
            best, most = separator, score
    for pattern in {_WIDE_GAPS: (_WORDS_CELL, _PRINTED_CELL), _BLANKS: (_PRINTED_CELL,)}.get(best, ()):
        if lined_up := _by_position(text, pattern):
            return lined_up, "\t"
    return _split(text, best, item), best


def _by_position(text: str, cell_pattern: re.Pattern[str]) -> Rows | None:
    """The cells of a printout whose numbers stand in columns, so that a short row, as of units, has its gaps.

    None if the numbers are not lined up, or the headings cannot be matched with them.
    """
    lines = text.split("\n")
    cells = [[] if _is_remark(line) else list(cell_pattern.finditer(line)) for line in lines]
    valued = [index for index, row in enumerate(cells) if sum(is_value(cell[0]) for cell in row) > 1]
    counts = Counter(len(cells[index]) for index in valued)
    width = max(counts, key=lambda count: (counts[count], count), default=0)
    full = [cells[index] for index in valued if len(cells[index]) == width]
    spans = [(min(c.start() for c in own), max(c.end() for c in own)) for own in zip(*full, strict=True)]
    if not full or "\t" in text or any(one[1] >= other[0] for one, other in pairwise(spans)):
        return None
    rows, labelled = [], not any(_is_number(row[0][0]) and "." in row[0][0] for row in full)
    for index, (line, found) in enumerate(zip(lines, cells, strict=True)):
        if index < valued[0] and len(found) != width and _roles([cell[0] for cell in found]) > 1:
            found = list(_WORDS_CELL.finditer(line))
            if len(found) != width:
                return None
        row = [" ".join(cell[0].split()) for cell in found]
        if index < valued[0] and len(row) == width - 1 and labelled:
            row = ["", *row]  # labels have no unit, however the others are spaced
        elif 0 < len(row) < width:
            places = [min(range(width), key=lambda n: abs(sum(spans[n]) - sum(cell.span()))) for cell in found]
            by_place = dict(zip(places, row, strict=True))
            row = [by_place.get(n, "") for n in range(width)] if len(by_place) == len(row) else []
        if len(row) != width and (index in valued or (found and all(cell[0][0] in "([" for cell in found))):
            return None
        is_text = len(row) != width or (index > valued[-1] and not any(map(is_value, row)))
        rows.append([" ".join(line.split())] if is_text else row)
    return rows


def _is_remark(line: str) -> bool:
    """Such as "Total mass (t): 1870"."""
    return re.search(r"[^\W\d].*[:=]", line) is not None


def _numeric(lines: list[str]) -> int:
    return sum(re.search(r"\d\W*$|\d[\t;|,]", line) is not None for line in lines)


def _has_headings(text: str, item: str) -> bool:
    """Whether commas divide a row into known headings."""
    return any(_roles(row) > 1 for row in _split(text, ",", item)[:30])


def _split(text: str, separator: str, item: str) -> Rows:
    if len(separator) > 1:
        rows = [re.split(separator, line.strip()) for line in text.split("\n")]
    else:
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
        except (csv.Error, ValueError):
            raise InputError(
                item, message("is not a table: it has an unclosed quotation mark, or a very long cell")
            ) from None
    return [[" ".join(cell.split()).removeprefix("'") for cell in row] for row in rows]


def _roles(cells: list[str]) -> int:
    """How many different things these cells name, if they could be headings."""
    if any(map(_is_number, cells)):
        return 0
    return len({heading_role(cell[:200]) for cell in cells if level_of(cell) is None} - {None, ""})


def heading_score(rows: Rows) -> int:
    return max(map(_roles, rows[:50]), default=0)


def find_grid(rows: Rows, item: str, separator: str = "\t") -> Grid:
    if len(rows) * max(map(len, rows), default=0) > MAX_CELLS or max(map(len, rows), default=0) > MAX_COLUMNS:
        raise InputError(
            item,
            message(
                "has more than the limit of {limit:,} cells, or {columns} columns", limit=MAX_CELLS, columns=MAX_COLUMNS
            ),
        )
    is_turned, across = False, _transposed(rows)
    if heading_score(across) > max(heading_score(rows), 1):
        is_turned, rows, separator = True, across, "\t"
    numbered = [(number, row) for number, row in enumerate(rows, 1) if any(row) and not _is_rule(row)]
    first = _first_storey([row for _, row in numbered])
    if first is None:
        raise InputError(item, message("holds no rows of numbers") if numbered else message("is empty"))
    body = numbered[first:]
    width = max(len(row) for _, row in numbered)
    head = _heading_rows([row for _, row in numbered[:first]], body[0][1])
    _check_widths(item, head, body, separator)
    headings = _joined([row + [""] * (width - len(row)) for row in head], width)
    cells = [row + [""] * (width - len(row)) for _, row in body]
    kept = [column for column in range(width) if headings[column] or any(row[column] for row in cells)]
    return Grid(
        tuple(headings[column] for column in kept),
        tuple(tuple(row[column] for column in kept) for row in cells),
        tuple(message("column {number}" if is_turned else "row {number}", number=number) for number, _ in body),
    )


def _transposed(rows: Rows) -> Rows:
    width = max(map(len, rows), default=0)
    rows = [row for row in rows if sum(map(bool, row)) > 1]
    return [[row[column] if column < len(row) else "" for row in rows] for column in range(width)]


def _is_rule(row: list[str]) -> bool:
    return re.fullmatch(r"[-=_+:]{3,}", "".join(row)) is not None and any(len(cell) > 2 for cell in row)


def _first_storey(rows: Rows) -> int | None:
    """The first row of numbers under the best row of headings, or a row above that which names a storey."""
    valued = [index for index, row in enumerate(rows) if any(map(is_value, row))]
    if not valued:
        return None
    scores = [_roles(row) for row in rows[: min(valued[-1], 50)]]
    if max(scores, default=0) > 1:
        start = scores.index(max(scores)) + 1
    else:
        usual = Counter(sum(map(bool, rows[index])) for index in valued).most_common(1)[0][0]
        start = next(
            index
            for index in valued
            if sum(map(bool, rows[index])) >= usual or _is_number(rows[index][0]) or _names_storey(rows[index])
        )
        return start - 1 if start and _names_storey(rows[start - 1]) else start
    return next(index for index in range(start, len(rows)) if index in valued or _names_storey(rows[index]))


def _names_storey(row: list[str]) -> bool:
    label = next(filter(None, row))
    return level_of(label) is not None or is_base(label)


def _heading_rows(above: Rows, first_storey: list[str]) -> Rows:
    """The row that names the most, and any between it and the numbers. Rows above it are titles."""
    scores = [_roles(row) for row in above]
    if not above or (max(scores) <= 1 and sum(map(bool, above[-1])) == 1 < sum(map(bool, first_storey))):
        return []
    start = max(range(len(above)), key=lambda index: (scores[index], sum(map(bool, above[index])), index))
    return above[start:] if scores[start] else above[-1:]


def _check_widths(item: str, head: Rows, body: list[tuple[int, list[str]]], separator: str) -> None:
    """Where the separator may also be inside a cell, a wrong count means that the columns have slipped."""
    if separator in ("\t", ";", "|"):
        return
    valued = [(number, row) for number, row in body if any(map(is_value, row))]
    width = Counter(len(row) for _, row in valued).most_common(1)[0][0] if valued else 0
    if separator == _WIDE_GAPS and any(1 < len(row) < len(head[0]) for row in head[1:]):
        raise InputError(
            item, message("has a row of units that is not lined up with its columns: separate the cells with tabs")
        )
    if head and separator != _BLANKS:
        width = len(head[0])
    elif any(len(row) != width for row in head):
        raise InputError(
            item, message("has headings that do not match its columns: separate the cells with tabs or commas")
        )
    for number, row in valued:
        if any(row[width:]) or (len(row) < width and separator != "," and not is_base(row[0])):
            fix = (
                message("remove commas from its numbers, or quote them")
                if separator == ","
                else message("separate them with tabs")
            )
            raise InputError(
                item,
                message(
                    "row {number} has {count} cells, where the table has {width} columns: {fix}",
                    number=number,
                    count=len(row),
                    width=width,
                    fix=fix,
                ),
            )


def _joined(head: Rows, width: int) -> list[str]:
    """One heading for each column, with the lower rows in brackets. A merged cell spans the empty ones after it."""
    headings, spanning = [], ""
    for column in range(width):
        top, *lower = [row[column][:200] for row in head] or [""]
        spanning = top or (spanning if any(lower) else "")
        headings.append(
            " ".join(
                [spanning, *(cell if cell[0] in "([" else f"[{cell}]" for cell in lower if cell.strip("-"))]
            ).strip()
        )
    return headings
