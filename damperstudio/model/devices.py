"""Kinds of damper. Each property is that of one device, along its axis."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np

from damperstudio.language import message
from damperstudio.model.buildings import HasBuildings
from damperstudio.model.damper_keys import (
    BraceStiffness,
    ConnectionCapacity,
    Count,
    ForceCapacity,
    StrokeCapacity,
    VelocityCapacity,
)
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.fields import (
    ByLevel,
    Choice,
    Flag,
    Keys,
    Levels,
    PerLevel,
)
from damperstudio.model.hysteresis import Hardening, Hysteretic, Sharpness
from damperstudio.model.units import (
    AREA,
    DAMPING,
    FORCE,
    LENGTH,
    MASS,
    PERCENT,
    STIFFNESS,
    STRESS,
    TIME,
    Dimension,
    power_law,
)

_COEFFICIENT = ByLevel(
    "Damping coefficient, C", "This is the force of one device per unit velocity.", DAMPING, at_least=0
)
Coefficient = Annotated[PerLevel, _COEFFICIENT]
_PAD_KEYS = ("storage_modulus", "loss_modulus", "area", "thickness", "layers", "period")


def _coefficient_dimension(keys: Keys, index: int) -> Dimension:
    exponent = keys.get("exponent", 1.0)
    return power_law(exponent[index] if isinstance(exponent, tuple) else exponent)


class ViscousDamper(StoreyDamper):
    kind = "viscous"
    title = "Viscous damper"
    size_keys = ("coefficient",)

    exponent: Annotated[
        PerLevel,
        ByLevel(
            "Velocity exponent, α",
            "Force grows as velocity to this power. It is usually 0.3 to 1, and 1 is linear.",
            at_least=0.01,
            at_most=2,
        ),
    ] = 1.0
    coefficient: Annotated[
        PerLevel,
        ByLevel(
            "Damping coefficient, C",
            "This is C in F = C·v^α, for one device along its axis.",
            _coefficient_dimension,
            at_least=0,
        ),
    ]

    @property
    def law(self) -> str:
        exponents = self.exponent if isinstance(self.exponent, tuple) else (self.exponent,)
        return "linear" if set(exponents) == {1} else "viscous"

    def law_property(self, key: str) -> np.ndarray:
        return np.zeros(len(self.levels)) if key == "stiffness" else self.each(key)


class OilDamper(StoreyDamper):
    kind = "oil"
    title = "Oil damper"
    size_keys = ("relief_force", "coefficient")

    coefficient: Coefficient
    relief_force: Annotated[
        PerLevel, ByLevel("Relief force", "The relief valve opens at this force.", FORCE, at_least=0)
    ]
    post_relief_ratio: Annotated[
        PerLevel,
        ByLevel(
            "Post-relief ratio",
            "This is the damping coefficient past relief, as a share of that before.",
            PERCENT,
            at_least=0,
            at_most=1,
        ),
    ]

    def check(self) -> None:
        super().check()
        self._need_with_size("coefficient")


class FrictionDamper(StoreyDamper):
    kind = "friction"
    title = "Friction damper"
    size_keys = ("slip_force",)

    slip_force: Annotated[
        PerLevel, ByLevel("Slip force", "The device sticks below this force, and slips at it.", FORCE, at_least=0)
    ]


class SteelDamper(Hysteretic, StoreyDamper):
    kind = "steel"
    title = "Steel damper"
    size_keys = ("yield_force", "stiffness")
    yield_key: ClassVar[str] = "yield_force"

    stiffness: Annotated[
        PerLevel,
        ByLevel("Stiffness", "This is the elastic stiffness of one device, without its brace.", STIFFNESS, at_least=0),
    ]
    yield_force: Annotated[
        PerLevel, ByLevel("Yield force", "One device first yields at this force.", FORCE, at_least=0)
    ]
    hardening: Hardening = 0.0
    rule: Annotated[
        str,
        Choice(
            "Hysteresis model", "This sets how the device unloads and reloads.", ("bilinear", "skeleton_shift", "wen")
        ),
    ] = "bilinear"
    ultimate_ratio: Annotated[
        PerLevel | None,
        ByLevel(
            "Ultimate / yield force",
            "The skeleton curve goes flat at this many times the yield force. Empty means that it never does.",
            at_least=1,
        ),
    ] = None
    sharpness: Sharpness = None
    bounds_scale_stiffness: Annotated[
        bool,
        Flag(
            "Bounds scale stiffness",
            "The bounds multiply the stiffness as well as the yield force. Under a KDS basis they always do.",
            rare=True,
        ),
    ] = False

    @property
    def bounded_keys(self) -> tuple[str, ...]:
        return self.size_keys if self.bounds_scale_stiffness else ("yield_force",)

    def check(self) -> None:
        super().check()
        self._need_with_size("stiffness")
        self.check_rule()

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        return super().irrelevant_in(model) + self.keys_of_other_rules()


class ViscoelasticDamper(StoreyDamper):
    kind = "viscoelastic"
    title = "Viscoelastic damper"
    size_keys = ("stiffness", "coefficient")

    stiffness: Annotated[
        PerLevel | None,
        ByLevel(
            "Stiffness",
            "This is the storage stiffness of one device: the spring beside the dashpot.",
            STIFFNESS,
            at_least=0,
        ),
    ] = None
    coefficient: Annotated[PerLevel | None, _COEFFICIENT] = None
    storage_modulus: Annotated[
        PerLevel | None, ByLevel("Storage modulus", "This is the material's G′.", STRESS, above=0)
    ] = None
    loss_modulus: Annotated[
        PerLevel | None, ByLevel("Loss modulus", "This is the material's G″.", STRESS, at_least=0)
    ] = None
    area: Annotated[
        PerLevel | None, ByLevel("Layer area", "This is the shear area of one layer.", AREA, at_least=0)
    ] = None
    thickness: Annotated[
        PerLevel | None, ByLevel("Layer thickness", "This is the thickness of one layer.", LENGTH, above=0)
    ] = None
    layers: Annotated[
        PerLevel | None, ByLevel("Layers", "This many layers are sheared together.", at_least=1, whole=True)
    ] = None
    period: Annotated[
        PerLevel | None,
        ByLevel("Period of the moduli", "The moduli hold at this period, usually the building's first.", TIME, above=0),
    ] = None

    @property
    def sized(self) -> tuple[str, ...]:
        return self.size_keys if self.area is None else ("area",)

    @property
    def law(self) -> str:
        return "linear"

    def law_property(self, key: str) -> np.ndarray:
        return self.spring_and_dashpot()[self.size_keys.index(key)]

    def spring_and_dashpot(self) -> tuple[np.ndarray, np.ndarray]:
        if self.area is None:
            return self.each("stiffness"), self.each("coefficient")
        shape = self.each("layers") * self.each("area") / self.each("thickness")
        return shape * self.each("storage_modulus"), shape * self.each("loss_modulus") * self.each("period") / (
            2 * np.pi
        )

    def check(self) -> None:
        given = {key for key in (*self.size_keys, *_PAD_KEYS) if getattr(self, key) is not None}
        if given & set(_PAD_KEYS) and given & set(self.size_keys):
            raise ValueError(message("is given both by stiffness and coefficient, and by its material: choose one"))
        for key in _PAD_KEYS if given & set(_PAD_KEYS) else self.size_keys:
            if key not in given:
                raise ValueError(message("{key} is missing", key=key))
        super().check()

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        return super().irrelevant_in(model) + (_PAD_KEYS if self.area is None else self.size_keys)

    def conversions(self) -> dict[str, dict[str, Any]]:
        stiffness, coefficient = self.spring_and_dashpot()
        cleared: dict[str, Any] = dict.fromkeys((*self.size_keys, *_PAD_KEYS))
        if self.area is not None:
            return {
                message("Give by stiffness and coefficient"): cleared
                | {"stiffness": stiffness, "coefficient": coefficient}
            }
        # Two layers of 20 mm, with G′ of 1 MPa at a period of 1 s, to be overwritten with the maker's figures.
        loss = 2e6 * np.pi * np.divide(coefficient, stiffness, out=np.zeros(len(stiffness)), where=stiffness > 0)
        pad = {
            "storage_modulus": 1e6,
            "loss_modulus": loss,
            "area": stiffness / 1e8,
            "thickness": 0.02,
            "layers": 2,
            "period": 1,
        }
        return {message("Give by material and pad size"): cleared | pad}

    def cautions(self) -> Iterator[str]:
        stiffness, coefficient = self.spring_and_dashpot()
        if ((stiffness == 0) & (coefficient > 0)).any():
            yield message(
                "a stiffness of zero means no device in that storey; for a dashpot alone, use a viscous damper"
            )


class TunedMass(Damper):
    kind = "tuned_mass"
    title = "Tuned mass"
    size_keys = ("mass", "stiffness", "coefficient")

    floors: Annotated[tuple[int, ...], Levels("Floors", "List the floors that carry a tuned mass.")]
    count: Count = 1
    brace_stiffness: BraceStiffness = None
    mass: Annotated[PerLevel, ByLevel("Mass", "This is the moving mass of one device.", MASS, at_least=0)]
    stiffness: Annotated[
        PerLevel,
        ByLevel("Stiffness", "This is the stiffness of the spring that holds the mass.", STIFFNESS, at_least=0),
    ]
    coefficient: Coefficient
    force_capacity: ForceCapacity = None
    stroke_capacity: StrokeCapacity = None
    velocity_capacity: VelocityCapacity = None
    connection_capacity: ConnectionCapacity = None

    @property
    def bounded_keys(self) -> tuple[str, ...]:
        return "stiffness", "coefficient"

    @property
    def law(self) -> str:
        return "linear"

    def check(self) -> None:
        super().check()
        self._need_with_size("stiffness")


DAMPER_KINDS: tuple[type[Damper], ...] = (
    ViscousDamper,
    OilDamper,
    ViscoelasticDamper,
    FrictionDamper,
    SteelDamper,
    TunedMass,
)
