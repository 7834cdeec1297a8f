"""The office that the speed targets are set on."""

import timing  # noqa: F401  (it puts builders on the path)

from builders import HISTORY, building, damper, project
from damperstudio.model import library

PEAKS = {**HISTORY, "keep": "peaks", "components": "pairs"}
PAIRS = [{"name": entry.name, "bundled": entry.name, "pga": 3.9} for entry in library.entries()[1:23]]
EDGES = {"South": ("x", -12), "North": ("x", 12), "West": ("y", -20), "East": ("y", 20)}
RAYLEIGH = {"kind": "rayleigh", "ratio": 0.02, "periods": [2.2, 0.5]}


def at_edges(storeys, **keys):
    law = {"storeys": list(range(1, storeys + 1)), "exponent": 0.3, "coefficient": 2.5e6, **keys}
    return [damper(name=name, direction=way, position=at, **law) for name, (way, at) in EDGES.items()]


def office(storeys=12, study=PEAKS, records=PAIRS, strength=None, **keys):
    """A steel frame of 5 × 3 bays, with a power-law damper in each storey of each face."""
    members = [
        {"up_to": storeys // 2, "column": "BOX600x600x32", "beam": "H800x300x14x26"},
        {"up_to": storeys, "column": "BOX500x500x22", "beam": "H700x300x13x24"},
    ]
    grid = {"bays_x": [8] * 5, "bays_y": [8] * 3, "elastic_modulus": 2.05e11, "shear_modulus": 7.9e10}
    floors = {"height": 3.9, "mass": 7e5, "mass_centre": [1.5, 0.8], "damping": RAYLEIGH}
    if strength:
        members = [each | {"yield_strength": strength} for each in members]
        floors |= {"p_delta": True, "floor_load": 6e3}
    frame = building(storeys, kind="frame", stiffness=None, members=members, **grid, **floors)
    return project(frame, at_edges(storeys, **{"bay": 2, "brace_stiffness": 4e8, **keys}), [study], records)
