"""A maker's catalogue, as people save it."""

import pytest
from openpyxl import Workbook
from pytest import approx

from damperstudio.io.products import pasted_products, read_products
from damperstudio.model.errors import InputError
from damperstudio.model.units import power_law

ROWS = [
    ["Model", "C (kN·(s/m)^0.4)", "Exponent", "Force (kN)", "Stroke (±mm)", "Mass (kg)"],
    ["V1", 1250.5, 0.4, 750, 50, 90],
]


def read(products):
    return [
        (each.name, each.size_as(power_law(0.4)), each.exponent, each.force_capacity, each.stroke_capacity)
        for each in products
    ]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(",".join(map(str, row)) for row in ROWS),
        "Range 2026\n\n" + "\n".join(";".join(map(str, row)) for row in ROWS).replace("1250.5;0.4", "1.250,5;0,4"),
        "Model;C;Exponent;Force;Stroke\n-;kN(s/m)^0.4;-;kN;mm\nV1;1250.5;0.4;750;50\nTotal;1250.5;0.4;750;50\n",
        "모델\t감쇠계수 [kN(s/m)^0.4]\t속도지수\t최대감쇠력\t스트로크\nV1\t1,250.5\t0.4\t750 kN\t±5 cm\n",
    ],
)
def test_a_catalogue_is_read(text):
    assert read(pasted_products(text)) == [("V1", approx(1.2505e6), 0.4, 7.5e5, approx(0.05))]


def test_a_workbook_is_read(tmp_path):
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(tmp_path / "maker.xlsx")
    assert read(read_products(tmp_path / "maker.xlsx")) == [("V1", approx(1.2505e6), 0.4, 7.5e5, approx(0.05))]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Model\tSize (kN)\tForce\nA\t100\t200", 'row 2: the column "Force" needs its unit'),
        ("Model\tSize (kN)\tForce (kN)\nA\t100\t1,200", "decimal mark or a thousands mark"),
        ("Model\tSize (kN)\tTotal stroke (mm)\nA\t100\t200", "each way from rest"),
        ("Model\tSize (kN)\tForce (kN)\tUltimate load (kN)\nA\t100\t200\t300", "two columns"),
        ("Model\tSize (kN)\tStroke (kN)\nA\t100\t200", "wrong dimension"),
        ("A\t100\t200", "no row of headings"),
    ],
)
def test_what_cannot_be_known_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        pasted_products(text)
