"""What a study returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from damperstudio.language import message
from damperstudio.model.dampers import BOUNDS
from damperstudio.model.errors import Ref
from damperstudio.model.model import TABLES, Model
from damperstudio.model.studies import Study

# Nested dictionaries whose leaves are floats or arrays, in SI, or else words.
Tree = dict[str, Any]


def sideways(peaks: Mapping[str, Any]) -> list[tuple[str, Tree]]:
    """Each building's name and results along each of its plan axes, leaving out twist."""
    return [(name, own) for name, axes in peaks["buildings"].items() for axis, own in axes.items() if axis != "twist"]


def largest(peaks: Mapping[str, Any], key: str) -> float:
    """Of a result by storey, over all of those."""
    return float(max(own[key].max() for _, own in sideways(peaks)))


def by_bound(history: "Result") -> dict[str, Tree]:
    """A history's numbers at each bound that it ran, the nominal first."""
    others = {bound: history["bounds"][bound] for bound in BOUNDS[1:]} if "bounds" in history else {}
    return {"nominal": history.numbers, **others}


class Notice(NamedTuple):
    """A warning about one item."""

    item: Ref
    text: str

    def __str__(self) -> str:
        return message("{item}: {text}", item=self.item, text=self.text)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Any]):
    """Reads as a mapping with the names that `--json` prints.

    `inputs` is the part of the model that it was computed from, so that it can be shown, and known to be stale, after
    any edit. `histories` holds the long arrays, with time along the first axis. `proposals` are models that the
    study offers, by label, the best first; `Study.adopted` takes one into the project.
    """

    inputs: Model
    numbers: Tree
    histories: Tree = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    proposals: dict[str, Model] = field(default_factory=dict)

    @property
    def study(self) -> Study:
        return self.inputs.studies[0]

    @property
    def scheme(self) -> str:
        return self.study.scheme_in(self.inputs)

    @property
    def warnings(self) -> list[str]:
        return [str(notice) for notice in self.notices]

    def unit_of(self, path: tuple[str, ...]) -> str:
        """The SI unit of the leaf at `path`."""
        return self.study.unit_of(path, self.inputs)

    def to_dict(self) -> Tree:
        """The numbers as plain lists and floats, with any warnings, and any proposals as a model file's tables."""
        proposals = {label: _proposed(model, self.inputs) for label, model in self.proposals.items()}
        extras = {"warnings": self.warnings, "proposals": proposals}
        return _plain(self.numbers) | {key: value for key, value in extras.items() if value}

    def __getitem__(self, key: str) -> Any:
        return self.numbers[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.numbers)

    def __len__(self) -> int:
        return len(self.numbers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.inputs == other.inputs and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return f"<Result of a {self.study.kind} study: {', '.join(self.numbers)}>"  # not shown


def _proposed(model: Model, inputs: Model) -> Tree:
    changed = [table for table in TABLES if model.items(table) and model.items(table) != inputs.items(table)]
    return {table: [item.to_keys() for item in model.items(table)] for table in changed}


def _plain(tree: Tree) -> Tree:
    return {key: _plain(node) if isinstance(node, dict) else np.asarray(node).tolist() for key, node in tree.items()}
