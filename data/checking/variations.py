"""What a sweep varies: from "COLUMN=VALUES" to the values themselves.

`read_variations` reads what the user asks for, `values_of` applies that to an item, and `sweep_points` lays out the
rows of the sweep.
"""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..calendar import weekday_words
from ..catalogue import Catalogue
from ..columns import COLUMNS, CURRENT_RULE, KNOWN, STOCK, our_column
from ..parsing.numbers import parse_number
from ..parsing.terms import parse_terms
from ..parsing.unit_words import PIECE
from ..text.cells import Cell, Percent, as_text, key_of
from ..text.messages import suggest
from .checks import parse_setting

USUAL_CHANGES = [-0.5, -0.25, 0.0, 0.25, 0.5]
MOST_VALUES = 100_000
LIMITS = {"budget": "budget", "capacity": "capacity", "orders": "orders", "maxorders": "orders"}
"""The kind of limit for each name under which it can be varied."""

_USUAL_STEP_COUNT = 10
_STEP_TOLERANCE = 1e-9  # so that rounding does not drop the end of a range
_NOT_VARIED_BY_ALL = {
    "lead_time_days",
    "volume",
    "statement_day",
    "supplier_credit_limit",
    "current_pay_day",
    *CURRENT_RULE,
    *STOCK,
}
_CHANGE = re.compile(r"[+\-−]\s*[\d.]+\s*%|0\s*%")  # +10%, -5% or 0%
_LIST_COMMA = re.compile(r"(?<!\b\d),|,(?!\d\d? ?[/%])")  # any but the decimal comma of "1,5/10" or "2,5 %"


@dataclass(frozen=True)
class Variation:
    """One thing to vary: either by `changes`, as shares of its present value, or as `cells` would stand in a table."""

    name: str
    changes: list[float] | None = None
    cells: list[Cell] | None = None


class Axis(NamedTuple):
    """The `values` that a variation gives its column, and the same as they are `shown` to the user."""

    values: Array
    shown: list[Any]


class Setting(NamedTuple):
    """The rows of a sweep that one variation sets, and its value in each."""

    rows: Array
    values: Array


@dataclass
class Points:
    """The `count` rows of a sweep, with one of the `settings` for each variation.

    `labels` are the columns that say what is set, and `before` is each row's predecessor, or -1.
    """

    count: int
    settings: list[Setting]
    labels: dict[str, list[Any]]
    before: Array


# What the user asks for


def read_variations(vary: Any, parameters: list[str] | None = None) -> list[Variation]:
    """Read one text, several, or a mapping of columns to values or None. A model has `parameters` for columns."""
    variations = []
    for typed_name, values in _names_with_values(vary):
        if parameters is None:
            name = _column_named(typed_name)
            kind = COLUMNS[name].kind if name in COLUMNS else "number"
        else:
            name = _parameter_named(typed_name, parameters)
            kind = "number"
        variations.append(_read_variation(name, kind, values))

    names = {variation.name for variation in variations}
    if len(variations) not in (1, 2) or len(names) < len(variations):
        raise InputError("give --vary once, or for two different columns to get a grid")
    not_columns = names - set(parameters or COLUMNS)  # a limit, or "all"
    if len(variations) == 2 and not_columns:
        raise InputError(f"--vary {not_columns.pop()} cannot be part of a grid")
    return variations


def _names_with_values(vary: Any) -> list[tuple[str, Any]]:
    """Return each name as it was typed, with its values or None."""
    if isinstance(vary, Mapping):
        return list(vary.items())
    texts = [vary] if isinstance(vary, str) else vary
    pairs = []
    for text in texts:
        name, equals_sign, values = text.partition("=")
        pairs.append((name, values if equals_sign else None))
    return pairs


def _column_named(typed_name: str) -> str:
    """Return our name for a column or a limit, or "all"."""
    key = key_of(typed_name)
    if key in LIMITS:
        return LIMITS[key]
    if key == "all":
        return "all"
    name = our_column(typed_name, "--vary")
    if KNOWN[name].group in ("Name", "Helper"):
        raise InputError(f"--vary {name}: only a column that the plan is made from can be varied")
    return name


def _parameter_named(typed_name: str, parameters: list[str]) -> str:
    """Return the name of a model's parameter, or "all"."""
    name = typed_name.strip()
    if name != "all" and name not in parameters:
        raise InputError(f"--vary {name}: the model has no such parameter{suggest(name, parameters)}")
    return name


def _read_variation(name: str, kind: str, values: Any) -> Variation:
    """Read the values for one name. They are changes if one is a percentage with a sign."""
    if values is None:
        return Variation(name, changes=USUAL_CHANGES)
    cells = _as_cells(name, kind, values)
    changes = [cell for cell in cells if _is_change(cell)]
    signed_changes = [change for change in changes if not change.strip().startswith("0")]
    if signed_changes:
        if len(changes) < len(cells):
            raise InputError(f"--vary {name}: give either changes such as {signed_changes[0]}, or values, not both")
        return Variation(name, changes=[float(parse_number(change)) for change in changes])
    if name == "all":
        raise InputError("--vary all takes changes with a sign, such as all=-10%,+10%")
    return Variation(name, cells=[cell.strip() if isinstance(cell, str) else cell for cell in cells])


def _is_change(cell: Cell) -> bool:
    return isinstance(cell, str) and _CHANGE.fullmatch(cell.strip()) is not None


def _as_cells(name: str, kind: str, values: Any) -> list[Cell]:
    """Return a text, several values or one value as a list of cells, none of them empty."""
    if isinstance(values, str):
        cells = _split_text(name, kind, values)
    elif isinstance(values, Iterable):
        cells = list(itertools.islice(values, MOST_VALUES + 1))  # it may be endless
    else:
        cells = [values]
    if len(cells) > MOST_VALUES:
        raise InputError(f"--vary {name}: there are more than the limit of {MOST_VALUES:,} values")
    if not cells or not all(map(as_text, cells)):
        raise InputError(f"--vary {name}: a value is missing")
    return cells


def _split_text(name: str, kind: str, text: str) -> list[Cell]:
    """Split a list at its strongest separator, or spell out a range."""
    if "|" in text or kind in ("breaks", "weekdays"):  # whose cells hold the other separators
        return text.split("|")
    if ";" in text:
        return text.split(";")
    if kind == "terms":
        return _split_terms(text)
    range_parts = re.split(r":|\.\.", text)
    if len(range_parts) > 1:
        return _spell_out_range(name, range_parts)
    return text.split(",")


def _split_terms(text: str) -> list[str]:
    """Split a list of terms. Commas stand inside terms too, so pieces are joined until they make whole terms."""
    cells = []
    pending = ""
    for piece in _LIST_COMMA.split(text):
        pending = f"{pending},{piece}" if pending else piece
        try:
            parse_terms(pending.strip())
        except InputError:
            continue
        cells.append(pending)
        pending = ""
    if pending:
        cells.append(pending)  # to be refused with the reason, when the cells are read
    return cells


def _spell_out_range(name: str, parts: list[str]) -> list[Cell]:
    """Return the cells of FROM:TO or FROM:TO:STEP. They are changes or percentages if the parts are."""
    try:
        numbers = [parse_number(part) for part in parts]
    except InputError as fault:
        raise InputError(f"--vary {name}: a part of the range '{':'.join(parts)}' {fault}") from None
    start, stop, *steps = numbers
    step_count: float = _USUAL_STEP_COUNT
    if steps and steps[0] != 0:
        step_count = abs(stop - start) / abs(steps[0])
    if len(steps) > 1 or steps == [0] or step_count >= MOST_VALUES:
        raise InputError(f"--vary {name}: a range is FROM:TO or FROM:TO:STEP, with at most {MOST_VALUES:,} values")

    value_count = int(step_count + _STEP_TOLERANCE) + 1
    unrounded = start + (stop - start) * np.arange(value_count) / (step_count or 1)
    values = [float(f"{value:.12g}") for value in unrounded]  # 0.3, not 0.30000000000000004
    if _is_change(parts[0]) and _is_change(parts[1]):
        return [f"{100 * value:+.10f}%" for value in values]
    if any(isinstance(number, Percent) for number in numbers):
        return [Percent(value) for value in values]
    return values


# The values for one item


def varied_by_all(item: Catalogue) -> list[str]:
    """Return the numeric columns of one item that are given, are not 0, and can change its plan."""
    names = [name for name, column in COLUMNS.items() if column.numeric and name not in _NOT_VARIED_BY_ALL]
    return [name for name in names if item.given(name)[0] and item.values[name][0]]


def values_of(variation: Variation, item: Catalogue) -> Axis:
    """Return the values that a variation gives the item's column."""
    if variation.cells is not None:
        return _axis_of_cells(variation.name, variation.cells)
    return _axis_of_changes(variation, item)


def _axis_of_cells(name: str, cells: list[Cell]) -> Axis:
    """Read and check the values that were given for a column."""
    column = COLUMNS[name]
    parsed = parse_setting(name, cells, "--vary")
    if parsed.counted is not None and set(parsed.counted) - {None, PIECE}:
        raise InputError(f"--vary {name}: give the values in the item's own unit, not in packs, measures or money")
    values = parsed.values
    if column.kind == "terms":
        return Axis(values, [str(terms) for terms in values])
    if column.kind == "weekdays":
        return Axis(values, [weekday_words(days) for days in values])
    if column.numeric and column.kind != "spoilage":
        return Axis(values, values.tolist())
    return Axis(values, cells)


def _axis_of_changes(variation: Variation, item: Catalogue) -> Axis:
    """Apply a variation's changes to the item's present value."""
    name = variation.name
    column = COLUMNS[name]
    advice = f"so give its values: --vary {name}=A,B,C"
    if not column.numeric:
        raise InputError(f"--vary {name}: it is no number, {advice}")
    present_value = item.number(name)[0]
    if present_value == 0 or np.isnan(present_value):
        raise InputError(f"--vary {name}: it is empty or 0 for this item, {advice}")
    values = present_value * (1 + np.array(variation.changes))
    if column.kind == "spoilage":
        return Axis(values, [_as_monthly_loss(rate) for rate in values])
    return Axis(values, values.tolist())


def _as_monthly_loss(yearly_rate: float) -> str:
    """Write a yearly rate of decay as a cell of spoilage."""
    return f"{-100 * np.expm1(-yearly_rate / 12):.6g}% per month"


# The rows of the sweep


def sweep_points(variations: list[Variation], axes: Sequence[tuple[Array, list[Any]]], in_turn: bool) -> Points:
    """Lay out a grid of the variations' values, or each one's values `in_turn`. `axes` has an `Axis` for each."""
    sizes = [len(values) for values, _ in axes]
    count = sum(sizes) if in_turn else math.prod(sizes)
    if count > MOST_VALUES:
        raise InputError(f"the sweep has {count:,} rows, and the limit is {MOST_VALUES:,}")

    points = Points(count, settings=[], labels={}, before=np.arange(count) - 1)
    for number, (variation, (values, shown)) in enumerate(zip(variations, axes, strict=True)):
        # `places` says which of the variation's values each of its `rows` takes.
        if in_turn:
            places = np.arange(len(values))
            rows = sum(sizes[:number]) + places
        else:
            rows = np.arange(count)
            places = np.unravel_index(rows, sizes)[number]
        points.settings.append(Setting(rows, values[places]))

        suffix = "_2" if number == 1 and not in_turn else ""
        for name, cells in _labels_of(variation, shown).items():
            label_column = points.labels.setdefault(name + suffix, [])
            label_column.extend(cells[place] for place in places)

        changes_from_row_to_row = in_turn or number == len(sizes) - 1
        if changes_from_row_to_row:  # then its first value has no predecessor
            points.before[rows[places == 0]] = -1
    return points


def _labels_of(variation: Variation, shown: list[Any]) -> dict[str, list[Any]]:
    """Return the columns that describe each value of a variation."""
    return {
        "vary": [variation.name] * len(shown),
        "value": shown,
        "change": variation.changes or [np.nan] * len(shown),
    }
