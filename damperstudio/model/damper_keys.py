"""The keys that dampers in storeys share with tuned masses."""

from typing import Annotated

from damperstudio.model.fields import ByLevel, PerLevel
from damperstudio.model.units import FORCE, LENGTH, STIFFNESS, VELOCITY

Count = Annotated[
    PerLevel, ByLevel("Device count", "This many equal devices work side by side.", at_least=0, whole=True)
]
BraceStiffness = Annotated[
    PerLevel | None,
    ByLevel(
        "Brace stiffness",
        "This is the axial stiffness of the brace in series with one device. Empty means rigid.",
        STIFFNESS,
        above=0,
    ),
]
ForceCapacity = Annotated[
    PerLevel | None,
    ByLevel(
        "Force capacity",
        "This is the maker's rated force of one device. Empty means that it is not checked.",
        FORCE,
        above=0,
        rare=True,
    ),
]
StrokeCapacity = Annotated[
    PerLevel | None,
    ByLevel(
        "Stroke capacity",
        "This is the maker's rated stroke, each way from rest. Empty means that it is not checked.",
        LENGTH,
        above=0,
        rare=True,
    ),
]
VelocityCapacity = Annotated[
    PerLevel | None,
    ByLevel(
        "Velocity capacity",
        "This is the maker's rated velocity. Empty means that it is not checked.",
        VELOCITY,
        above=0,
        rare=True,
    ),
]
ConnectionCapacity = Annotated[
    PerLevel | None,
    ByLevel(
        "Connection capacity",
        "One device's brace and ends stay elastic up to this axial force. Empty means that it is not checked.",
        FORCE,
        above=0,
        rare=True,
    ),
]
