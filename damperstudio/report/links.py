"""A device as link properties for ETABS or SAP2000: in U1, for one device with its brace."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from damperstudio.io.buildings.link_laws import SHARP
from damperstudio.language import message
from damperstudio.model.dampers import Damper
from damperstudio.model.devices import ViscoelasticDamper
from damperstudio.model.units import DAMPING, FORCE, MASS, NUMBER, STIFFNESS, TIME, Dimension
from damperstudio.report.effective import effective_properties

# Where a link needs a spring and the brace is rigid, the spring stretches by this share of the stroke at peak force.
RIGID_SHARE = 0.001


# The vendor's own names, which its forms have in English in every country.
_EXPONENTIAL, _BILINEAR = "Damper - Exponential", "Damper - Bilinear"  # not shown
_WEN, _LINEAR = "Plastic (Wen)", "Linear"  # not shown
_IN_SERIES = message("Linear, in series")
LINEAR_LINKS = (_LINEAR, _IN_SERIES)
RIGID_SPRING = message("Stiffness, for a rigid brace")


class LinkProperty(NamedTuple):
    """`link` and `name` are shown with `local`."""

    link: str
    name: str
    value: float
    dimension: Dimension


def link_properties(damper: Damper, place: int, force: float, stroke: float, velocity: float) -> Iterator[LinkProperty]:
    """The device's design peaks size the stand-in for a rigid brace, and set the effective properties."""
    own = damper.properties(place)
    value = {key: number for key, (number, _) in own.items()}
    brace = value.get("brace_stiffness")
    # A device that never moves is held to a stroke of a millimetre.
    spring = (
        message("Stiffness") if brace else RIGID_SPRING,
        brace or max(force, value.get("slip_force", 0.0)) / (RIGID_SHARE * max(stroke, 1e-3)),
        STIFFNESS,
    )
    rows: list[tuple[str, float, Dimension]]
    apart = False
    if damper.kind == "viscous":
        link, rows = (
            _EXPONENTIAL,
            [spring, (message("Damping"), *own["coefficient"]), (message("Damping exponent"), *own["exponent"])],
        )
    elif damper.kind == "oil":
        link, rows = _BILINEAR, [
            spring,
            (message('Initial damping coefficient'), value["coefficient"], DAMPING),
            (message('Yielded damping coefficient'), value["coefficient"] * value["post_relief_ratio"], DAMPING),
            (message('Linear force limit'), value["relief_force"], FORCE),
        ]  # fmt: skip
    elif damper.kind == "friction":
        link, rows = _WEN, [spring, *_yielding(value["slip_force"], 0.0)]
    elif damper.law == "wen":  # On a brace it is no longer Wen's law, so the brace is a link of its own.
        sharpness = float(damper.law_property("sharpness")[place])
        link, apart = _WEN, True
        rows = [
            (message("Stiffness"), *own["stiffness"]),
            *_yielding(value["yield_force"], value["hardening"], sharpness),
        ]
    elif damper.kind == "steel":
        first, second = (
            k / (1 + k / brace) if brace else k for k in (value["stiffness"], value["hardening"] * value["stiffness"])
        )
        link, rows = (
            _WEN,
            [(message("Stiffness"), first, STIFFNESS), *_yielding(value["yield_force"], second / first)],
        )
    else:
        if isinstance(damper, ViscoelasticDamper):
            value["stiffness"], value["coefficient"] = (float(each[place]) for each in damper.spring_and_dashpot())
        link, apart = _LINEAR, True
        rows = [
            (message("Effective stiffness"), value["stiffness"], STIFFNESS),
            (message("Effective damping"), value["coefficient"], DAMPING),
        ]
        rows += [(message("Joint mass at its free end"), value["mass"], MASS)] if "mass" in value else []
    if link != _LINEAR:
        in_series = spring[1] if damper.kind == "friction" else math.inf if apart else brace or math.inf
        effective = effective_properties(damper, place, stroke, velocity, in_series)
        rows += [
            (message("Effective stiffness"), effective.stiffness, STIFFNESS),
            (message("Effective damping"), effective.damping, DAMPING),
            (message("Effective values hold at a period of"), effective.period, TIME),
        ]
    yield from (LinkProperty(link, *row) for row in rows)
    if apart and brace:
        yield LinkProperty(_IN_SERIES, message("Effective stiffness"), brace, STIFFNESS)


def _yielding(force: float, ratio: float, sharpness: float = SHARP) -> list[tuple[str, float, Dimension]]:
    return [
        (message("Yield strength"), force, FORCE),
        (message("Post yield stiffness ratio"), ratio, NUMBER),
        (message("Yielding exponent"), sharpness, NUMBER),
    ]
