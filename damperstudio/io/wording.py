"""Small parts of the readers' errors and notes."""

from collections.abc import Callable, Sequence
from functools import reduce

from damperstudio.language import Message, message


def with_initial(case: Callable[[str], str], words: str) -> Message:
    """With the first letter of its English in this case. A translation is as it was."""
    changed = Message(case(words[:1]) + words[1:])
    changed.template, changed.values = "{words}", {"words": words}
    return changed


def all_of(parts: Sequence[str]) -> str:
    """With "and" between each and the next."""
    return reduce(lambda one, other: message("{one} and {other}", one=one, other=other), parts)


def said_of(place: str, cause: str) -> Message:
    """Such as "line 7 has no number". English runs on from the place, where a translation sets the cause apart."""
    said = Message(f"{place} {cause}")
    said.template, said.values = "{place}: {cause}", {"place": place, "cause": cause}
    return said


def sheet_item(item: str, sheet: str) -> str:
    return message('{item}, sheet "{sheet}"', item=item, sheet=sheet)
