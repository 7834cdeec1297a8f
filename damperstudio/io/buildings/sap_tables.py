"""The tables of a SAP2000 text model: rows of Key=Value, which a final " _" continues."""

import re

from damperstudio.io.buildings.entries import Entry, Notation, Value
from damperstudio.io.buildings.labels import label_of
from damperstudio.language import message
from damperstudio.model.imported.description import ModelError

_TABLE = re.compile(r'TABLE:\s*"?([^"]*)"?', re.IGNORECASE)
_PAIR = re.compile(r'\s*([^\s="]+|"[^"]*")=("[^"]*"|[^\s"]*)')
_NUMERIC = (
    "JOINT COORDINATES",
    "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES",
    "FRAME SECTION PROPERTIES 01 - GENERAL",
)


def is_sap(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*TABLE:", text[:100_000]))


class SapTables:
    """`tables` has each one's rows by its name in capitals, as their first lines and their text.

    `last_lines` has the line on which each table ends, and `end` is that of END TABLE DATA.
    """

    def __init__(self, text: str) -> None:
        self.tables: dict[str, list[tuple[int, str]]] = {}
        self.last_lines: dict[str, int] = {}
        self.asked: set[str] = set()
        self.notation, self.end = Notation(), 0
        name, continues = "", False
        for line, content in enumerate(text.split("\n"), start=1):
            if not (content := content.strip()) or content[0] == "$":
                continue
            if self.end:
                raise ModelError(message("comes after END TABLE DATA; are two files joined?"), line)
            if content.upper() == "END TABLE DATA":
                self.end = line
                continue
            if heading := _TABLE.fullmatch(content):
                name = " ".join(heading[1].upper().split())
                self.tables.setdefault(name, [])
            elif continues:
                first, begun = self.tables[name].pop()
                self.tables[name].append((first, f"{begun[:-1]} {content}"))
            elif name:
                self.tables[name].append((line, content))
            continues, self.last_lines[name] = bool(name) and content.endswith(" _"), line
        if not self.end:
            raise ModelError(message("is cut short: it has no END TABLE DATA line"))
        self.notation.set_decimal_mark(
            value.text for table in _NUMERIC for row in self.rows(table) for value in row.values.values()
        )
        control = next(iter(self.rows("PROGRAM CONTROL")), None)
        if control is None or len(units := re.split(r"\s*[,;]\s*", control.text("CURRUNITS", ""))) < 2:
            raise ModelError(message("does not say its units: it needs the table PROGRAM CONTROL, with CurrUnits"))
        self.notation.set_units(units[0], units[1], control.line)

    def rows(self, table: str, noun: str = "") -> list[Entry]:
        """Each is labelled as a `noun` with the value of its first key, which it also has as NAME."""
        self.asked.add(table)
        return [self._entry(line, content, noun) for line, content in self.tables.get(table, ())]

    def _entry(self, line: int, content: str, noun: str) -> Entry:
        values, at = {}, 0
        while at < len(content):
            if not (pair := _PAIR.match(content, at)):
                raise ModelError(
                    message(
                        'has "{text}" where Key=Value should be; the file is damaged', text=content[at:].strip()[:20]
                    ),
                    line,
                )
            values[pair[1].strip('"').upper()], at = Value(pair[2].strip('"'), line), pair.end()
        name = next(iter(values.values()))
        label = label_of(noun, name.text) if noun else message("this row")
        return Entry(label, line, self.notation, {"NAME": name} | values)

    def by_name(self, table: str, noun: str) -> dict[str, Entry]:
        """By name in capitals."""
        found: dict[str, Entry] = {}
        for row in self.rows(table, noun):
            if found.setdefault(row.word("NAME"), row) is not row:
                raise row.error(message("is in {table} twice", table=table))
        return found
