"""The keys that steel dampers and yielding storeys share, which say how they yield."""

from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np

from damperstudio.language import message
from damperstudio.model.fields import ByLevel, Choice, PerLevel
from damperstudio.model.units import PERCENT

Hardening = Annotated[
    PerLevel,
    ByLevel(
        "Post-yield ratio",
        "This is the stiffness after yield, as a share of the elastic stiffness.",
        PERCENT,
        at_least=0,
        below=1,
    ),
]
StoreyRule = Annotated[
    str,
    Choice(
        "Hysteresis model",
        "Bilinear yields at a corner, and Wen's law yields gradually.",
        ("bilinear", "wen"),
        rare=True,
    ),
]
Sharpness = Annotated[
    PerLevel | None,
    ByLevel(
        "Yielding exponent, n",
        "This is the exponent of Wen's law. Empty means 2, and 20 is all but bilinear.",
        at_least=1,
        at_most=30,
    ),
]
# The keys that belong to one rule: that rule, and the value of the key where it is not given.
_RULE_KEYS = {"sharpness": ("wen", 2.0), "ultimate_ratio": ("skeleton_shift", np.inf)}


class Hysteretic:
    """Mixed into a part that has a `rule`. `yield_key` is its key for the yield force."""

    yield_key: ClassVar[str] = "yield_shear"

    if TYPE_CHECKING:
        rule: str

        def each(self, key: str) -> np.ndarray: ...

    @property
    def law(self) -> str:
        """The name of its force law, among the engine's materials."""
        return self.rule

    def law_property(self, key: str) -> np.ndarray:
        """A property that its law asks for, in SI, by storey."""
        if key in _RULE_KEYS and getattr(self, key) is None:
            return np.full_like(self.each("stiffness"), _RULE_KEYS[key][1])
        return self.each(self.yield_key if key == "yield_force" else key)

    def keys_of_other_rules(self) -> tuple[str, ...]:
        return tuple(key for key, (rule, _) in _RULE_KEYS.items() if rule != self.rule)

    def check_rule(self) -> None:
        for key in self.keys_of_other_rules():
            if getattr(self, key, None) is not None:
                raise ValueError(
                    message(
                        '{key} belongs to the rule "{owner}"; clear it to use "{rule}"',
                        key=key,
                        owner=_RULE_KEYS[key][0],
                        rule=self.rule,
                    )
                )
