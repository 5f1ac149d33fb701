"""Bring cases, kilograms and money to the unit in which the item is planned, once all its cells are known.

A cell's *label* is what it says that it counts: a container, a measure, `PIECE`, money, or None if it does not say.
"""

import numpy as np

from ...arrays import Array
from ..catalogue import Catalogue, Parsed
from ..columns import COLUMNS
from ..parsing.quantities import MONEY, MONEY_AT_COST, WORKING_DAY
from ..parsing.unit_words import CASES, CONTAINERS, MEASURES, PIECE, SCALES
from ..purchasing.currencies import are_mixed
from ..text.messages import Notice, count, first_few

_MEASURES = set(MEASURES.values())
_CONTAINERS = set(CONTAINERS.values())


def convert(items: Catalogue) -> None:
    """Convert every value that is counted in something other than the item's unit, or record why it cannot be."""
    _size_packs_by_setting(items)
    if "lead_time_days" in items.counted:
        items.in_working_days = items.counted.pop("lead_time_days") == WORKING_DAY
    if items.counted:
        _convert_counts(items)
        _convert_money(items)
        items.counted = {}
    _warn_of_currencies(items)


def size_of(items: Catalogue, container: str) -> Array:
    """Return the units in a container for each item, or NaN. If only one of the `CASES` has a size, all have that."""
    if container in items.sizes:
        return items.sizes[container]
    case_sizes = [sizes for name, sizes in items.sizes.items() if name in CASES]
    if container in CASES and len(case_sizes) == 1:
        return case_sizes[0]
    return np.full(len(items), np.nan)


def _labels(items: Catalogue, name: str) -> Array:
    """Return the label of each cell of a column."""
    return items.counted.get(name, np.full(len(items), None))


def _unlabelled(labels: Array) -> Array:
    return np.equal(labels, None)  # type: ignore[call-overload]


def _refuse(items: Catalogue, name: str, where: Array, reason: str) -> None:
    """Record a fault for the marked cells of a column, and empty them."""
    values = items.values[name]
    for position in np.flatnonzero(where).tolist():
        items.faults[position].setdefault(name, f"'{values[position]:.10g}' " + reason)
    values[where] = np.nan


# Containers and measures


def _size_packs_by_setting(items: Catalogue) -> None:
    """Take a pack_size that is not a column of the table for the units in a pack, if no case has a size."""
    from_elsewhere = "pack_size" in items.values and "pack_size" not in items.headers
    has_case_size = any(name in items.sizes for name in CASES)
    if from_elsewhere and not has_case_size:
        pack_sizes = items.values["pack_size"]
        labels = _labels(items, "pack_size")
        in_pieces = _unlabelled(labels) | (labels == PIECE)
        items.sizes["pack"] = np.where(in_pieces & (pack_sizes > 0), pack_sizes, np.nan)


def _planning_units(items: Catalogue) -> Array:
    """Return each item's unit: a measure or a container of unknown size if its demand is in that, and else the piece.

    Where only one of demand and unit_cost names a measure, the other is taken to be in it too, with a note.
    """
    demand_labels = _labels(items, "demand")
    cost_labels = _labels(items, "unit_cost")
    units = np.full(len(items), PIECE, dtype=object)
    for label in set(demand_labels.tolist()) & (_MEASURES | _CONTAINERS):
        size_unknown = np.isnan(size_of(items, label))
        units[(demand_labels == label) & size_unknown] = label

    follows_cost = _unlabelled(demand_labels) | (demand_labels == MONEY_AT_COST)
    for measure in set(cost_labels.tolist()) & _MEASURES:
        costed_by_measure = cost_labels == measure
        units[costed_by_measure & follows_cost] = measure
        guessed = costed_by_measure & _unlabelled(demand_labels)
        items.remark(guessed, f"demand is taken to be in {measure}, since unit_cost is per {measure}")
    for measure in set(demand_labels.tolist()) & _MEASURES:
        guessed = (demand_labels == measure) & _unlabelled(cost_labels)
        items.remark(guessed, f"unit_cost is taken to be per {measure}, since demand is in {measure}")
    return units


def _units_in(items: Catalogue, label: str | None, unit: str) -> Array:
    """Return for each item how many of the planning unit make one of `label`, or NaN."""
    if label == unit or (label is None and unit not in _CONTAINERS):
        return np.ones(len(items))
    if label in _CONTAINERS and unit not in _CONTAINERS:
        return size_of(items, str(label))
    for scale in SCALES:
        if label in scale and unit in scale:
            return np.full(len(items), scale[label] / scale[unit])
    return np.full(len(items), np.nan)


def _why_not_converted(name: str, label: str | None, unit: str) -> str:
    """Say why a column's cells cannot be brought from their label to the planning unit, and what would help."""
    verb = "is per" if COLUMNS[name].counts == "each" else "is counted by the"
    stated = f"{verb} {label or PIECE}"
    container = label if label in _CONTAINERS else unit
    if container not in _CONTAINERS:
        remedy = f"if they are the same, add --unit {name}={unit}"
        return Notice(f"{stated}, but demand is counted by the {unit};", remedy=remedy)
    unknown = f"{stated}, and the units in a {container} are not known;"
    add = f"add a column 'Units per {container}'"
    return Notice(unknown, remedy=f"{add}, or --set pack_size=NUMBER") if container in CASES else f"{unknown} {add}"


def _convert_counts(items: Catalogue) -> None:
    """Bring every column that depends on the item's unit to that unit."""
    units = _planning_units(items)
    for name in items.values:
        if COLUMNS[name].counts:
            _convert_column(items, name, units)
    for unit in set(units.tolist()) - {PIECE}:  # for the further tables, which may count in it too
        items.sizes[unit] = np.where(units == unit, 1.0, size_of(items, unit))


def _convert_column(items: Catalogue, name: str, units: Array) -> None:
    """Bring one column to the items' units. All rows with the same label and unit are converted together."""
    values = items.values[name]
    labels = _labels(items, name)
    to_convert = items.given(name) & (values != 0)
    conversions = zip(labels[to_convert].tolist(), units[to_convert].tolist(), strict=True)
    for label, unit in set(conversions):
        if label in (MONEY, MONEY_AT_COST):
            continue
        where = to_convert & (labels == label) & (units == unit)
        ratios = _units_in(items, label, unit)
        _refuse(items, name, where & np.isnan(ratios), _why_not_converted(name, label, unit))
        if COLUMNS[name].counts == "each":
            values[where] = values[where] / ratios[where]
        else:
            values[where] = values[where] * ratios[where]


# Money


def _convert_money(items: Catalogue) -> None:
    """Deal with money in columns of units. Only a minimum order and demand at cost can be money."""
    for name, labels in list(items.counted.items()):
        in_money = (labels == MONEY) | (labels == MONEY_AT_COST)
        in_money &= items.given(name)
        nonzero_money = in_money & (items.values[name] != 0)
        if name == "min_order" and in_money.any():
            _move_to_min_order_value(items, in_money)
        elif name == "demand":
            _divide_demand_by_cost(items, nonzero_money)
        else:
            _refuse(items, name, nonzero_money, "is money, but this column holds units")


def _move_to_min_order_value(items: Catalogue, in_money: Array) -> None:
    """Move the minimums that are money to their own column. Where that is filled too, the larger counts."""
    moved_values = np.where(in_money, items.values["min_order"], np.nan)
    given_values = items.values.pop("min_order_value", np.nan)
    items.fill("min_order_value", Parsed(np.fmax(moved_values, given_values)))
    items.values["min_order"][in_money] = np.nan


def _divide_demand_by_cost(items: Catalogue, in_money: Array) -> None:
    """Turn demand that is money at cost into units. Refuse other money, which may be at selling prices."""
    at_cost = in_money & (items.counted["demand"] == MONEY_AT_COST)
    unit_cost = items.number("unit_cost")
    has_cost = unit_cost > 0
    remedy = 'if it is at cost, add --unit demand="at cost"'
    doubt = Notice("is money, not units, and may be at selling prices;", remedy=remedy)
    _refuse(items, "demand", in_money & ~at_cost, doubt + "; else export the units")
    _refuse(items, "demand", at_cost & ~has_cost, "is money, and there is no unit_cost above 0 to divide it by")
    items.values["demand"][at_cost] /= unit_cost[at_cost]
    items.remark(at_cost, "demand is an amount of money, and was divided by unit_cost")


def _warn_of_currencies(items: Catalogue) -> None:
    """Warn if the table has several currencies, and put a note on each item that has several itself."""
    mixed = items.mixed_currencies()
    if not mixed:
        return
    clash_count = 0
    for position, row in enumerate(zip(*items.currency.values(), strict=True)):
        marks = {mark for mark in row if mark}
        if len(marks) > 1 and are_mixed(marks):
            clash_count += 1
            listed = " and ".join(sorted(marks))
            items.notes[position].append(f"its amounts are in {listed}, and were not converted")
    text = (
        f"the amounts are in different currencies ({first_few(mixed, write=str)}), and none is converted: "
        "totals add them up as they stand, and a value for all rows counts in each row's own currency"
    )
    if clash_count:
        text += f". The plan is wrong for {count(clash_count, 'item')} whose own amounts differ in currency"
    items.notices.append(Notice(text))
