"""An earthquake level as a design basis lists it."""

from typing import Annotated

from damperstudio.model.fields import Number, Text
from damperstudio.model.item import Part
from damperstudio.model.option_labels import option_words
from damperstudio.model.units import PERCENT, ROTATION, UnitSystem


class GivenLevel(Part):
    """A level as the engineer gives it. What is left empty is the code's, for a level of that name."""

    title = "Earthquake level"

    name: Annotated[str, Text("Name", "A name that the code has changes that level. Any other name adds a level.")]
    factor: Annotated[
        float | None,
        Number(
            "Spectrum factor",
            "The design spectrum is multiplied by this. Empty takes the code's value.",
            above=0,
            at_most=20,
        ),
    ] = None
    drift_limit: Annotated[
        float | None,
        Number(
            "Allowable drift",
            "This is the allowable storey drift ratio at this level. Empty takes the code's value.",
            PERCENT,
            above=0,
            below=1,
        ),
    ] = None
    beam_rotation_limit: Annotated[
        float | None,
        Number(
            "Allowable beam rotation",
            "This is the allowable plastic rotation of a beam's hinge. Empty means that it is not checked.",
            ROTATION,
            above=0,
            below=1,
        ),
    ] = None
    column_rotation_limit: Annotated[
        float | None,
        Number(
            "Allowable column rotation",
            "This is the allowable plastic rotation of a column's hinge. Empty means that it is not checked.",
            ROTATION,
            above=0,
            below=1,
        ),
    ] = None

    def summary(self, units: UnitSystem) -> str:
        return option_words(self.name)
