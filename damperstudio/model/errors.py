"""The errors that reach the user. Each names an item and a cause."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

from damperstudio.language import message


class Ref(NamedTuple):
    """Points at one item of a model, such as Ref("damper", "V1")."""

    table: str
    name: str

    def __str__(self) -> str:
        titles = {
            "basis": message("The design basis"),
            "building": message('Building "{name}"', name=self.name),
            "damper": message('Damper "{name}"', name=self.name),
            "record": message('Record "{name}"', name=self.name),
            "scheme": message('Scheme "{name}"', name=self.name),
            "study": message('Study "{name}"', name=self.name),
        }
        return titles.get(self.table) or f'{self.table.capitalize()} "{self.name}"'


def table_noun(table: str) -> str:
    """What one item of a table is called, within a sentence."""
    nouns = (message("building"), message("damper"), message("record"), message("scheme"), message("study"))
    return next((noun for noun in nouns if noun == table), table)


class StudioError(Exception):
    """`item` is a model item, or words for something else, such as a file's name."""

    def __init__(self, item: Ref | str, cause: str) -> None:
        super().__init__(item, cause)
        self.item = item
        self.cause = cause

    def __str__(self) -> str:
        return message("{item}: {cause}", item=self.item, cause=self.cause)


class InputError(StudioError):
    """The model, a file or an argument is wrong."""


class ChangedElsewhere(InputError):
    """A save would overwrite what someone else has written."""


class MissingSections(InputError):
    """An imported model uses sections, `names`, whose shapes have to be given."""

    def __init__(self, item: Ref | str, cause: str, names: tuple[str, ...] = ()) -> None:
        super().__init__(item, cause)
        self.names = names


class AnalysisError(StudioError):
    """The input is valid, but no answer that can be trusted was found."""


class Stopped(Exception):
    """The user stopped a run."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Words that follow "no such thing": the likely meaning, or else what there is."""
    names = list(known)
    if close := difflib.get_close_matches(word, names, n=1):
        return message('did you mean "{name}"?', name=close[0])
    if not names:
        return message("there are none")
    listed = ", ".join(f'"{name}"' for name in names[:20]) + (", …" if len(names) > 20 else "")
    return message("choose from {names}", names=listed)
