"""Finds the block of numbers in a plain file, whatever its separators, decimal mark, titles and footer."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from damperstudio.io.cells import decimal_marks, read_number
from damperstudio.io.records.sampling import LONGEST_STEP
from damperstudio.io.records.source import (
    HEADER_LINES,
    HEADER_WIDTH,
    MAX_NUMBERS,
    MAX_SAMPLES,
    Source,
    is_blank,
    is_number,
    is_numeric,
    is_summary,
    quoted,
    split_numbers,
    to_float,
)
from damperstudio.io.records.words import heading_quantity, stated_unit
from damperstudio.language import message
from damperstudio.model.errors import InputError

_MISSING = re.compile(r"[-+]?(?:nan|inf\w*)|null|none|n/?a|#[A-Z/0]+[!?]|#N/A|\*+", re.IGNORECASE)
_DECIMAL_COMMAS = re.compile(r"\s*+(?:[-+]?\d*+(?:,\d++)?(?:[eEdD][-+]?\d++)?(?:\s++|$|(?=[-+]\d)))++")
_COMMENT = re.compile(r"\s*(?:# |%|//|!|\*[A-Za-z])")
_COMPONENT = re.compile(
    r"(?:[nsewudxyzltvho]|n-?s|e-?[wo]|u-?d|up|[hbe][nlhg][enz]|[南东東上][北西下]|남북|동서|상하|수직|연직"
    r"|(?:ch|col|gm|eq|rec|nor[dt]|east|est|ost|vert|long|trans)[-a-z]*)[-_]?\d*(?: ?[(\[].*)?",
    re.IGNORECASE,
)
_MOST_NUMERIC_TITLES = 3


@dataclass(frozen=True, eq=False)
class Table:
    """`values` has NaN below the end of a short column. `indexes` are the lines of its rows.

    `headings` has one entry for each column, or is empty. `titles` is all other text above the numbers.
    `step` is a number that could be the time step, and stands with the count in place of a header.
    """

    values: np.ndarray
    indexes: list[int]
    headings: list[str]
    titles: str
    delimiter: str | None
    notes: tuple[str, ...]
    had_text_columns: bool
    step: float | None


def read_table(source: Source) -> Table:
    remarks = _clear_text_columns(source)
    indexes = _block(source)
    indexes, top = _without_count(source, indexes)
    notes: tuple[str, ...] = (
        message("{text} at its top gives the number of samples, and was not read as data", text=quoted(" ".join(top))),
    ) * bool(top)
    delimiter = _delimiter(source, indexes)
    values = _values(source, indexes, delimiter)
    filled = ~np.isnan(values).all(axis=0)
    above = [line for line in source.lines[: indexes[0]][-HEADER_LINES:] if not is_blank(line)]
    headings, titles = _headings(above, delimiter, filled)
    if filled.sum() == 1 and len(gaps := np.flatnonzero(np.diff(indexes) > np.diff(indexes).min(initial=9))):
        notes += (
            message("{place} is blank, and was not counted as a sample", place=source.place(indexes[gaps[0]] + 1)),
        )
    if headings and delimiter:
        every = _heading_cells(above[-1], delimiter, np.ones_like(filled))
        unread = [name for name, kept in zip(every, filled, strict=False) if name and not kept]
        notes += tuple(
            message("its column {name} holds no numbers, and is no channel", name=quoted(name)) for name in unread[:5]
        )
    titles = [line[:HEADER_WIDTH] for line in titles]
    return Table(values[:, filled], indexes, headings, "\n".join(titles), delimiter, notes, remarks, _step_among(top))


def _clear_text_columns(source: Source) -> bool:
    """Empties the columns that hold remarks beside the numbers, and says whether there were any."""
    sample = source.lines[:HEADER_LINES] + source.lines[HEADER_LINES :: len(source.lines) // 300 + 1]
    sample = [line for line in sample if 0 < len(line) < HEADER_WIDTH]
    delimiter = next((mark for mark in "\t;," if 2 * sum(mark in line for line in sample) > len(sample)), None)
    if delimiter is None:
        return False

    def samples_in(cells: list[str]) -> set[int]:
        """The columns with numbers, if there are enough for a time and a sample."""
        columns = {column for column, cell in enumerate(cells) if is_number(cell.replace(",", "."))}
        return columns if len(columns) > 1 else set()

    rows = [cells for line in sample if samples_in(cells := _cells(line, delimiter))]
    width = min(map(len, rows[len(rows) // 2 :]), default=0)
    texts = {column for cells in rows for column, cell in enumerate(cells[:width]) if cell and not is_numeric(cell)}
    texts -= {column for cells in rows for column in samples_in(cells)}
    if not texts:
        return False
    for index, line in enumerate(source.lines):
        if samples_in(cells := _cells(line, delimiter)):
            kept = ["" if column in texts else cell for column, cell in enumerate(cells)]
            source.lines[index] = delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in kept)
    return True


def _words(line: str) -> list[str]:
    """Roughly, before the separator is known."""
    line = line[:HEADER_WIDTH]
    if "." not in line and re.search(r'[;\t"]|\d +[-+\d]', line.strip()):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    return split_numbers(re.sub('[,;|"]', " ", line))


def _block(source: Source) -> list[int]:
    """The longest run of numeric lines. Nothing outside it may look like a sample."""
    if len(source.lines) > MAX_SAMPLES + HEADER_LINES and sum(map(bool, source.lines)) > MAX_SAMPLES + HEADER_LINES:
        raise source.too_long()
    runs: list[list[int]] = [[]]
    texts = []
    for index, line in enumerate(source.lines):
        if is_numeric(line):
            runs[-1].append(index)
        elif not is_blank(line):
            texts.append(index)
            if runs[-1]:
                runs.append([])
    block = max(runs, key=len)
    if not block:
        raise source.error(
            message("is not a record in a known format, and holds no rows of plain numbers")
            if texts
            else message("is empty")
        )
    width = len(_words(source.lines[block[len(block) // 2]]))
    before = [index for index in texts if index < block[0]]
    after = texts[len(before) :]
    earlier = [index for run in runs if run and run[0] < block[0] for index in run]
    faults = [index for index in before[-3:] + after[:1] if _is_damaged_row(source.lines[index], width)]
    if earlier:
        alike = any(len(_words(source.lines[index])) == width for index in earlier)
        if len(earlier) > _MOST_NUMERIC_TITLES or (alike and not heading_quantity(source.lines[before[-1]][:200])):
            faults.append(next(index for index in before if index > earlier[0]))
    if any(run and run[0] > block[0] for run in runs) or sum(
        _is_damaged_row(source.lines[i], width) for i in after[:9]
    ):
        faults.append(after[0])
    if faults:
        cause = message(
            "has {text} among the samples: mend it, or keep one record to a file",
            text=quoted(source.lines[min(faults)]),
        )
        raise source.error(cause, min(faults))
    return block


def _is_damaged_row(line: str, width: int) -> bool:
    """Whether a line beside the block is a row of samples with a fault, and so no title or footer."""
    words = _words(line)
    numbers = [word for word in words if is_number(word)]
    others = [word for word in words if not is_number(word)]
    if not others or is_summary(line) or _COMMENT.match(line):
        return False
    if all(_MISSING.fullmatch(word) for word in others):
        return bool(numbers) or not others[0].startswith("*")
    if len(numbers) == width > 1 and re.search(r"[,;\t]", line) and len(others) == 1 and to_float(numbers[0]) == 0:
        return True
    if len(others) > 1 or len(words) > width + 1:
        return False
    if re.match(r"[-+]?\d*\.\d|[-+]\d|\S?[-+]?\d*\.\d+(?:[eE][-+]?\d+)?$", others[0]):
        return True
    starts_as_data = is_number(words[0]) and not re.fullmatch(r"[1-9]\d*", words[0])
    return len(numbers) > 2 or (starts_as_data and len(words) >= width and heading_quantity(others[0]) != "time")


def _without_count(source: Source, indexes: list[int]) -> tuple[list[int], list[str]]:
    """Some files open with the number of samples, and perhaps the step, with no words to say so.

    Returns the lines of the samples, and the numbers above them.
    """
    if len(indexes) < 12:
        return indexes, []
    rows = [_words(source.lines[index]) for index in indexes[:12]]
    if all(word.lstrip("+-").isdigit() for row in rows[2:] for word in row) and _step_among(rows[0]) is None:
        return indexes, []
    width, last = len(rows[-1]), len(_words(source.lines[indexes[-1]]))
    for skip in (1, 2):
        words = [word for row in rows[:skip] for word in row]
        left = len(indexes) - skip
        if len(words) <= 3 and {str(left), str((left - 1) * width + last)} & set(words):
            return indexes[skip:], words
    return indexes, []


def _step_among(words: list[str]) -> float | None:
    """The one number beside the count that is small enough."""
    small = [number for word in words if is_number(word) and 0 < (number := to_float(word)) <= LONGEST_STEP]
    return small[0] if len(small) == 1 and len(words) > 1 else None


def _delimiter(source: Source, indexes: list[int]) -> str | None:
    """None stands for blanks."""
    lines = [source.lines[index][: 10 * HEADER_WIDTH] for index in indexes[:: len(indexes) // 2000 + 1]]
    text = "\n".join(lines)
    bare = re.sub(r'"[^"\n]*"', "0", text)
    if found := [mark for mark in ";|" if mark in bare]:
        return found[0]
    if "\t" in bare and not re.search(r",\s|\s,\D", bare):
        return "\t"
    if "," not in bare:
        return None
    if "." in text or '"' in text or not all(_DECIMAL_COMMAS.fullmatch(line) for line in lines):
        return ","
    if re.search(r"\d +[-+\d]|,0\d|-0,|[eEdD]", text):
        return None
    above = [line for line in source.lines[: indexes[0]] if not is_blank(line)]
    if (
        above
        and re.fullmatch(r"[^,]+,[^,]+", above[-1])
        and heading_quantity(above[-1].split(",")[0]) in ("time", "index")
    ):
        return ","
    index = next(index for index in indexes if "," in source.lines[index])
    cause = message(
        "has {text}, which may be one number or two: use decimal points, or semicolons",
        text=quoted(source.lines[index]),
    )
    raise source.error(cause, index)


def _values(source: Source, indexes: list[int], delimiter: str | None) -> np.ndarray:
    lines = [source.lines[index] for index in indexes]
    text = "\n".join(lines)
    if text.count(delimiter or ",") > MAX_NUMBERS:
        raise source.too_long()
    if delimiter != "," and "," in text and "." not in text and re.search(r"(?<!\d)0,|,(?!\d{3}(?!\d))", text):
        text = text.replace(",", ".")
    mark = re.escape(delimiter or "\t")
    grouped = "'" in text or ("," in text and (delimiter != "," or '"' in text))
    has_gaps = delimiter and re.search(rf'{mark}[ "]*{mark}|^[ "]*{mark}|{mark}[ "]*$|\d +\d', text, re.MULTILINE)
    blanked = text.replace(delimiter or " ", " ").replace('"', " ").split("\n")
    if not grouped and not has_gaps:
        return source.table(indexes, blanked)
    try:
        return _cell_values(source, indexes, lines, delimiter)
    except InputError:
        # Tabs may only line the numbers up, as blanks do.
        if grouped or delimiter != "\t" or source.noun != "line" or len({len(row.split()) for row in blanked[:-1]}) > 1:
            raise
        return source.table(indexes, blanked)


def _cell_values(source: Source, indexes: list[int], lines: list[str], delimiter: str | None) -> np.ndarray:
    """The slow way, for empty cells and grouped thousands."""
    rows = [_cells(line, delimiter) for line in lines]
    width = max(map(len, rows))
    if width * len(rows) > MAX_NUMBERS:
        raise source.too_long()
    marks = decimal_marks(cell for row in rows for cell in row)
    # Unless the file keeps to one decimal mark, each cell must show its own.
    decimals = marks if len(marks) == 1 else {".", ","} if any("," in cell for row in rows for cell in row) else {"."}
    values = np.full((len(rows), width), np.nan)
    for row, (index, cells) in enumerate(zip(indexes, rows, strict=True)):
        for column, cell in enumerate(cells):
            if cell:
                readings = {read_number(cell, mark) for mark in decimals} - {None}
                if len(readings) != 1:
                    cause = message(
                        "has {text}, whose decimal mark is in doubt: use points only"
                        if readings
                        else "has {text}, which is not a number",
                        text=quoted(cell),
                    )
                    raise source.error(cause, index)
                values[row, column] = readings.pop()
    empty = np.isnan(values)
    if len(holes := np.argwhere(empty[:-1] & ~empty[1:])):
        raise source.error(message("has no number in column {number}", number=holes[0, 1] + 1), indexes[holes[0, 0]])
    written = [" ".join(cell for cell in row if cell) for row in rows[-12:]]
    if all(is_number(word) for line in written for word in line.split()):
        source.check_last_number(indexes, written)
    return values


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(
            csv.reader([line if delimiter else line.strip()], delimiter=delimiter or " ", skipinitialspace=True)
        )
    else:
        cells = line.split(delimiter)
    return [cell.strip().lstrip("'") for cell in cells]


def _headings(above: list[str], delimiter: str | None, filled: np.ndarray) -> tuple[list[str], list[str]]:
    """The last line of text if it has a word for each column, joined to the one before if it gives only units."""
    rows = [_heading_cells(line, delimiter, filled) for line in above[-2:]]
    if not rows or len(rows[-1]) < 2:
        return [], above
    units = all(re.fullmatch(r"[(\[].*[)\]]|m?s|secs?|-?|c?m(/s)?", cell) or stated_unit(cell) for cell in rows[-1])
    if len(rows) == 2 and rows[0] and units:
        names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(*rows, strict=True)]
        return names, above[:-2]
    if re.search(r"[=:] *[-\d.]", above[-1]) or not _could_head(rows[-1], delimiter):
        return [], above
    return rows[-1], above[:-1]


def _could_head(cells: list[str], delimiter: str | None) -> bool:
    """Between blanks, a title may have as many words as there are columns by chance."""
    if delimiter:
        return sum(map(bool, cells)) > 1 or bool(heading_quantity(cells[-1]))
    known = [bool(heading_quantity(cell) or _COMPONENT.fullmatch(cell)) for cell in cells]
    return all(known) or heading_quantity(cells[0]) in ("time", "index", "a spectrum")


def _heading_cells(line: str, delimiter: str | None, filled: np.ndarray) -> list[str]:
    line = re.sub(r"^ *(?:#|%|//|!) *(?=\w)", "", line[: 50 * HEADER_WIDTH])
    cells = _cells(line, delimiter) if delimiter else []
    if len(cells) > 1 and not any(cells[len(filled) :]):
        cells += [""] * len(filled)
        return [cell[:200] for cell, kept in zip(cells, filled, strict=False) if kept]
    line = line.strip()
    for cells in (re.split(r"\s*[\t,;]\s*|\s{2,}", line), re.findall(r"\S+(?: *(?:\([^()]*\)|\[[^\[\]]*\]))?", line)):
        if len(cells) == filled.sum():
            return [cell.strip('"')[:200] for cell in cells]
    return []
