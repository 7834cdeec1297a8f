"""Small ETABS models whose periods and masses have closed forms, and files that must be refused."""

import re

import numpy as np
import pytest
from pytest import approx

import damperstudio
from damperstudio.io import buildings
from damperstudio.model.errors import MissingSections
from model_files import POISSON, SECTIONS, E, cantilever, e2k, grid_records, imported, office, periods, saved

G = 9.80665
WEAK, STRONG = 3 * E * 1e-4 / 27, 3 * E * 2e-4 / 27


def period(stiffness, mass=1000):
    return 2 * np.pi * np.sqrt(mass / np.asarray(stiffness))


@pytest.mark.parametrize(
    ("keys", "records", "stiffnesses"),
    [
        ({}, (), [WEAK, STRONG]),
        ({"assign": "PROPMODI22 0.5"}, ('FRAMESECTION "COL" I2MOD 0.5 I3MOD 0.7',), [WEAK / 4, 0.7 * STRONG]),
        ({"assign": "LENGTHOFFI 1 LENGTHOFFJ 0 RIGIDZONE 0.5"}, (), np.array([WEAK, STRONG]) * (3 / 2.5) ** 3),
        ({}, ('FRAMESECTION "COL" AS3 1E-4',), [1 / (1 / WEAK + 3 * 2 * (1 + POISSON) / E / 1e-4), STRONG]),
        ({}, ('ACTIVEDOF "UX UZ RY"',), [STRONG]),
        ({"assign": "ANG 90"}, ('ACTIVEDOF "UX UZ RY"',), [WEAK]),
        ({}, ('ACTIVEDOF "UY UZ RX"',), [WEAK]),
        ({}, ('POINTSPRING "K" UY 1E+05', 'POINTASSIGN "1" "L1" SPRINGPROP "K"'), [WEAK + 1e5, STRONG]),
        (
            {},
            (
                'POINTLOAD "1" "L1" TYPE "FORCE" LC "Dead" FZ -6E+05',
                'PDELTA METHOD "ITERATIVE"',
                'PDELTA LOAD "Dead" FACTOR 1.5',
            ),
            [WEAK - 3e5, STRONG - 3e5],
        ),
        ({}, ('PDELTA METHOD "NONITERATIVE"',), [WEAK - 1000 * G / 3, STRONG - 1000 * G / 3]),
    ],
)
def test_a_cantilever(tmp_path, keys, records, stiffnesses):
    assert periods(tmp_path, cantilever(*records, **keys)) == approx(period(stiffnesses), rel=1e-6)


def test_p_delta_is_left_out_where_the_modal_case_does_not_start_from_it(tmp_path):
    text = cantilever('PDELTA METHOD "NONITERATIVE"', 'LOADCASE "Modal" TYPE "Modal - Eigen" INITCOND "NONE"')
    source = imported(tmp_path, text).imported
    assert source.summary.periods == approx(period([WEAK, STRONG]))
    assert any("P-delta is left out" in sentence for sentence in source.description.ignored)


def test_the_same_model_in_kips_and_inches(tmp_path):
    kip, inch = 4448.2216152605, 0.0254
    section = f'SHAPE "General" AREA {0.01 / inch**2} TORSION 1 I33 {2e-4 / inch**4} I22 {1e-4 / inch**4}'
    more = f'MATERIAL "S" E {E * inch**2 / kip}', f'POINTASSIGN "1" "L1" MASSUXUY {1000 * inch / kip}'
    text = cantilever(*more, section=section, heights=[3 / inch], units='"KIP" "IN" "F"')
    assert periods(tmp_path, text) == approx(period([WEAK, STRONG]))


def weighed(*records, source='INCLUDELOADS "Yes"', floor='SECTION "DECK" DIAPH "D1"'):
    """One bay of 6 × 4 m, with 0.4 m columns and 0.3 × 0.5 m beams of 25 kN/m³."""
    sections = (
        'MATERIAL "C" WEIGHTPERVOLUME 25000',
        'FRAMESECTION "COL" MATERIAL "C" SHAPE "Concrete Rectangular" D 0.4 B 0.4',
        'FRAMESECTION "BM" MATERIAL "C" SHAPE "Concrete Rectangular" D 0.5 B 0.3',
        'SHELLPROP "DECK" PROPTYPE "Deck" CONCMATERIAL "C" DECKSLABDEPTH 0.08 DECKRIBDEPTH 0.06 DECKRIBWIDTHTOP 0.2',
        'SHELLPROP "DECK" DECKRIBWIDTHBOTTOM 0.1 DECKRIBSPACING 0.3 DECKUNITWEIGHT 150',
        'LOADPATTERN "Live" SELFWEIGHT 0',
        'MASSSOURCELOAD "M" "Dead" 1',
        'MASSSOURCELOAD "M" "Live" 0.25',
    )
    return e2k(*sections, *grid_records(1, (0, 6), (0, 4), floor), *records, mass=f'INCLUDEADDEDMASS "No" {source}')


OWN_WEIGHT = 4 * 0.16 * 1.5 * 25e3 + 0.15 * 25e3 * 2 * (5.6 + 3.6) + 24 * (0.11 * 25e3 + 150)


@pytest.mark.parametrize(
    ("records", "more"),
    [
        ((), 0),
        (('AREALOAD "F00" "L1" TYPE "UNIFF" DIR "GRAV" LC "Live" FVAL 2000',), 12000),
        (('AREALOAD "F00" "L1" TYPE "UNIFF" DIR "3" LC "Dead" FVAL -100',), 2400),
        (('SHELLUNIFORMLOADSET "S" LOADPAT "Dead" VALUE 100', 'AREALOAD "F00" "L1" TYPE "UNIFLOADSET" "S"'), 2400),
        (('LINELOAD "B0010" "L1" TYPE "TRAPF" DIR "GRAV" LC "Dead" FSTART 100 FEND 300 RDSTART 0.5 RDEND 1',), 600),
        (('LINELOAD "B0010" "L1" TYPE "POINTF" DIR "Z" LC "Dead" FVAL -700 RDIST 1',), 700),
        (('LINELOAD "B0010" "L1" TYPE "UNIFF" DIR "X" LC "Dead" FVAL 700',), 0),
        (('LINEASSIGN "B0010" "L1" SELFWEIGHTOPTION "Full Length" PROPMODW 2',), 3750 * (12 - 5.6)),
    ],
)
def test_mass_from_loads(tmp_path, records, more):
    assert imported(tmp_path, weighed(*records)).mass == approx([(OWN_WEIGHT + more) / G])


def test_a_load_off_the_middle_moves_the_mass_centre(tmp_path):
    load = 'LINELOAD "B0010" "L1" TYPE "TRAPF" DIR "GRAV" LC "Dead" FSTART 0 FEND 1E+05 RDSTART 0 RDEND 1'
    centre = imported(tmp_path, weighed(load)).imported.summary.mass_centres[0]
    assert centre == approx((OWN_WEIGHT * np.array([3, 2]) + 3e5 * np.array([4, 0])) / (OWN_WEIGHT + 3e5))


def test_self_weight_that_counts_twice_is_followed_and_warned_of(tmp_path):
    building = imported(tmp_path, weighed(source='INCLUDELOADS "Yes" INCLUDEELEMENTS "Yes"'))
    assert building.mass == approx([2 * OWN_WEIGHT / G]) and "twice" in next(building.cautions())


def test_an_opening_takes_its_load_away(tmp_path):
    corners = [f'POINT "o{k}" {x} {y}' for k, (x, y) in enumerate([(1, 1), (3, 1), (3, 2), (1, 2)])]
    hole = 'AREA "O" AREA 4 "o0" "o1" "o2" "o3" 0 0 0 0', 'AREAASSIGN "O" "L1" OPENING "Yes"'
    assert imported(tmp_path, weighed(*corners, *hole)).mass == approx([(OWN_WEIGHT - 2 * (0.11 * 25e3 + 150)) / G])


def test_a_floor_that_cannot_be_meshed_n_by_n_is_left_out_with_a_warning(tmp_path):
    five = 'POINT "p" 3 0', 'AREA "P" FLOOR 5 "00" "p" "10" "11" "01" 0 0 0 0 0'
    building = imported(
        tmp_path,
        weighed(*five, 'AREAASSIGN "P" "L1" SECTION "DECK" OBJMESHTYPE "MESHN1XN2" MESHFLOORN1 2 MESHFLOORN2 2'),
    )
    assert building.mass == approx([OWN_WEIGHT / G]) and 'floor "P" at L1' in next(building.cautions())


def test_rigid_floors_give_the_periods_of_our_own_frame(tmp_path):
    from builders import frame, project

    sections = (
        'FRAMESECTION "COL" MATERIAL "S" SHAPE "General" AREA 0.02 TORSION 3E-4 I33 5E-4 I22 2E-4',
        'FRAMESECTION "BM" MATERIAL "S" SHAPE "General" AREA 0.01 TORSION 1E-6 I33 4E-4 I22 2E-5',
    )
    members = [{"up_to": 3, "column": "A=0.02, I=5e-4, Iweak=2e-4, J=3e-4", "beam": "A=0.01, I=4e-4, J=1e-6"}]
    keys = {
        "bays_x": [6],
        "bays_y": [8],
        "mass": 48 * 400,
        "inertia": 48 * 400 * 25,
        "mass_centre": [0, 0],
        "members": members,
    }
    wanted = damperstudio.run(project(frame(**keys)), "modes")["undamped"]["period"]
    assert periods(tmp_path, e2k(*sections, *grid_records(3, (0, 6), (0, 8)), heights=[3.5] * 3)) == approx(
        wanted, rel=1e-6
    )


def test_a_stiff_semi_rigid_floor_comes_near_a_rigid_one_and_a_soft_one_does_not(tmp_path):
    def with_floor(keys):
        return periods(tmp_path, office(SECTIONS[3].replace("SHEET", "THICK").replace("0.002", "2"), floor=keys))[:6]

    rigid = with_floor('SECTION "SHEET" DIAPH "D1"')
    assert (with_floor('SECTION "NONE"') > rigid).all()
    assert with_floor('SECTION "THICK" DIAPH "SEMI"') == approx(rigid, rel=0.01)


def test_a_secondary_beam_is_joined_to_the_beams_that_it_ends_on(tmp_path):
    secondary = (
        'POINT "a" 3 0',
        'POINT "b" 3 4',
        'LINE "S" BEAM "a" "b" 0',
        'LINEASSIGN "S" "L1" SECTION "BM" RELEASE "PINNED"',
    )
    p_delta = 'PDELTA METHOD "ITERATIVE"', 'PDELTA LOAD "Dead" FACTOR 1'
    assert imported(tmp_path, weighed(*secondary, *p_delta)).mass == approx([(OWN_WEIGHT + 4 * 3750) / G])


@pytest.mark.parametrize("mesh", ["", 'OBJMESHTYPE "AUTOMESH" MAXMESHSIZE 0.5'])
def test_a_wall_bends_as_a_cantilever(tmp_path, mesh):
    wall = ['POINT "1" 0 0', 'POINT "2" 2 0', 'AREA "W" PANEL 4 "1" "2" "2" "1" 1 1 0 0', 'ACTIVEDOF "UX UZ RY"']
    wall += [f'AREAASSIGN "W" "L{n}" SECTION "WALL" {mesh}' for n in range(1, 9)]
    wall += [
        f'POINTASSIGN "{p}" {keys}'
        for p in "12"
        for keys in ('"Base" RESTRAINT "UX UY UZ RX RY RZ"', '"L8" MASSUXUY 500')
    ]
    stiffness = 1 / (24**3 / (3 * 2.5e10 * 0.2 * 8 / 12) + 24 / (5 / 6 * 0.4 * 2.5e10 / 2.4))
    building = imported(tmp_path, e2k(*SECTIONS, *wall, heights=[3] * 8))
    assert building.imported.summary.periods[0] == approx(period(stiffness), rel=0.015)
    assert not list(building.cautions()) and building.imported.summary.period_error < 0.005


def test_what_is_ignored_is_listed_with_its_line(tmp_path):
    more = 'WHATSIT "x" 1', 'COMBO "U" TYPE "Linear Add"', 'POINTASSIGN "1" "L1" PANELZONE "P" COLOUR 3'
    text = cantilever(*more, assign='HINGE "M3" RDISTANCE 0', heights=[3, 3])
    building = imported(tmp_path, text)
    ignored, line = " ".join(building.imported.description.ignored), text[: text.index("WHATSIT")].count("\n") + 1
    assert f"WHATSIT is not known, and is not used (line {line})" in ignored and building.storeys == 1
    assert all(
        words in ignored for words in ("combinations", "Panel zones", "COLOUR", "hinges", "empty, and are left out: L2")
    )


LINK = 'LINK "K" POINT1 "Base" "1" POINT2 "L1" "1"', 'LINKASSIGN "K" PROPERTY "P"'


@pytest.mark.parametrize(
    ("text", "words", "marker"),
    [
        (cantilever('LINKPROP "P" TYPE "FRICTION ISOLATOR"', *LINK), 'an isolator.*link "K"', "ISOLATOR"),
        (cantilever('LINKPROP "P" TYPE "GAP"', *LINK), "not supported", "GAP"),
        (
            cantilever('LINKPROP "P" TYPE "DAMPER"', 'LINKPROP "P" DOF "U2" NONLIN "Yes" K 1 C 1 EXP 1', *LINK),
            "only U1",
            "U2",
        ),
        (cantilever(section='SHAPE "SD Section"'), 'section "COL".*not known.*column "C1" at L1', "SD Section"),
        (cantilever(assign='RELEASE "M3I"'), 'column "C1" at L1.*mechanism.*along x', "RELEASE"),
        (cantilever('POINTASSIGN "1" "Base" RESTRAINT "UZ"'), "mechanism", 'LINEASSIGN "C1"'),
        (cantilever('POINTASSIGN "1" "L1" MASSUXUY 1E+06', 'PDELTA METHOD "NONITERATIVE"'), "buckles", "LINEASSIGN"),
        (cantilever(assign='CURVETYPE "Circular"'), "CURVETYPE, which is not supported", "CURVETYPE"),
        (cantilever('LINEASSIGN "C9" "L1" SECTION "COL"'), '"C9".*does not define', "C9"),
        (cantilever('LINEASSIGN "C1" "L7" SECTION "COL"'), 'storey "L7"', "L7"),
        (cantilever('MATERIAL "S" E 2O0'), "E of material.*no value|must be a number", "2O0"),
        (cantilever('MATERIAL "S" E 200,5'), "with a comma", "200,5"),
        (cantilever('MATERIAL "S" E -1'), "at least 0", "E -1"),
        (cantilever('POINT "1" 0 1'), "earlier one", '"1" 0 1'),
        (cantilever('POINTASSIGN "1" "L1 DIAPH'), "never closed", "L1 DIAPH"),
        (cantilever("0.3 TF 0.02"), "no keyword", "0.3 TF"),
        (cantilever(units='"STONE" "M"'), "STONE", "STONE"),
        (cantilever('POINTASSIGN "1" "L1" MASSUXUY 0'), "no mass", None),
        (cantilever().replace('UNITS "N" "M"', ""), "UNITS", None),
        (cantilever()[:-40], "cut short", None),
        ("SYSTEM\n DOF=UX\nJOINT\n", "format", None),
        ("storey,mass\n1,2\n", "format", None),
    ],
    ids=lambda value: value if value and len(value) < 45 else "",
)
def test_refusals_name_the_object_and_the_line(tmp_path, text, words, marker):
    with pytest.raises(damperstudio.InputError, match=words) as caught:
        imported(tmp_path, text)
    if marker:
        assert f"line {text[: text.index(marker)].count(chr(10)) + 1}:" in str(caught.value)


def test_missing_sections_are_named_together_and_can_be_given(tmp_path):
    lists = [f'FRAMESECTION "{name}" SHAPE "Auto Select"' for name in ("X", "Y")]
    lists += [f'AUTOSECTION "{name}" "BM"' for name in ("X", "Y")]
    text = office(*lists, column="X", beam="Y")
    with pytest.raises(MissingSections) as caught:
        imported(tmp_path, text)
    assert caught.value.names == ("X", "Y")
    given = imported(tmp_path, text, X="BOX400x300x12x16", Y="W21X50").imported
    assert given.summary.periods == approx(periods(tmp_path, office()))
    assert 'Section "Y" is taken as W21X50, as was given.' in given.description.ignored


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("model.e2k", "모델").replace('"L1"', '"1층"').encode("cp949"),
        lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
        lambda text: text.lower(),
        lambda text: text.replace('" ', '"').replace("  ", "\t"),
    ],
    ids=["utf-16", "bom", "korean", "decimal commas", "lower case", "no spaces"],
)
def test_files_as_they_are_saved(tmp_path, change):
    assert periods(tmp_path, change(office())) == approx(periods(tmp_path, office()))


def test_a_file_cut_or_spoilt_anywhere_is_refused_or_read_with_no_other_error(tmp_path):
    text, random = weighed(), np.random.default_rng(0)
    for at in random.integers(0, text.index("END") - 1, 60):
        with pytest.raises(damperstudio.InputError):
            imported(tmp_path, text[:at])
    words, refused = text.split(" "), 0
    for at in random.choice(np.flatnonzero([len(word) for word in words]), 150):
        try:
            imported(
                tmp_path, " ".join([*words[:at], random.choice(["", "0", "-1", '"?"', "1E+25", "X"]), *words[at + 1 :]])
            )
        except damperstudio.InputError:
            refused += 1
    assert refused > 100


def test_the_limits_of_size(tmp_path, monkeypatch):
    with pytest.raises(damperstudio.InputError, match="nodes, which is the limit"):
        imported(tmp_path, office(floor='SECTION "SLAB" OBJMESHTYPE "AUTOMESH" MAXMESHSIZE 0.001'))
    monkeypatch.setattr(buildings, "MOST_BYTES", 1000)
    with pytest.raises(damperstudio.InputError, match="the limit is"):
        damperstudio.import_model(saved(tmp_path, office()))
