"""The records of an ETABS text model: a keyword, some names, and then keys with their values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from damperstudio.io.buildings.entries import Entry, Notation, Value
from damperstudio.io.buildings.labels import label_of
from damperstudio.language import message
from damperstudio.model.imported.description import ModelError

_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_KEY = re.compile(r'[A-Za-z][\w/]*|"SPRINGK[123]"')
# After any other key, a word with no quotes is the next key.
_TAKES_A_WORD = ("TYPE", "DIAPH")
_FREE_TEXT = ("TITLE1", "TITLE2", "PROJECTINFO")


class Record(NamedTuple):
    line: int
    text: str  # after the keyword

    @property
    def raw_words(self) -> list[str]:
        if self.text.count('"') % 2:
            raise ModelError(message("has a quote that is never closed; the file is damaged"), self.line)
        return _WORD.findall(self.text)

    @property
    def words(self) -> list[str]:
        return [word.strip('"') for word in self.raw_words]


def is_etabs(text: str) -> bool:
    return bool(re.search(r'(?im)^\s*(PROGRAM\s*"?ETABS|STORY\s*")', text[:100_000]))


class EtabsText:
    """`records` are by keyword. `end` is the line of END, and `comments_end` that of ENDCOMMENTS, if any."""

    def __init__(self, text: str) -> None:
        self.records: dict[str, list[Record]] = {}
        self.asked: set[str] = set()
        self.end = self.comments_end = 0
        in_comments = False
        for line, content in enumerate(text.split("\n"), start=1):
            if not (content := content.strip()):
                continue
            first = _KEY.match(content)
            keyword = first[0].upper() if first else ""
            if in_comments or keyword == "STARTCOMMENTS":
                in_comments = keyword != "ENDCOMMENTS"
                self.comments_end = line
            elif content.upper() == "END" or content.upper().startswith("$ END OF MODEL"):
                self.end = self.end or line
            elif content[0] == "$":
                continue
            elif self.end:
                raise ModelError(message("comes after the END of the model; are two files joined?"), line)
            elif not first:
                raise ModelError(
                    message('starts with "{text}", which is no keyword; the file is damaged', text=content[:20]), line
                )
            elif keyword not in _FREE_TEXT:
                self.records.setdefault(keyword, []).append(Record(line, content[first.end() :]))
        if not self.end:
            raise ModelError(message("is cut short: it has no END line"))
        self.notation = Notation()
        numeric = (self.records.get(key, ()) for key in ("STORY", "MATERIAL", "POINT", "FRAMESECTION", "SHELLPROP"))
        self.notation.set_decimal_mark(word for records in numeric for record in records for word in record.raw_words)
        units = {tuple(word.upper() for word in record.words[:2]): record.line for record in self.all("UNITS")}
        if len(units) != 1 or len(names := next(iter(units))) != 2:
            raise ModelError(
                message("must have one UNITS line, with a force and a length"), max(units.values(), default=0)
            )
        self.notation.set_units(names[0], names[1], units[names])

    def all(self, keyword: str) -> list[Record]:
        self.asked.add(keyword)
        return self.records.get(keyword, [])

    def entry(self, record: Record, noun: str, names: int) -> tuple[tuple[str, ...], Entry]:
        """A record's first words, which name it, and its keys. With no `names`, the `noun` is its whole label."""
        words = record.raw_words
        if len(words) < names:
            raise ModelError(message("a name is missing; the file is damaged"), record.line)
        own = tuple(word.strip('"') for word in words[:names])
        label = label_of(noun, *own) if own else noun
        entry, key = Entry(label, record.line, self.notation), ""
        for word in words[names:]:
            last = entry.values.get(key)
            is_bare_value = (
                last is not None and not last.text and (key in _TAKES_A_WORD or word.upper() in ("YES", "NO"))
            )
            if _KEY.fullmatch(word) and not is_bare_value:
                key = word.strip('"').upper()
                entry.values[key] = Value("", record.line)
            elif last is None:
                raise entry.error(message("has {word} where a key should be; the file is damaged", word=word))
            elif last.text.upper() == "UNIFLOADSET":
                entry.values["SET"] = Value(word.strip('"'), record.line)
            else:  # A second value makes a text that is no number, and no name.
                entry.values[key] = Value(f"{last.text} " * bool(last.text) + word.strip('"'), record.line)
        return own, entry

    def each(self, keyword: str, noun: str, names: int = 1) -> Iterator[tuple[tuple[str, ...], Entry]]:
        return (self.entry(record, noun, names) for record in self.all(keyword))

    def merged(self, keyword: str, noun: str, names: int) -> dict[tuple[str, ...], Entry]:
        """The records of one object add up."""
        found: dict[tuple[str, ...], Entry] = {}
        for own, entry in self.each(keyword, noun, names):
            found.setdefault(own, entry).values.update(entry.values)
        return found

    def by_name(self, keyword: str, noun: str) -> dict[str, Entry]:
        """By name in capitals. Each entry has its own spelling of that as NAME."""
        found = {}
        for (name,), entry in self.merged(keyword, noun, 1).items():
            entry.values["NAME"] = Value(name, entry.line)
            found[name.upper()] = entry
        return found

    def options(self, *keywords: str) -> Entry:
        """All the keys of records that have no name."""
        found = Entry(keywords[0], 0, self.notation)
        for keyword in keywords:
            for _, entry in self.each(keyword, keyword, 0):
                found.values.update(entry.values)
                found.line = found.line or entry.line
        return found
