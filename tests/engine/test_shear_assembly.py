"""The quick assembly of a shear building, against the general one and a closed form."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

from builders import building, project
from damperstudio.engine import shear_assembly
from damperstudio.engine.assembly import assemble
from damperstudio.engine.control import SolverError
from damperstudio.engine.kernels.shear import frequencies
from random_models import KINDS, random_device

DAMPINGS = [
    {"kind": "rayleigh", "ratio": 0.02, "modes": [1, 1]},
    {"kind": "rayleigh", "ratio": 0.05, "periods": [0.1, 1.2]},
    {"kind": "stiffness", "ratio": 0.03},
]


def assert_alike(got, wanted, path=()):
    if dataclasses.is_dataclass(wanted):
        assert type(got) is type(wanted)
        got, wanted = vars(got), vars(wanted)
    if isinstance(wanted, dict):
        assert got.keys() == wanted.keys(), path
        for key in wanted:
            assert_alike(got[key], wanted[key], (*path, key))
    elif isinstance(wanted, tuple):
        for number, pair in enumerate(zip(got, wanted, strict=True)):
            assert_alike(*pair, (*path, number))
    elif isinstance(wanted, np.ndarray | float):
        np.testing.assert_allclose(got, wanted, rtol=1e-10, err_msg=str(path), strict=True)
    else:
        assert got == wanted, path


@pytest.mark.parametrize("seed", range(36))
def test_it_builds_the_system_that_the_general_one_does(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    count, damping = int(rng.choice([1, 2, 7, 30])), dict(DAMPINGS[seed % 3])
    if "modes" in damping:
        damping["modes"] = rng.integers(1, count + 1, 2).tolist()
    keys = {
        key: usual * rng.uniform(0.5, 2, count) for key, usual in (("mass", 2e5), ("stiffness", 2e8), ("height", 3))
    }
    if seed % 2:
        keys |= {"yield_shear": 1e6 * rng.uniform(0.5, 2, count), "hardening": 0.05}
    dampers = [random_device(rng, rng.choice(KINDS[:-1]), f"D{n}", count, 2e8) for n in range(rng.integers(0, 4))]
    for each in dampers[1:]:
        levels = len(each["storeys"])
        each |= {"count": rng.integers(0, 3, levels).tolist(), "angle": rng.uniform(-40, 40, levels).tolist()}
    model = project(building(count, damping=damping, **keys), dampers).model
    monkeypatch.setattr(shear_assembly, "assemble", None)
    got = shear_assembly.assemble_quickly(model.buildings, model.dampers)
    assert_alike(got, assemble(model.buildings, model.dampers))


@pytest.mark.parametrize("count", [1, 2, 10, 200])
def test_a_uniform_building_has_the_frequencies_of_a_chain(count):
    modes = np.array([1, (count + 1) // 2, count, count])
    wanted = 2 * np.sqrt(3e8 / 2e5) * np.sin((2 * modes - 1) * np.pi / (4 * count + 2))
    assert frequencies(np.repeat([[2e5], [3e8]], count, axis=1), *modes[1:3].tolist()) == approx(wanted, rel=1e-12)


def test_stiffnesses_that_differ_too_widely_are_refused():
    model = project(building(2, stiffness=[1e-3, 1e12])).model
    with pytest.raises(SolverError, match="differ too widely"):
        shear_assembly.assemble_quickly(model.buildings, model.dampers)
