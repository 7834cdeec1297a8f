"""Code asks a building what it can do, or looks its kind up in a table. It never tests which kind it is."""

import ast
import re
from pathlib import Path

import pytest

import damperstudio
from damperstudio.engine.structures import STRUCTURES
from damperstudio.model.buildings import Building
from damperstudio.model.model import BUILDING_KINDS
from damperstudio.report.scene import BODIES

ROOT = Path(damperstudio.__file__).parent
CLASSES = {cls for kind in BUILDING_KINDS.values() for cls in kind.mro() if Building in cls.mro()[1:]}
CLASS_NAMES = {cls.__name__ for cls in (*CLASSES, *STRUCTURES.values())}
# What some kinds of building have, and others lack.
OWN_MEMBERS = {name for cls in CLASSES for name in (*dir(cls), *cls.model_fields)} - {
    *dir(Building),
    *Building.model_fields,
}


def words(*nodes):
    """The names, and the strings, in these expressions."""
    inner = [each for node in nodes for each in ast.walk(node)]
    names = {getattr(each, "id", None) or getattr(each, "attr", None) for each in inner}
    return names, {each.value for each in inner if isinstance(each, ast.Constant)}


def is_kind_test(node):
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and len(node.args) > 1:
        names, strings = words(node.args[1])
        if node.func.id in ("isinstance", "issubclass"):
            return bool(names & CLASS_NAMES)
        if node.func.id == "hasattr" or (node.func.id == "getattr" and len(node.args) == 3):
            of_another_item = re.search("damper|study|spec", ast.unparse(node.args[0]))
            return bool(strings & OWN_MEMBERS) and not of_another_item
    if isinstance(node, ast.Compare):
        names, strings = words(node)
        return bool(names & CLASS_NAMES or (names & {"kind", "sort"} and strings & BUILDING_KINDS.keys()))
    if isinstance(node, ast.match_case):
        names, strings = words(node.pattern)
        return bool(names & CLASS_NAMES or strings & BUILDING_KINDS.keys())
    return False


def kind_tests(source):
    return [ast.unparse(node) for node in ast.walk(ast.parse(source)) if is_kind_test(node)]


def test_nothing_outside_the_structures_tests_the_kind_of_a_building():
    found = {
        path.relative_to(ROOT).as_posix(): tests
        for path in ROOT.rglob("*.py")
        if ROOT / "engine/structures" not in path.parents and (tests := kind_tests(path.read_text(encoding="utf-8")))
    }
    assert not found


@pytest.mark.parametrize(
    "source",
    [
        "isinstance(item, PlanBuilding | Damper)",
        "isinstance(item, spatial.RigidFloorBuilding)",
        "type(item) is FrameBuilding",
        "building.kind == 'frame'",
        "building.kind in ('plan', 'frame')",
        "hasattr(building, 'grid')",
        "getattr(building, 'mass_centre', None)",
        "match building:\n case ShearBuilding(): pass",
    ],
)
def test_each_way_of_testing_a_kind_is_noticed(source):
    assert kind_tests(source)


def test_every_kind_has_a_structure_and_a_drawing():
    assert BUILDING_KINDS.keys() == STRUCTURES.keys() == BODIES.keys()
