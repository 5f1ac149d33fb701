"""The dash that stands for no cents, and the one that is a minus."""

import pytest

from termlot.data.columns import COLUMNS
from termlot.data.parsing.numbers import currency_in, parse_number, readings
from termlot.data.parsing.values import parse_column

WHOLE = ["1200,-", "1.200,-", "CHF 1200.-", "Fr. 1'200.–", "1200,--", "1 200,- Kč", "1200:-", "€ 1.200,=", "₹1,200/-"]


@pytest.mark.parametrize("text", [*WHOLE, "$1.200.-", "1.200,— €", "1200,-€"])
def test_a_dash_for_no_cents_is_no_minus(text):
    assert parse_number(text) == 1200
    assert parse_number(f"-{text}") == parse_number(f"({text})") == -1200
    assert parse_column([text], COLUMNS["unit_cost"]).values[0] == 1200


def test_a_trailing_minus_is_still_one():
    assert [parse_number(text) for text in ("1200-", "1.200,00-", "12.50-", "12 €-")] == [-1200, -1200, -12.5, -12]
    assert not readings("12,50,-") and currency_in("CHF 1200.-") == "CHF"


def test_units_may_follow_the_dash():
    assert parse_column(["2,- per month", "1200.-"], COLUMNS["holding_cost"]).values.tolist() == [24, 1200]
