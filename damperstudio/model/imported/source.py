"""An imported building's file, kept whole, with what was made of it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from damperstudio.model.imported.bays import GridElevation, grid_elevations
from damperstudio.model.imported.description import Description

MODEL_ENDINGS = (".e2k", ".$et", ".s2k", ".$2k")


class Summary(NamedTuple):
    """What solving the file gave, in SI. Lists run from storey 1 upwards, or from the longest period."""

    base_mass: float
    storey_mass: tuple[float, ...]
    mass_centres: np.ndarray  # (storeys, 2)
    rigid_levels: tuple[bool, ...]  # from the base
    storey_stiffness: Mapping[str, tuple[float, ...]]  # by axis: shear over drift, under its own weight sideways
    first_modes: Mapping[str, tuple[float, float]]  # by axis: as `Building.rough_first_mode`
    periods: np.ndarray  # as the file's own modal case would find them
    mass_ratios: np.ndarray  # (3, modes) along x, along y and in twist
    nodes: int
    elements: int
    coordinates: int  # of the reduced building
    period_error: float  # the most that the reduction changes a period that matters, as a share
    cautions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ModelFile:
    """The file's bytes, kept whole, and what was made of them."""

    data: bytes
    description: Description
    summary: Summary

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()[:32]

    @property
    def ending(self) -> str:
        """That of a file exported from the same program."""
        return ".e2k" if self.description.program == "ETABS" else ".s2k"

    @cached_property
    def elevations(self) -> list[GridElevation]:
        return grid_elevations(self.description)

    @property
    def cautions(self) -> tuple[str, ...]:
        return *self.description.cautions, *self.summary.cautions

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, ModelFile) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)
