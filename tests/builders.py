"""Small models for tests, as the keys of a model file."""

from collections.abc import Mapping

import numpy as np

import damperstudio
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.records import Motion

EL_CENTRO = {"name": "EC", "bundled": "El Centro 1940 NS"}
HISTORY = {"name": "history", "kind": "history"}
MODES = {"name": "modes", "kind": "modes"}


def building(storeys=4, **keys):
    damping = {"kind": "rayleigh", "ratio": 0.02, "modes": [1, min(2, storeys)]}
    usual = {"name": "A", "kind": "shear", "storeys": storeys, "height": 3.5, "mass": 2e5, "stiffness": 2e8}
    return {**usual, "damping": damping, **keys}


def oscillator(period, ratio, **keys):
    stiffness = 1000 * (2 * np.pi / period) ** 2
    return building(1, mass=1000, stiffness=stiffness, damping={"kind": "modal", "ratio": ratio}, **keys)


def damper(kind="viscous", name="D", **keys):
    place = {} if "floors" in keys else {"storeys": [1]}
    return {"name": name, "kind": kind, "building": "A", **place, **keys}


def model_keys(buildings=None, dampers=(), studies=(HISTORY, MODES), records=(EL_CENTRO,)):
    buildings = [building()] if buildings is None else [buildings] if isinstance(buildings, dict) else buildings
    tables = {"building": buildings, "damper": dampers, "record": records, "study": studies}
    return {"format": 1, "name": "Test", **{table: [dict(entry) for entry in items] for table, items in tables.items()}}


def project(*arguments, motions=None, **keywords):
    """`motions` maps record names to (dt, samples), in place of the bundled record."""
    if motions is None:
        return damperstudio.create(model_keys(*arguments, **keywords))
    keys = model_keys(*arguments, **keywords, records=[{"name": name, "file": "none"} for name in motions])
    return Project(Model.from_keys(keys, lambda record: Motion(*motions[record.name])))


def first_record(result):
    return next(iter(result["records"].values()))


def peaks(*arguments, **keywords):
    """The first record's results in the study called "history"."""
    return first_record(damperstudio.run(project(*arguments, **keywords), "history"))


def storeys(record_result, name="A", axis="x"):
    return record_result["buildings"][name][axis]


def leaves(tree, path=()):
    for key, node in tree.items():
        if isinstance(node, Mapping):
            yield from leaves(node, (*path, key))
        else:
            yield (*path, key), node


def error_of(got, wanted):
    """The largest relative error, with entries under a fifth of the largest measured against that fifth."""
    wanted = np.asarray(wanted, dtype=float)
    return np.max(np.abs(np.asarray(got) - wanted) / np.maximum(np.abs(wanted), np.abs(wanted).max() / 5 + 1e-300))


def plan(storeys=4, yields=False, **keys):
    """Eccentric both ways."""
    lines = [("y", 15, 1.2e8), ("y", -15, 0.8e8), ("x", 10, 1e8), ("x", -8, 1.1e8)]
    line = [
        {
            "direction": direction,
            "position": position,
            "stiffness": k,
            **({"yield_shear": k / 80, "hardening": 0.05} if yields else {}),
        }
        for direction, position, k in lines
    ]
    return building(
        storeys, **{"kind": "plan", "stiffness": None, "size": [30, 20], "mass_centre": [-1, 0.5], "line": line, **keys}
    )


def frame(storeys=3, **keys):
    members = [
        {"up_to": 1, "column": "BOX400x400x16", "beam": "H500x200x10x16"},
        {"up_to": storeys, "column": "H400x400x13x21", "beam": "RECT300x40"},
    ]
    grid = {"bays_x": [6, 5], "bays_y": [8], "elastic_modulus": 2e11, "shear_modulus": 8e10, "members": members}
    return building(
        storeys, **{"kind": "frame", "stiffness": None, "mass": 5e4, "mass_centre": [0.6, -0.4], **grid, **keys}
    )


def tapered(count, exponent):
    """A building with a period of 0.1 s a storey, and in each an unbraced power law, or else friction."""
    stiffness, levels = np.linspace(6e8, 2.4e8, count), list(range(1, count + 1))
    force = 0.25 * stiffness * 3.5 * 0.003 * (10 / count) ** 0.5
    device = damper("friction", storeys=levels, slip_force=force / 2)
    if exponent:
        device = damper(storeys=levels, coefficient=2 * force, exponent=exponent)
    damping = {"kind": "rayleigh", "ratio": 0.02, "modes": [1, 3]}
    return building(count, mass=3e5, stiffness=stiffness, damping=damping), [device]


def errors_against(got, wanted, accelerations=True):
    """By result name, the largest error of one record's peaks. Those under 200 N, or else 10⁻⁴, are left out."""
    errors, got = {}, dict(leaves(got))
    for path, values in leaves(wanted):
        name = path[-1]
        counts = name.startswith("peak_") and (accelerations or name not in ("peak_acceleration", "peak_shear"))
        if counts and values.max() > (200 if name.endswith(("shear", "force")) else 1e-4):
            errors[name] = max(errors.get(name, 0), error_of(got[path], values))
    return errors


def is_braced(opened):
    """Whether every nonlinear dashpot or friction device has a brace, or the members of a frame, in series."""
    rigid = [d for d in opened.model.dampers if d.brace_stiffness is None and not getattr(d, "bay", None)]
    return all(d.is_linear or d.kind == "steel" for d in rigid)


KDS = {"code": "kds", "grade": "I", "design_spectrum": {"kind": "kds", "s": "0.22 g", "site": "S4"}}
CHECK = {"name": "check", "kind": "check"}
# Seven pairs from the library, cut to their strong motion so that tests are quick.
PAIRS = [
    {"name": f"{quake} {end}", "bundled": f"{quake} {end}", "trim": [start, start + 10]}
    for quake, ends, start in (
        ("Northridge 1994", ("MUL009", "MUL279"), 3),
        ("Northridge 1994", ("LOS000", "LOS270"), 2),
        ("Duzce 1999", ("BOL000", "BOL090"), 7),
        ("Hector Mine 1999", ("HEC000", "HEC090"), 4),
        ("Kobe 1995", ("NIS000", "NIS090"), 5),
        ("Landers 1992", ("YER270", "YER360"), 12),
        ("Cape Mendocino 1992", ("RIO270", "RIO360"), 3),
    )
    for end in ends
]


def with_basis(buildings, dampers=(), studies=(CHECK,), records=None, folder=".", **basis):
    """Under KDS unless `basis` says otherwise, with seven pairs, or seven records for a shear building."""
    single = isinstance(buildings, dict) and buildings["kind"] == "shear"
    keys = model_keys(buildings, dampers, studies, records or PAIRS[:: 1 + single])
    return damperstudio.create(keys | {"basis": KDS | basis}, folder)
