"""Bring cases, kilograms and money to the unit in which the item is planned, once all its cells are known."""

import numpy as np

from ..catalogue import Catalogue
from ..columns import COLUMNS
from ..spelling.currencies import are_mixed
from ..spelling.quantities import MONEY, MONEY_AT_COST
from ..spelling.unit_words import CASES, CONTAINERS, MEASURES, PIECE, SCALES
from ..spelling.values import Parsed
from ..text import Notice, count, first_few

_MEASURES, _CONTAINERS = set(MEASURES.values()), set(CONTAINERS.values())


def _labels(items: Catalogue, name: str) -> np.ndarray:
    return items.counted.get(name, np.full(len(items), None))


def _refuse(items: Catalogue, name: str, where: np.ndarray, reason: str) -> None:
    for i in np.flatnonzero(where).tolist():
        items.faults[i].setdefault(name, f"'{items.values[name][i]:.10g}' {reason}")
    items.values[name][where] = np.nan


def size_of(items: Catalogue, container: str) -> np.ndarray:
    """The units in a container for each item, or NaN."""
    if container in items.sizes:
        return items.sizes[container]
    alike = [size for name, size in items.sizes.items() if name in CASES]
    if container in CASES and len(alike) == 1:
        return alike[0]
    return np.full(len(items), np.nan)


def _planned_in(items: Catalogue) -> np.ndarray:
    """Each item's unit: a measure or a container of unknown size if its demand is in that, and else the piece."""
    demand, cost = _labels(items, "demand"), _labels(items, "unit_cost")
    unit = np.full(len(items), PIECE, dtype=object)
    for label in set(demand.tolist()) & (_MEASURES | _CONTAINERS):
        unit[(demand == label) & np.isnan(size_of(items, label))] = label
    unlabelled = np.array([label in (None, MONEY_AT_COST) for label in demand.tolist()])
    for label in set(cost.tolist()) & _MEASURES:
        unit[unlabelled & (cost == label)] = label
        guessed = np.equal(demand, None) & (cost == label)  # type: ignore[call-overload]
        items.remark(guessed, f"demand is taken to be in {label}, since unit_cost is per {label}")
    for label in set(demand.tolist()) & _MEASURES:
        guessed = (demand == label) & np.equal(cost, None)  # type: ignore[call-overload]
        items.remark(guessed, f"unit_cost is taken to be per {label}, since demand is in {label}")
    return unit


def _ratio(items: Catalogue, label: str | None, unit: str) -> np.ndarray:
    """How many of the planning unit make one of `label`, or NaN."""
    if label == unit or (label is None and unit not in _CONTAINERS):
        return np.ones(len(items))
    if label in _CONTAINERS and unit not in _CONTAINERS:
        return size_of(items, str(label))
    ratios = [scale[label] / scale[unit] for scale in SCALES if label in scale and unit in scale]
    return np.full(len(items), ratios[0] if ratios else np.nan)


def _advice(name: str, label: str | None, unit: str) -> str:
    each = COLUMNS[name].counts == "each"
    stated = f"is per {label or PIECE}" if each else f"is counted by the {label or PIECE}"
    container = next((word for word in (label, unit) if word in _CONTAINERS), None)
    if container in CASES:
        mend = f"add a column 'Units per {container}', or --set pack_size=NUMBER"
    elif container:
        mend = f"add a column 'Units per {container}'"
    else:
        return f"{stated}, but demand is counted by the {unit}; if they are the same, add --unit {name}={unit}"
    return f"{stated}, and the units in a {container} are not known; {mend}"


def _convert_counts(items: Catalogue) -> None:
    units = _planned_in(items)
    for name in [name for name in items.values if COLUMNS[name].counts]:
        labels, given = _labels(items, name), items.given(name) & (items.values[name] != 0)
        for label, unit in set(zip(labels[given].tolist(), units[given].tolist(), strict=True)):
            if label not in (MONEY, MONEY_AT_COST):
                where, ratio = given & (labels == label) & (units == unit), _ratio(items, label, unit)
                _refuse(items, name, where & np.isnan(ratio), _advice(name, label, unit))
                scale = np.divide if COLUMNS[name].counts == "each" else np.multiply
                items.values[name][where] = scale(items.values[name][where], ratio[where])


def _convert_money(items: Catalogue) -> None:
    """A minimum in money is another column. Demand at cost is divided by the cost. Nothing else can be money."""
    for name, labels in list(items.counted.items()):
        in_money = ((labels == MONEY) | (labels == MONEY_AT_COST)) & items.given(name)
        values = items.values[name]
        if name == "min_order" and in_money.any():
            least = np.fmax(np.where(in_money, values, np.nan), items.values.pop("min_order_value", np.nan))
            items.fill("min_order_value", Parsed(least))
            values[in_money] = np.nan
        elif name == "demand":
            in_money &= values != 0
            at_cost, cost = in_money & (labels == MONEY_AT_COST), items.number("unit_cost")
            mend = 'if it is at cost, add --unit demand="at cost"; else export the units'
            _refuse(items, name, in_money & ~at_cost, f"is money, not units, and may be at selling prices; {mend}")
            _refuse(items, name, at_cost & ~(cost > 0), "is money, and there is no unit_cost above 0 to divide it by")
            values[at_cost] /= cost[at_cost]
            items.remark(at_cost, "demand is an amount of money, and was divided by unit_cost")
        else:
            _refuse(items, name, in_money & (values != 0), "is money, but this column holds units")


def _warn_of_currencies(items: Catalogue) -> None:
    if not (mixed := items.mixed_currencies()):
        return
    marks = [{mark for mark in row if mark} for row in zip(*items.currency.values(), strict=True)]
    clashing = [i for i, row in enumerate(marks) if len(row) > 1 and are_mixed(row)]
    text = f"the amounts are in different currencies ({first_few(mixed, write=str)}), and none is converted: "
    text += "totals add them up as they stand, and a value for all rows counts in each row's own currency"
    if clashing:
        text += f". The plan is wrong for {count(len(clashing), 'item')} whose own amounts differ in currency"
    items.notices.append(Notice(text))
    for i in clashing:
        items.notes[i].append(f"its amounts are in {' and '.join(sorted(marks[i]))}, and were not converted")


def convert(items: Catalogue) -> None:
    """Convert every value that is counted in something other than the item's unit, or record why it cannot be."""
    if "pack_size" in items.values and "pack_size" not in items.headers and not set(items.sizes) & set(CASES):
        plain = np.array([label in (None, PIECE) for label in _labels(items, "pack_size").tolist()])
        items.sizes["pack"] = np.where(plain & (items.values["pack_size"] > 0), items.values["pack_size"], np.nan)
    if items.counted:
        _convert_counts(items)
        _convert_money(items)
        items.counted = {}
    _warn_of_currencies(items)
