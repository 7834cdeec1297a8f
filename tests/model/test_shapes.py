import numpy as np
import pytest
from pytest import approx

from damperstudio.model import shapes
from damperstudio.model.sections import section
from damperstudio.model.steel_tables import rolled_shape

INCH = 0.0254


# The makers' tables for KS D 3502: A in cm², and Ix and Iy in cm⁴.
@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("H-400x200x8x13", (84.12, 23700, 1740)),
        ("H 300x300x10/15", (119.8, 20400, 6750)),
        ("H588X300", (192.5, 118000, 9020)),
        ("H-700*300*13*24", (235.5, 201000, 10800)),
        ("H-200x100x5.5x8", (27.16, 1840, 134)),
    ],
)
def test_korean_shapes_have_their_fillets(name, wanted):
    assert np.multiply(rolled_shape(name)[:3], [1e4, 1e8, 1e8]) == approx(wanted, rel=0.004)


def test_aisc_shapes_by_their_spellings():
    assert np.divide(rolled_shape("w24x55")[:3], [INCH**2, INCH**4, INCH**4]) == approx([16.2, 1350, 29.1])
    for first, second in (("HSS6X6X1/2", "HSS6x6x.500"), ("PIPE4SCH40", "Pipe4STD"), ("L3-1/2X3X1/4", "L3.5X3X0.25")):
        assert rolled_shape(first) == rolled_shape(second) is not None
    assert rolled_shape("PIPE12SCH40") is rolled_shape("W24X56") is rolled_shape("H401x200") is None


@pytest.mark.parametrize("name", ["W14X99", "C12X30", "WT7X30.5", "L6X4X1/2", "HSS8.625X0.500"])
def test_plates_come_near_the_rolled_shape_of_their_sizes(name):
    sizes = {
        "W": (14.2, 14.6, 0.485, 0.78),
        "C": (12, 3.17, 0.51, 0.501),
        "T": (6.95, 10, 0.375, 0.645),
        "L": (6, 4, 0.5, 0.5),
    }
    kind = "T" if name.startswith("WT") else name[0]
    make = {"W": shapes.i_shape, "C": shapes.channel, "T": shapes.tee, "L": shapes.angle}.get(kind)
    ours = make(*np.multiply(sizes[kind], INCH)) if make else shapes.pipe(8.625 * INCH, 0.465 * INCH)
    table = rolled_shape(name)
    assert (ours.area, ours.strong, ours.plastic_moduli[0]) == approx(
        (table.area, table.strong, table.plastic_moduli[0]), rel=0.03
    )


def test_a_frames_h_shape_with_four_sizes_has_no_fillets():
    assert section("H400x200x8x13").area == approx(2 * 0.2 * 0.013 + 0.374 * 0.008)
    assert section("H400x200") == rolled_shape("H400x200x8x13")
