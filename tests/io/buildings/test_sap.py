"""A portal frame in SAP2000's tables, against closed forms."""

import re

import numpy as np
import pytest
from pytest import approx

import damperstudio
from model_files import E, imported, periods, s2k

COLUMN = 12 * E * 2e-4 / 27


def sway(beam=4e-4):
    """Chopra, "Dynamics of Structures", equation 1.3.5."""
    rho = (beam / 6) / (2 * 2e-4 / 3)
    return 2 * COLUMN * (12 * rho + 1) / (12 * rho + 4)


PINNED = ["Frame=3 M3I=Yes M3J=Yes"]
TAPER = "SectionName=T StartSect=COL EndSect=THICK LengthType=Variable VarLength=1 EI33Var=Linear"
GENERAL = "Material=S Shape=General Area=10 TorsConst=1 I22=1"


@pytest.mark.parametrize(
    ("tables", "stiffness", "mass"),
    [
        ({}, sway(), 2000),
        ({"FRAME_RELEASE_ASSIGNMENTS_1__GENERAL": PINNED}, COLUMN / 2, 2000),
        ({"FRAME_PROPERTY_MODIFIERS": ["Frame=3 I33Mod=0.5"]}, sway(2e-4), 2000),
        ({"FRAME_ADDED_MASS_ASSIGNMENTS": ["Frame=3 MassPerLen=100"]}, sway(), 2600),
        ({"JOINT_SPRING_ASSIGNMENTS_1__UNCOUPLED": ["Joint=2 CoordSys=Local U1=1E+06"]}, sway() + 1e6, 2000),
        (
            {
                "FRAME_RELEASE_ASSIGNMENTS_1__GENERAL": PINNED,
                "FRAME_RELEASE_ASSIGNMENTS_2__PARTIAL_FIXITY": [f"Frame=3 M3I={E * 4e-4} M3J={E * 4e-4}"],
            },
            sway(2e-4),
            2000,
        ),
        (
            {
                "CONSTRAINT_DEFINITIONS__BODY": ["Name=B CoordSys=GLOBAL"],
                "JOINT_CONSTRAINT_ASSIGNMENTS": ["Joint=2 Constraint=B", "Joint=4 Constraint=B"],
            },
            2 * COLUMN,
            2000,
        ),
        (
            {
                "MASS_SOURCE": [
                    "MassSource=M Elements=No Masses=No Loads=Yes IsDefault=Yes LoadPat=DEAD Multiplier=0.5"
                ],
                "FRAME_LOADS__DISTRIBUTED": [
                    "Frame=3 LoadPat=DEAD Dir=Gravity DistType=AbsDist AbsDistA=0 AbsDistB=6 "
                    "FOverLA=9806.65 FOverLB=9806.65"
                ],
            },
            sway(),
            3000,
        ),
        (
            {
                "LOAD_CASE_DEFINITIONS": ["Case=MODAL Type=LinModal InitialCond=G"],
                "CASE__STATIC_1__LOAD_ASSIGNMENTS": ["Case=G LoadName=DEAD LoadSF=2"],
                "CASE__STATIC_4__NONLINEAR_PARAMETERS": ["Case=G GeoNonLin=P-Delta"],
                "JOINT_LOADS__FORCE": [f"Joint={n} LoadPat=DEAD CoordSys=GLOBAL F3=-1.5E+06" for n in (2, 4)],
            },
            sway() - 2e6,
            2000,
        ),
        (
            {
                "FRAME_RELEASE_ASSIGNMENTS_1__GENERAL": PINNED,
                "FRAME_SECTION_ASSIGNMENTS": ["Frame=1 AnalSect=T", "Frame=2 AnalSect=T", "Frame=3 AnalSect=COL"],
                "FRAME_SECTION_PROPERTIES_01__GENERAL": [
                    f"SectionName=COL {GENERAL} I33=2E-4",
                    f"SectionName=THICK {GENERAL} I33=1E-4",
                    "SectionName=T Shape=Nonprismatic",
                ],
                "FRAME_SECTION_PROPERTIES_05__NONPRISMATIC": [TAPER],
            },
            2 * E * 1e-4 / 27 / (np.log(2) - 0.5),
            2000,
        ),
    ],
    ids=["plain", "pinned", "modifier", "line mass", "spring", "fixity", "body", "loads", "p-delta", "taper"],
)
def test_a_portal(tmp_path, tables, stiffness, mass):
    building = imported(tmp_path, s2k(**tables))
    tolerance = 0.005 if "FRAME_SECTION_ASSIGNMENTS" in tables else 1e-4
    assert building.imported.summary.periods[0] == approx(2 * np.pi * np.sqrt(mass / stiffness), rel=tolerance)
    assert (building.storeys, building.axes, building.mass) == (1, ("x",), approx([mass]))


def test_decimal_commas_and_other_units(tmp_path):
    assert periods(tmp_path, re.sub(r"(?<=\d)\.(?=\d)", ",", s2k())) == approx(periods(tmp_path, s2k()))
    assert imported(tmp_path, s2k("Tonf, cm, C")).mass == approx([2000 * 9806.65 / 0.01])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (s2k(CONNECTIVITY__CABLE=["Cable=1 JointI=1 JointJ=4"]), r"line \d+: the table CONNECTIVITY - CABLE"),
        (s2k(JOINT_LOCAL_AXES_ASSIGNMENTS_1__TYPICAL=["Joint=1 AngleA=30"]), "JOINT LOCAL AXES"),
        (s2k(JOINT_CONSTRAINT_ASSIGNMENTS=["Joint=2 Constraint=WELD1"]), 'joint "2" has the constraint "WELD1"'),
        (s2k(FRAME_SECTION_ASSIGNMENTS=["Frame=1 AnalSect=COL", "Frame=2 AnalSect=COL"]), 'frame "3" has no section'),
        (s2k().replace("JointJ=2", "JointJ=9"), 'frame "1" names the joint "9"'),
        (s2k().replace("XorR=6", "XorR 6"), "where Key=Value should be"),
        (s2k().replace("CurrUnits", "Other"), "does not say its units"),
        (s2k()[:-20], "cut short"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(damperstudio.InputError, match=words):
        imported(tmp_path, text)


def test_an_unknown_table_is_listed(tmp_path):
    ignored = imported(
        tmp_path, s2k(FRAME_TENSION_AND_COMPRESSION_LIMITS=["Frame=1 CompLimit=Yes"])
    ).imported.description.ignored
    assert re.fullmatch(r"The table FRAME TENSION AND COMPRESSION LIMITS is not used \(line \d+\)\.", ignored[0])
