"""What a sweep varies: from "COLUMN=VALUES" to the values themselves."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..catalogue import Catalogue
from ..columns import COLUMNS, KNOWN, STOCK, our_column
from ..spelling.numbers import Percent, parse_number
from ..spelling.terms import parse_terms
from ..spelling.unit_words import PIECE
from ..spelling.weekdays import weekday_words
from ..text import as_text, key_of, suggest
from .checks import parse_setting

USUAL_CHANGES = [-0.5, -0.25, 0.0, 0.25, 0.5]
MOST_VALUES = 100_000
LIMITS = {"budget": "budget", "capacity": "capacity", "orders": "orders", "maxorders": "orders"}
_IDLE = {"lead_time_days", "volume", "current_order_quantity", "current_pay_day", "current_reorder_point", *STOCK}
_CHANGE = re.compile(r"[+\-−]\s*[\d.]+\s*%|0\s*%")


@dataclass(frozen=True)
class Variation:
    """Either `changes`, as shares of the present value, or `cells` as they would stand in a table."""

    name: str
    changes: list[float] | None = None
    cells: list[Any] | None = None


def _split_terms(text: str) -> list[str]:
    """Commas stand inside terms too, so pieces are joined until they make whole terms."""
    whole, pending = [], ""
    for piece in re.split(r"(?<!\b\d),|,(?!\d\d? ?[/%])", text):
        pending += "," * bool(pending) + piece
        try:
            parse_terms(pending.strip())
        except InputError:
            continue
        whole.append(pending)
        pending = ""
    return whole + [pending] * bool(pending)


def _range(name: str, parts: list[str]) -> list[Any]:
    try:
        start, stop, *step = ends = [parse_number(part) for part in parts]
    except InputError as fault:
        raise InputError(f"--vary {name}: a part of the range '{':'.join(parts)}' {fault}") from None
    count = abs(stop - start) / abs(step[0]) if step and step[0] else 10
    if len(step) > 1 or step == [0] or count >= MOST_VALUES:
        raise InputError(f"--vary {name}: a range is FROM:TO or FROM:TO:STEP, with at most {MOST_VALUES:,} values")
    values = [
        float(f"{value:.12g}") for value in start + (stop - start) * np.arange(int(count + 1e-9) + 1) / (count or 1)
    ]
    if all(_CHANGE.fullmatch(part.strip()) for part in parts[:2]):
        return [f"{100 * value:+.10f}%" for value in values]
    return [Percent(value) if any(isinstance(end, Percent) for end in ends) else value for value in values]


def _cells(name: str, text: str, kind: str) -> list[Any]:
    if "|" in text or kind in ("breaks", "weekdays"):
        return text.split("|")
    if ";" in text:
        return text.split(";")
    if kind == "terms":
        return _split_terms(text)
    return _range(name, parts) if len(parts := re.split(r":|\.\.", text)) > 1 else text.split(",")


def _column_named(name: str) -> tuple[str, str]:
    """Our name for a column or a limit, and the kind of its cells."""
    name = LIMITS.get(key_of(name)) or ("all" if key_of(name) == "all" else our_column(name, "--vary"))
    if name in KNOWN and KNOWN[name].group in ("Name", "Helper"):
        raise InputError(f"--vary {name}: only a column that the plan is made from can be varied")
    return name, COLUMNS[name].kind if name in COLUMNS else "number"


def _parameter_named(name: str, parameters: list[str]) -> tuple[str, str]:
    if (name := name.strip()) not in [*parameters, "all"]:
        raise InputError(f"--vary {name}: the model has no such parameter{suggest(name, parameters)}")
    return name, "number"


def _variation(name: str, kind: str, values: Any) -> Variation:
    if values is None:
        return Variation(name, USUAL_CHANGES)
    if isinstance(values, str):
        cells = _cells(name, values, kind)
    else:
        cells = list(itertools.islice(values, MOST_VALUES + 1)) if isinstance(values, Iterable) else [values]
    if len(cells) > MOST_VALUES:
        raise InputError(f"--vary {name}: there are more than the limit of {MOST_VALUES:,} values")
    if not cells or not all(map(as_text, cells)):
        raise InputError(f"--vary {name}: a value is missing")
    changes = [isinstance(cell, str) and _CHANGE.fullmatch(cell.strip()) for cell in cells]
    if signed := [cell for cell, change in zip(cells, changes, strict=True) if change and cell.strip()[0] != "0"]:
        if not all(changes):
            raise InputError(f"--vary {name}: give either changes such as {signed[0]}, or values, not both")
        return Variation(name, [float(parse_number(cell)) for cell in cells])
    if name == "all":
        raise InputError("--vary all takes changes with a sign, such as all=-10%,+10%")
    return Variation(name, cells=[cell.strip() if isinstance(cell, str) else cell for cell in cells])


def read_variations(vary: Any, parameters: list[str] | None = None) -> list[Variation]:
    """From one text, several, or a mapping of columns to values or None. A model has `parameters` for columns."""
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    else:
        texts = [text.partition("=") for text in ([vary] if isinstance(vary, str) else vary)]
        pairs = [(name, values if equals else None) for name, equals, values in texts]
    named = _column_named if parameters is None else functools.partial(_parameter_named, parameters=parameters)
    found = [_variation(*named(name), values) for name, values in pairs]
    names = [each.name for each in found]
    if not 1 <= len(found) <= 2 or len(set(names)) < len(names):
        raise InputError("give --vary once, or for two different columns to get a grid")
    if len(found) == 2 and (alone := set(names) - set(parameters or COLUMNS)):
        raise InputError(f"--vary {alone.pop()} cannot be part of a grid")
    return found


def varied_by_all(item: Catalogue) -> list[str]:
    """The numbers of one item that are given, are not 0, and can change its plan."""
    return [
        name
        for name, column in COLUMNS.items()
        if column.numeric and name not in _IDLE and item.given(name)[0] and item.values[name][0]
    ]


def values_of(variation: Variation, item: Catalogue) -> tuple[np.ndarray, list[Any]]:
    """The values for the item's column, and the same as they are shown."""
    name, column = variation.name, COLUMNS[variation.name]
    if variation.cells is not None:
        parsed = parse_setting(name, variation.cells, "--vary")
        if parsed.counted is not None and set(parsed.counted) - {None, PIECE}:
            raise InputError(f"--vary {name}: give the values in the item's own unit, not in packs, measures or money")
        values = parsed.values
        if column.kind == "terms":
            return values, list(map(str, values))
        if column.kind == "weekdays":
            return values, list(map(weekday_words, values))
        return values, values.tolist() if column.numeric and column.kind != "spoilage" else variation.cells
    if not column.numeric or not (base := item.number(name)[0]) or np.isnan(base):
        state = "is no number" if not column.numeric else "is empty or 0 for this item"
        raise InputError(f"--vary {name}: it {state}, so give its values: --vary {name}=A,B,C")
    values = base * (1 + np.array(variation.changes))
    if column.kind == "spoilage":
        return values, [f"{-100 * np.expm1(-rate / 12):.6g}% per month" for rate in values]
    return values, values.tolist()


@dataclass
class Points:
    """The rows of a sweep. `settings` has, for each variation, the rows that it sets and their values.

    `labels` are the columns that say so, and `before` is each row's predecessor, or -1.
    """

    count: int
    settings: list[tuple[Array, Array]]
    labels: dict[str, list[Any]]
    before: Array


def sweep_points(variations: list[Variation], axes: list[tuple[Array, list[Any]]], in_turn: bool) -> Points:
    """A grid of the variations' values, or each one's `in_turn`. `axes` has the values, and the same as shown."""
    sizes = [len(values) for values, _ in axes]
    count = sum(sizes) if in_turn else math.prod(sizes)
    if count > MOST_VALUES:
        raise InputError(f"the sweep has {count:,} rows, and the limit is {MOST_VALUES:,}")
    points = Points(count, [], {}, np.arange(count) - 1)
    for k, (each, (values, shown)) in enumerate(zip(variations, axes, strict=True)):
        rows = sum(sizes[:k]) + np.arange(sizes[k]) if in_turn else np.arange(count)
        place = np.arange(sizes[k]) if in_turn else np.unravel_index(rows, sizes)[k]
        points.settings.append((rows, values[place]))
        suffix = "_2" * (k == 1 and not in_turn)
        told = {"vary": [each.name] * sizes[k], "value": shown, "change": each.changes or [np.nan] * sizes[k]}
        for name, cells in told.items():
            points.labels.setdefault(name + suffix, []).extend(cells[i] for i in place)
        if in_turn or k == len(sizes) - 1:
            points.before[rows[place == 0]] = -1
    return points
