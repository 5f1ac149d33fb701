"""Packs as price lists write them."""

import math

import pytest
from pytest import approx

from termlot.data.parsing.packs import Pack, read_pack

OF_TWELVE = {
    None: ["12", 12, 12.0, "x12", "12x", "Dozens", "1 doz", "12 ct", "12's", "12er", "12 pcs", "12 Stück", "6 pairs"],
    "case": ["12/CS", "CS12", "Case of 12", "12 per case", "Case (12)", "case x 12", "CASEx12", "12 EA/CS"],
    "carton": ["Ctn 12", "CTN-12", "Karton à 12", "Karton zu 12 Stück", "carton de 12", "Ctn/12", "12 Stk./Karton"],
    "box": ["Box12", "BX/12", "Box of 12 units", "Doos van 12", "box × 12", "Boîte de 12", "1 dozen/box"],
    "pack": ["12 pack", "12-pk", "12pk", "12er Pack", "PK12"],
    "outer": ["12 Outer", "Outer of 12"],
    "bag": ["Saco de 12"],
}  # fmt: skip


@pytest.mark.parametrize("container", OF_TWELVE)
def test_twelve_pieces(container):
    assert {text: read_pack(text) for text in OF_TWELVE[container]} == dict.fromkeys(
        OF_TWELVE[container], Pack(container, 12)
    )


@pytest.mark.parametrize(
    ("text", "pieces", "unit", "amount"),
    [
        ("12x330ml", 12, "l", 3.96),
        ("330ml x 12", 12, "ml", 3960),
        ("6 × 1,5 L", 6, "l", 9),
        ("Case 6*75cl", 6, "l", 4.5),
        ("24/12 oz", 24, "lb", 18),
        ("10 x 500g bag", 10, "kg", 5),
        ("25 kg sack", math.nan, "kg", 25),
        ("Bag 2.5kg", math.nan, "g", 2500),
        ("kg", math.nan, "g", 1000),
        ("5 gal", math.nan, "gallon", 5),
        ("6 x 1 l", 6, "kg", math.nan),
        ("Each", 1, "kg", math.nan),
        ("Unit(s)", 1, "kg", math.nan),
        ("Box/1,000", 1000, "kg", math.nan),
        ("Boxes", math.nan, "kg", math.nan),
        ("per case", math.nan, "kg", math.nan),
    ],
)
def test_pieces_and_measures(text, pieces, unit, amount):
    pack = read_pack(text)
    assert (pack.size_in(), pack.size_in(unit)) == approx((pieces, amount), nan_ok=True)


def test_what_is_no_pack_or_has_two_readings():
    texts = ["", None, "Large", "4x6x330ml", "6x4", "5 cases", "6-12", "-1", "0", "Ctn 0", "2.5", "1.250 kg", "1/2"]
    assert [
        text for text in [*texts, "12%", "A3", "$12", "Ctn 12 or 24", "0 kg", "2 x 6 pack"] if read_pack(text)
    ] == []
