"""A key whose value is a list of tables, such as a building's lines."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from damperstudio.language import message
from damperstudio.model.fields import Keys, Spec
from damperstudio.model.item import Part, build_kind


@dataclass(frozen=True)
class PartList(Spec):
    """A part with a `storeys` field is given its item's, so that its own per-storey lists can be read.

    `pasted` makes the parts from a spreadsheet's cells, and raises ValueError. `with_next` gives a list that may
    be empty one more part, from the parts so far and the item's keys.
    """

    part: type[Part]
    pasted: Callable[[str], Sequence[Part]] | None = None
    with_next: Callable[[Any, Keys], Sequence[Part]] | None = None

    def read(self, value: Any, keys: Keys) -> Any:
        if not isinstance(value, list | tuple) or not value:
            raise ValueError(message("must be a list of one or more tables"))
        parts = []
        for number, entry in enumerate(value, start=1):
            try:
                if isinstance(entry, Mapping) and "storeys" in self.part.model_fields:
                    if "storeys" in entry:
                        raise ValueError(message('unknown key "storeys"'))
                    entry = {**entry, "storeys": keys.get("storeys", 1)}
                parts.append(build_kind((self.part,), entry))
            except ValueError as error:
                raise ValueError(message("number {number}: {error}", number=number, error=error)) from None
        return tuple(parts)
