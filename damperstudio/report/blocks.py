"""What a report is made of, apart from any toolkit. Every text in it is plain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from string import ascii_uppercase
from typing import Literal

from damperstudio.language import tr
from damperstudio.report.page import Figure, Table
from damperstudio.report.shapes import Scene
from damperstudio.version import __version__

PROGRAM = f"Damper Studio {__version__}"  # not shown: a name, the same in every language


@dataclass(frozen=True)
class Text:
    """A "chapter" or a "section" is a heading, which the contents list.

    An "appendix" becomes a chapter when `numbered`.
    """

    words: str
    style: Literal[
        "title", "chapter", "appendix", "section", "label", "body", "strong", "good", "bad", "caution", "small"
    ] = "body"


@dataclass(frozen=True)
class Drawing:
    title: str
    scene: Scene
    colour: int


@dataclass(frozen=True)
class Pictures:
    """`across` is the most in a row, and `height` that of each in 1/96 inch."""

    items: Sequence[Figure | Drawing]
    across: int = 2
    height: float = 240


class Contents:
    """Where the list of headings goes."""


class NewPage:
    """What follows starts a page."""


Block = Text | Table | Pictures | Contents | NewPage


@dataclass(frozen=True)
class Document:
    title: str
    author: str
    blocks: list[Block]


def numbered(blocks: Sequence[Block]) -> list[Block]:
    """With a number on each chapter, section, figure and titled table, and a letter on each appendix."""
    chapters, letters, figures, tables = count(1), iter(ascii_uppercase), count(1), count(1)
    mark, sections, done = "", count(1), list[Block]()
    for block in blocks:
        if isinstance(block, Text) and block.style in ("chapter", "appendix"):
            mark, sections = str(next(chapters)) if block.style == "chapter" else next(letters), count(1)
            label = mark if block.style == "chapter" else tr("Appendix {letter}", letter=mark)
            block = Text(f"{label}  {block.words}", "chapter")
        elif isinstance(block, Text) and block.style == "section":
            block = Text(f"{mark}.{next(sections)}  {block.words}", "section")
        elif isinstance(block, Table) and block.title:
            block = replace(block, title=tr("Table {number}. {title}", number=next(tables), title=block.title))
        elif isinstance(block, Pictures):
            items = [
                replace(e, title=tr("Figure {number}. {title}", number=next(figures), title=e.title))
                for e in block.items
            ]
            block = replace(block, items=items)
        done.append(block)
    return done
