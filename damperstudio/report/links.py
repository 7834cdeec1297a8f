"""A device as link properties for ETABS or SAP2000: in U1, for one device with its brace."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from damperstudio.io.buildings.link_laws import SHARP
from damperstudio.model.dampers import Damper
from damperstudio.model.devices import ViscoelasticDamper
from damperstudio.model.units import DAMPING, FORCE, MASS, NUMBER, STIFFNESS, TIME, Dimension
from damperstudio.report.effective import effective_properties

# Where a link needs a spring and the brace is rigid, the spring stretches by this share of the stroke at peak force.
RIGID_SHARE = 0.001


class LinkProperty(NamedTuple):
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
        "Stiffness" if brace else "Stiffness, for a rigid brace",
        brace or max(force, value.get("slip_force", 0.0)) / (RIGID_SHARE * max(stroke, 1e-3)),
        STIFFNESS,
    )
    rows: list[tuple[str, float, Dimension]]
    apart = False
    if damper.kind == "viscous":
        link, rows = (
            "Damper - Exponential",
            [spring, ("Damping", *own["coefficient"]), ("Damping exponent", *own["exponent"])],
        )
    elif damper.kind == "oil":
        link, rows = "Damper - Bilinear", [
            spring,
            ("Initial damping coefficient", value["coefficient"], DAMPING),
            ("Yielded damping coefficient", value["coefficient"] * value["post_relief_ratio"], DAMPING),
            ("Linear force limit", value["relief_force"], FORCE),
        ]  # fmt: skip
    elif damper.kind == "friction":
        link, rows = "Plastic (Wen)", [spring, *_yielding(value["slip_force"], 0.0)]
    elif damper.law == "wen":  # On a brace it is no longer Wen's law, so the brace is a link of its own.
        sharpness = float(damper.law_property("sharpness")[place])
        link, apart = "Plastic (Wen)", True
        rows = [("Stiffness", *own["stiffness"]), *_yielding(value["yield_force"], value["hardening"], sharpness)]
    elif damper.kind == "steel":
        first, second = (
            k / (1 + k / brace) if brace else k for k in (value["stiffness"], value["hardening"] * value["stiffness"])
        )
        link, rows = (
            "Plastic (Wen)",
            [("Stiffness", first, STIFFNESS), *_yielding(value["yield_force"], second / first)],
        )
    else:
        if isinstance(damper, ViscoelasticDamper):
            value["stiffness"], value["coefficient"] = (float(each[place]) for each in damper.spring_and_dashpot())
        link, apart = "Linear", True
        rows = [
            ("Effective stiffness", value["stiffness"], STIFFNESS),
            ("Effective damping", value["coefficient"], DAMPING),
        ]
        rows += [("Joint mass at its free end", value["mass"], MASS)] if "mass" in value else []
    if link != "Linear":
        in_series = spring[1] if damper.kind == "friction" else math.inf if apart else brace or math.inf
        effective = effective_properties(damper, place, stroke, velocity, in_series)
        rows += [
            ("Effective stiffness", effective.stiffness, STIFFNESS),
            ("Effective damping", effective.damping, DAMPING),
            ("Effective values hold at a period of", effective.period, TIME),
        ]
    yield from (LinkProperty(link, *row) for row in rows)
    if apart and brace:
        yield LinkProperty("Linear, in series", "Effective stiffness", brace, STIFFNESS)


def _yielding(force: float, ratio: float, sharpness: float = SHARP) -> list[tuple[str, float, Dimension]]:
    return [
        ("Yield strength", force, FORCE),
        ("Post yield stiffness ratio", ratio, NUMBER),
        ("Yielding exponent", sharpness, NUMBER),
    ]
