"""The vendor's link properties and our dampers, each from the other. Values are in SI.

A link cannot say all that a damper is, such as that its brace is rigid. So each property that is written comes with a
remark that has the damper's own keys. The remark is believed only while the property still has the numbers that it
gives.
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import quote, unquote

from damperstudio.io.buildings.entries import FORCE, PER_LENGTH, PLAIN, Entry, Powers
from damperstudio.language import message
from damperstudio.model.imported.description import Device

EXPONENTIAL, BILINEAR, PLASTIC, LINEAR = "exponential", "bilinear", "plastic", "linear"
# Wen's law is taken as bilinear from this yielding exponent on.
SHARP = 20.0
# The values of each type of link, beside its effective stiffness KE and damping CE.
KEYS = {
    EXPONENTIAL: ("K", "C", "EXP"),
    BILINEAR: ("K", "C", "CY", "LIMIT"),
    PLASTIC: ("K", "YIELD", "RATIO", "SHARPNESS"),
    LINEAR: (),
}
REMARK = re.compile(r"Damper Studio link (\w+): ([\w:.%+\-~ ]+)", re.ASCII)


class Law(NamedTuple):
    """A link property that acts along the link alone."""

    type: str
    values: Mapping[str, float]

    def is_close(self, other: "Law") -> bool:
        pairs = ((value, other.values.get(key, 0.0)) for key, value in self.values.items())
        return self.type == other.type and all(math.isclose(a, b, rel_tol=1e-5) for a, b in pairs)


def powers_of(key: str, exponent: float) -> Powers:
    """`exponent` is that of an exponential damper."""
    return {"C": (1, -exponent), "LIMIT": FORCE, "YIELD": FORCE}.get(key, PER_LENGTH if key[0] in "KC" else PLAIN)


def type_of(entry: Entry, key: str, user: str) -> str:
    """Raises ModelError for a type that is not supported. `user` is a link that has it."""
    name = re.sub("[^A-Z0-9]", "", entry.word(key, "LINEAR"))
    known = {"DAMPER": EXPONENTIAL, "DAMPEREXPONENTIAL": EXPONENTIAL, "DAMPERBILINEAR": BILINEAR, "LINEAR": LINEAR}
    if found := (known | {"PLASTIC1": PLASTIC, "PLASTICWEN": PLASTIC}).get(name):
        return found
    cause = message(
        'is "{kind}", an isolator, which is not supported; {user} has it'
        if "ISOLATOR" in name or "PENDULUM" in name
        else 'is "{kind}", a type of link, which is not supported; {user} has it',
        kind=entry.text(key),
        user=user,
    )
    raise entry.error(cause, key)


def read_law(kind: str, axial: Entry, names: Mapping[str, str], is_nonlinear: bool) -> Law:
    """From the keys of U1. `names` has the file's name for each of ours."""
    kind = kind if is_nonlinear else LINEAR
    exponent = axial.size(names["EXP"], zero=False) if kind == EXPONENTIAL else 1.0
    values = {key: axial.size(names[key], PER_LENGTH, 0.0) for key in ("KE", "CE")}
    for key in KEYS[kind]:
        default = {"CY": 0.0, "RATIO": 0.0, "SHARPNESS": 2.0}.get(key)
        values[key] = axial.size(names[key], powers_of(key, exponent), default, zero=default == 0)
    return Law(kind, values)


def device_of(law: Law) -> Device | None:
    """None if it is a plain spring."""
    v = law.values
    if law.type == EXPONENTIAL:
        return Device("viscous", {"coefficient": v["C"], "exponent": v["EXP"], "brace_stiffness": v["K"]})
    if law.type == BILINEAR:
        relief = {"relief_force": v["LIMIT"], "post_relief_ratio": v["CY"] / v["C"]}
        return Device("oil", {"coefficient": v["C"], **relief, "brace_stiffness": v["K"]})
    if law.type == PLASTIC:
        rule: dict[str, float | str] = {"rule": "wen", "sharpness": v["SHARPNESS"]} if v["SHARPNESS"] < SHARP else {}
        return Device("steel", {"stiffness": v["K"], "yield_force": v["YIELD"], "hardening": v["RATIO"], **rule})
    if v["CE"] and v["KE"]:
        return Device("viscoelastic", {"stiffness": v["KE"], "coefficient": v["CE"]})
    return Device("viscous", {"coefficient": v["CE"]}) if v["CE"] else None


def laws_of(device: Device, rigid: float) -> list[Law]:
    """The links, side by side, that make one device with its brace.

    A spring of `rigid` N/m stands in for a rigid brace.

    Where there is no such thing as an effective value, it is zero: so the brace never stiffens the vendor's modes.
    """
    p = {key: value for key, value in device.properties.items() if not isinstance(value, str)}
    brace, plain = p.get("brace_stiffness"), {"KE": 0.0, "CE": 0.0}
    if device.kind == "viscous":
        exponent = p.get("exponent", 1.0)
        own = {"CE": p["coefficient"] * (exponent == 1), "C": p["coefficient"], "EXP": exponent}
        return [Law(EXPONENTIAL, plain | own | {"K": brace or rigid})]
    if device.kind == "oil":
        own = {"C": p["coefficient"], "CY": p["coefficient"] * p["post_relief_ratio"], "LIMIT": p["relief_force"]}
        return [Law(BILINEAR, plain | own | {"K": brace or rigid})]
    if device.kind == "friction":
        return [Law(PLASTIC, plain | {"K": brace or rigid, "YIELD": p["slip_force"], "RATIO": 0.0, "SHARPNESS": SHARP})]
    if device.kind == "steel":
        first, second = (
            k / (1 + k / (brace or math.inf)) for k in (p["stiffness"], p.get("hardening", 0) * p["stiffness"])
        )
        sharpness = p.get("sharpness", 2.0) if device.properties.get("rule") == "wen" else SHARP
        own = {"KE": first, "K": first, "YIELD": p["yield_force"], "RATIO": second / first, "SHARPNESS": sharpness}
        return [Law(PLASTIC, plain | own)]
    spring, dashpot = _spring_and_dashpot(p)
    if not brace or not dashpot:
        return [Law(LINEAR, {"KE": spring / (1 + spring / (brace or math.inf)), "CE": dashpot})]
    # On a brace it is the standard linear solid: a spring, beside a dashpot with a spring in series.
    share = brace / (brace + spring)
    maxwell = {"KE": 0.0, "CE": share**2 * dashpot, "K": share * brace, "C": share**2 * dashpot, "EXP": 1.0}
    return [Law(EXPONENTIAL, maxwell), Law(LINEAR, {"KE": share * spring, "CE": 0.0})]


def _spring_and_dashpot(p: Mapping[str, float]) -> tuple[float, float]:
    if "area" not in p:
        return p["stiffness"], p["coefficient"]
    shape = p["layers"] * p["area"] / p["thickness"]
    return shape * p["storage_modulus"], shape * p["loss_modulus"] * p["period"] / (2 * math.pi)


def remark(name: str, entry: str, device: Device) -> str:
    """For the property `name`. Any second link of the device has the property `name` + "S"."""
    pairs = {"entry": quote(entry, safe=""), "kind": device.kind, **device.properties}
    return f"Damper Studio link {name}: " + " ".join(f"{key}:{value}" for key, value in pairs.items())  # not shown


def remarked(words: str, laws: list[Law | None]) -> tuple[str, Device, int] | None:
    """The entry and the device that a remark tells of, and how many of `laws` it takes; if they bear it out."""
    try:
        pairs = dict(word.split(":", 1) for word in words.split())
        entry, kind = unquote(pairs.pop("entry")), pairs.pop("kind")
        device = Device(kind, {key: text if key == "rule" else float(text) for key, text in pairs.items()})
        wanted = laws_of(device, laws[0].values.get("K", 0.0) if laws[0] else 0.0)
    except (ValueError, KeyError, ZeroDivisionError):
        return None
    agree = all(law is not None and each.is_close(law) for each, law in zip(wanted, laws, strict=False))
    return (entry, device, len(wanted)) if agree else None
