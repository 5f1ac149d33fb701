"""Payment terms and numbers: either the value that was written, or our own error."""

import contextlib
import csv
import math
import sys

import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot import InputError
from termlot.data.parsing.numbers import Marks, parse_number
from termlot.data.parsing.terms import parse_terms

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
with (samples.REFERENCE / "terms.csv").open(encoding="utf-8") as file:
    SPELLINGS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", SPELLINGS, ids=lambda row: row["spelling"])
def test_spellings_of_terms(row):
    if row["means"] != "refuse":
        terms = parse_terms(row["spelling"])
        assert str(terms) == row["means"]
        assert terms.note or "say so" not in row["note"]
        assert str(parse_terms(str(terms))) == str(terms)
    else:
        with pytest.raises(InputError, match="cannot be read with certainty"):
            parse_terms(row["spelling"])


FORMS = [
    "{p}/{d} net {n}", "{p}/{d}, n/{n}", "{p}%/{d} Net {n}", "{p}% {d} days, net {n} days", "{p}% {d} N{n}",
    "{d} Tage {q} % Skonto, {n} Tage netto", "{q}% Skonto innerhalb von {d} Tagen, {n} Tage ohne Abzug",
    "within {d} days {p} % cash discount, within {n} days Due net",
    "{p}% discount if paid within {d} days, otherwise net {n}",
]  # fmt: skip


@seeded
@given(
    st.sampled_from(FORMS), st.integers(1, 99), st.integers(1, 60), st.integers(1, 300),
    st.sampled_from([str, str.upper, str.lower, lambda text: f" {text.replace(' ', '  ')}\t"]),
)  # fmt: skip
def test_terms_mean_what_was_written(form, tenths, day, more, typed):
    percent = f"{tenths / 10:g}"
    ways = parse_terms(typed(form.format(p=percent, q=percent.replace(".", ","), d=day, n=day + more))).ways
    ways = tuple((way.first_day, way.discount) for way in ways)
    assert ways == ((day, pytest.approx(tenths / 1000)), (day + more, 0))


PIECES = [
    "2",
    "10",
    "30",
    "45",
    "1.5",
    "/",
    "%",
    ",",
    " ",
    " ",
    "net",
    "n",
    "days",
    "eom",
    "skonto",
    "-",
    "x",
    "٣",
    "²",
]


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=30))
def test_any_text_is_refused_or_read_as_sound_terms(text):
    with contextlib.suppress(InputError):
        terms = parse_terms(text)
        assert parse_terms(terms.in_full()) == terms
        assert terms.ways[-1].discount == 0
        assert all(sum(share for _, share in way.instalments) == pytest.approx(1) for way in terms.ways)


@seeded
@given(
    st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,", "_.", "_,"]),
    st.sampled_from(["{}", "${}", "{} €", "EUR {}", " {} ", "{}%", "{} %"]), st.booleans(),
)  # fmt: skip
def test_numbers_mean_what_was_written(digits, places, marks, form, told):
    written = f"{digits / 10**places:,.{places}f}".translate(str.maketrans(",.", marks)).replace("_", "")
    try:
        value = parse_number(form.format(written), Marks.of(marks[1]) if told else Marks())
    except InputError as error:
        assert not told and "may mean" in str(error)
    else:
        assert value == pytest.approx(digits / 10**places / (100 if "%" in form else 1), rel=1e-14)


@seeded
@given(st.text("0123456789.,' -+eE%$()€٣", max_size=14) | st.text(max_size=20))
def test_any_text_is_refused_or_read_as_a_finite_number(text):
    with contextlib.suppress(InputError):
        assert math.isfinite(parse_number(text))


@pytest.mark.parametrize(
    "text", ["1,234", "1,23,4", "1.2.3", "12 34", "--5", "inf", "nan", "1e999", "5-10", "$5%", "1_000"]
)
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_full_width_digits():
    assert parse_number("１２．５％") == 0.125


def calls(parse, text):
    with contextlib.suppress(InputError):
        parse(text)  # so that compiling its patterns is not counted
    events = []
    sys.setprofile(lambda *_: events.append(1))
    try:
        with contextlib.suppress(InputError):
            parse(text)
    finally:
        sys.setprofile(None)
    return len(events)


@pytest.mark.parametrize("parse", [parse_number, parse_terms.__wrapped__])
@pytest.mark.parametrize("piece", ["1", "1,", "1 ", "2/10 ", "2% 10 ", "net ", "10 days ", " ", "payment "])
def test_work_is_linear_in_the_input(parse, piece):
    """Counted in calls, not seconds. Long text is refused by its length, before any pattern sees it."""
    for times in (5, 10, 20, 50, 100_000):
        assert calls(parse, piece * times + "x") <= 200 * min(len(piece) * times, 300)
        assert calls(parse, piece * times + "net 30") <= 200 * min(len(piece) * times + 6, 300)
