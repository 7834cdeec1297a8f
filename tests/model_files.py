"""ETABS and SAP2000 text models for tests, written from the layout of those formats."""

from itertools import pairwise, product

import damperstudio
from builders import EL_CENTRO, HISTORY, MODES

E, POISSON = 2e11, 0.25
DAMPING = {"kind": "rayleigh", "ratio": 0.02, "modes": [1, 3]}


def e2k(*records, heights=(3.0,), units='"N" "M"', version="20.1.0", mass='INCLUDEADDEDMASS "Yes"'):
    """The storeys are L1, L2 and so on. The materials S and C are weightless, and the mass is the added mass alone."""
    storeys = [f'STORY "L{n}" HEIGHT {height}' for n, height in enumerate(heights, start=1)][::-1]
    lines = [
        f'PROGRAM "ETABS" VERSION "{version}"',
        f"UNITS {units}",
        *storeys,
        'STORY "Base" ELEV 0',
        'DIAPHRAGM "D1" TYPE RIGID',
        'DIAPHRAGM "SEMI" TYPE SEMIRIGID',
        f'MATERIAL "S" SYMTYPE "Isotropic" E {E} U {POISSON}',
        'MATERIAL "C" SYMTYPE "Isotropic" E 2.5E+10 U 0.2',
        'LOADPATTERN "Dead" TYPE "Dead" SELFWEIGHT 1',
        f'MASSSOURCE "M" INCLUDEELEMENTS "No" INCLUDELOADS "No" ISDEFAULT "Yes" {mass}',
        *records,
    ]
    return "$ File model.e2k\n\n" + "".join(f"  {line}\n" for line in lines) + "\n  END\n$ END OF MODEL FILE\n"


def cantilever(*records, assign="", section='SHAPE "General" AREA 0.01 TORSION 1E-4 I33 2E-4 I22 1E-4', **keys):
    """One column of 3 m, with 1000 kg on it."""
    return e2k(
        f'FRAMESECTION "COL" MATERIAL "S" {section}',
        'POINT "1" 0 0',
        'LINE "C1" COLUMN "1" "1" 1',
        'POINTASSIGN "1" "Base" RESTRAINT "UX UY UZ RX RY RZ"',
        'POINTASSIGN "1" "L1" MASSUXUY 1000',
        f'LINEASSIGN "C1" "L1" SECTION "COL" {assign}',
        *records,
        **keys,
    )


def grid_records(storeys, xs, ys, floor='SECTION "NONE" DIAPH "D1"', mass=400, column="COL", beam="BM", beam_keys=""):
    """Point "ij" is at xs[i], ys[j]. Every panel has a floor, with `mass` in kg/m²."""
    nodes = list(product(range(len(xs)), range(len(ys))))
    spans = [(f"{a}{j}", f"{b}{j}") for j in range(len(ys)) for a, b in pairwise(range(len(xs)))]
    spans += [(f"{i}{a}", f"{i}{b}") for i in range(len(xs)) for a, b in pairwise(range(len(ys)))]
    panels = [
        (f"{i}{j}", f"{i + 1}{j}", f"{i + 1}{j + 1}", f"{i}{j + 1}")
        for i, j in product(range(len(xs) - 1), range(len(ys) - 1))
    ]
    levels = [f'"L{n}"' for n in range(1, storeys + 1)]
    yield from (f'GRID "G1" LABEL "{"ABCDEFGH"[i]}" DIR "X" COORD {x}' for i, x in enumerate(xs))
    yield from (f'GRID "G1" LABEL "{j + 1}" DIR "Y" COORD {y}' for j, y in enumerate(ys))
    yield from (f'POINT "{i}{j}" {xs[i]} {ys[j]}' for i, j in nodes)
    yield from (f'LINE "C{i}{j}" COLUMN "{i}{j}" "{i}{j}" 1' for i, j in nodes)
    yield from (f'LINE "B{a}{b}" BEAM "{a}" "{b}" 0' for a, b in spans)
    yield from (f'AREA "F{p[0]}" FLOOR 4 ' + " ".join(f'"{each}"' for each in p) + " 0 0 0 0" for p in panels)
    yield from (f'POINTASSIGN "{i}{j}" "Base" RESTRAINT "UX UY UZ RX RY RZ"' for i, j in nodes)
    yield from (f'LINEASSIGN "C{i}{j}" {level} SECTION "{column}"' for level in levels for i, j in nodes)
    yield from (f'LINEASSIGN "B{a}{b}" {level} SECTION "{beam}" {beam_keys}' for level in levels for a, b in spans)
    yield from (f'AREAASSIGN "F{p[0]}" {level} {floor} ADDEDMASS {mass}' for level in levels for p in panels)


SECTIONS = (
    'FRAMESECTION "COL" MATERIAL "S" SHAPE "Steel Tube" D 0.4 B 0.3 TF 0.016 TW 0.012',
    'FRAMESECTION "BM" MATERIAL "S" SHAPE "W21X50"',
    'SHELLPROP "SLAB" PROPTYPE "Slab" MATERIAL "C" MODELINGTYPE "ShellThin" SLABTHICKNESS 0.15',
    'SHELLPROP "SHEET" PROPTYPE "Slab" MATERIAL "C" MODELINGTYPE "Membrane" SLABTHICKNESS 0.002',
    'SHELLPROP "WALL" PROPTYPE "Wall" MATERIAL "C" MODELINGTYPE "ShellThin" WALLTHICKNESS 0.2',
)


def office(*records, storeys=3, xs=(0, 6, 14), ys=(0, 7), version="20.1.0", **keys):
    return e2k(*SECTIONS, *grid_records(storeys, xs, ys, **keys), *records, heights=[3.5] * storeys, version=version)


def s2k(units="N, m, C", **tables):
    """A portal of 6 × 3 m in the plane XZ, with 2000 kg on top.

    A keyword is a table's name, with _ for " " and __ for " - ".
    """
    section = "Material=S Shape=General t3=0.3 t2=0.3 Area=10 TorsConst=1E-4 I22=1E-4 AS2=0 AS3=0"
    usual = {
        "ACTIVE DEGREES OF FREEDOM": ["UX=Yes UY=No UZ=Yes RX=No RY=Yes RZ=No"],
        "CONNECTIVITY - FRAME": ["Frame=1 JointI=1 JointJ=2", "Frame=2 JointI=3 JointJ=4", "Frame=3 JointI=2 JointJ=4"],
        "FRAME SECTION ASSIGNMENTS": ["Frame=1 AnalSect=COL", "Frame=2 AnalSect=COL", 'Frame=3 AnalSect="THE BEAM"'],
        "FRAME SECTION PROPERTIES 01 - GENERAL": [
            f"SectionName=COL {section} _\n I33=2E-4",
            f'SectionName="THE BEAM" {section} I33=4E-4',
        ],
        "JOINT COORDINATES": [
            f"Joint={n} XorR={x} Y=0 Z={z}" for n, (x, z) in enumerate(product((0, 6), (0, 3.0)), start=1)
        ],
        "JOINT RESTRAINT ASSIGNMENTS": [f"Joint={n} U1=Yes U2=Yes U3=Yes R1=Yes R2=Yes R3=Yes" for n in (1, 3)],
        "JOINT ADDED MASS ASSIGNMENTS": [f"Joint={n} Mass1=1000" for n in (2, 4)],
        "LOAD PATTERN DEFINITIONS": ["LoadPat=DEAD SelfWtMult=0"],
        "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": [
            f"Material=S UnitWeight=0 UnitMass=0 E1={E} U12={POISSON}"
        ],
        "PROGRAM CONTROL": [f'ProgramName=SAP2000 Version=24.0.0 CurrUnits="{units}"'],
    }
    usual |= {name.replace("__", " - ").replace("_", " "): rows for name, rows in tables.items()}
    blocks = (f'TABLE:  "{name}"\n' + "".join(f"   {row}\n" for row in rows) + " \n" for name, rows in usual.items())
    return "File model.s2k was saved\n \n" + "".join(blocks) + "END TABLE DATA\n"


def saved(folder, text, name="model.e2k"):
    (path := folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def imported(folder, text, **sections):
    """The building."""
    return damperstudio.import_model(saved(folder, text), sections).model.buildings[0]


def periods(folder, text):
    return imported(folder, text).imported.summary.periods


def imported_project(folder, text, dampers=(), studies=(HISTORY, MODES), records=(EL_CENTRO,), **keys):
    """Its building is "A"."""
    path = text if not isinstance(text, str | bytes) else saved(folder, text)
    building = {"name": "A", "kind": "imported", "file": str(path), "damping": DAMPING, **keys}
    tables = {"building": [building], "damper": list(dampers), "record": list(records), "study": list(studies)}
    return damperstudio.create({"format": 1, "name": "Test", **tables})
