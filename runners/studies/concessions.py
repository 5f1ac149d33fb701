"""What to ask a supplier for: each concession's worth in a year, with all of its items planned again under it."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array, objects
from ...data.calendar import WEEKDAYS
from ...data.catalogue import Catalogue
from ...data.checking.checks import check
from ...data.checking.variations import read_variations, values_of
from ...data.columns import COLUMNS
from ...data.purchasing.net_prices import scaled_breaks
from ...data.purchasing.terms import DEFAULT_TERMS, LATEST_DAY, PaymentOption, Terms
from ...data.suppliers import find_supplier, suppliers_of
from ...data.text.cells import Cell, as_text
from ...errors import InputError
from ..cases.additions import NOTHING_ADDED, Additions
from ..planning.offers import yearly_outlay
from ..planning.plan import choose_among_offers, policies_without_limits
from ..running import IN_THIS_PROCESS, Running

_MORE_DAYS = (15, 30)
_CASH_DISCOUNT = PaymentOption.at_once(10.0, 0.02)
_PRICE_CUT = 0.01
_LARGEST_CUT = 0.9
_SATURDAY = 5
_COLUMNS = ["concession", "annual_worth", "equal_price_cut", "note"]
_SUPPLIERS_COLUMNS = (
    *("unit_cost", "price_breaks", "terms", "credit_min_order", "min_order", "min_order_value", "max_order"),
    *("pack_size", "lead_time_days", "shelf_life_days", "delivery_cost", "delivery_days", "min_delivery_value"),
    *("free_delivery_value", "supplier_credit_limit", "trade_discount", "rebate", "statement_day"),
)

Offer = Mapping[str, str | float] | Sequence[str] | str
"""The supplier's own offer: columns with their new cells, or texts such as "terms=net 60" and "unit_cost=+1%"."""
_Change = Callable[[Catalogue], None]


class _Concession(NamedTuple):
    """One thing to ask for. Of those that are of one `kind`, only the best is shown."""

    words: str
    change: _Change
    kind: str = ""


class _Outcome(NamedTuple):
    """By item, the yearly `outlays`, which are NaN without a plan; and the first `message` of an item without one."""

    outlays: Array
    delivery_costs: float
    message: str


def concessions_of(
    items: Catalogue,
    supplier: str,
    offer: Offer | None = None,
    additions: Additions = NOTHING_ADDED,
    running: Running = IN_THIS_PROCESS,
) -> pd.DataFrame:
    """Price what a supplier could grant, for the items that are ordered from it. Shared limits do not count.

    Return a row for each `concession`, the most valuable first, after the supplier's own `offer`. It has the
    `annual_worth`, the `equal_price_cut` as a share of all prices, and a `note`.
    """
    choose_among_offers(items, running, additions)
    own = items.take(np.intersect1d(find_supplier(items, supplier)[1], items.selling))
    offered = [_own_offer(offer)] if offer else []
    if not len(own):
        return pd.DataFrame([], columns=_COLUMNS)
    asked = [*offered, *_usual_concessions(own)]
    plan = functools.partial(_plan_variants, own, additions, running)
    now, cheaper, *outcomes = plan([lambda _: None, _price_cut(_PRICE_CUT), *(each.change for each in asked)])
    if np.isnan(now.outlays).all():
        return pd.DataFrame([], columns=_COLUMNS)

    rows = [_row(each, now, outcome) for each, outcome in zip(asked, outcomes, strict=True)]
    rows.append(_row(_Concession(f"{100 * _PRICE_CUT:g}% off", _price_cut(_PRICE_CUT)), now, cheaper))
    table = pd.DataFrame(rows)
    usual = table[len(offered) :].sort_values("annual_worth", ascending=False, kind="stable").drop_duplicates("kind")
    usual["annual_worth"] = usual["annual_worth"].clip(lower=0)  # what is granted need not be used
    table = pd.concat([table[: len(offered)], usual], ignore_index=True)
    table["equal_price_cut"] = _equal_cuts(table["annual_worth"].to_numpy(), now, cheaper, plan)
    return table[_COLUMNS]


def _worth(now: _Outcome, then: _Outcome) -> float:
    """Return what the items that have a plan now would gain; NaN if one of them would have none."""
    return round(float((now.outlays - then.outlays)[~np.isnan(now.outlays)].sum()), 6) + 0.0


def _row(concession: _Concession, now: _Outcome, then: _Outcome) -> dict[str, Any]:
    worth = _worth(now, then)
    note = f"an item would have no plan: {then.message}" if np.isnan(worth) else ""
    if concession.kind == "endless":
        worth, note = now.delivery_costs, "with deliveries as they are; more of them would save more"
    kind = concession.kind or concession.words
    return {"concession": concession.words, "annual_worth": worth, "note": note, "kind": kind}


def _equal_cuts(
    worths: Array, now: _Outcome, cheaper: _Outcome, plan: Callable[[list[_Change]], list[_Outcome]]
) -> Array:
    """Find the cuts that are worth as much. Worth is nearly straight in the cut, so the outermost two are planned."""
    known = {0.0: 0.0, _PRICE_CUT: _worth(now, cheaper)}
    if not known[_PRICE_CUT] > 0:
        return np.full(len(worths), np.nan)
    guesses = np.nan_to_num(worths) * _PRICE_CUT / known[_PRICE_CUT]
    further = [cut for cut in {guesses.min(), min(guesses.max(), _LARGEST_CUT)} if abs(cut) > 2 * _PRICE_CUT]
    if further:
        planned = zip(further, plan([_price_cut(cut) for cut in further]), strict=True)
        known |= {cut: worth for cut, then in planned if not np.isnan(worth := _worth(now, then))}
    cuts, known_worths = np.array(sorted(known.items())).T
    below = np.clip(np.searchsorted(known_worths, worths) - 1, 0, len(cuts) - 2)
    slopes = np.diff(cuts) / np.diff(known_worths)
    return cuts[below] + (worths - known_worths[below]) * slopes[below]


def _plan_variants(own: Catalogue, additions: Additions, running: Running, changes: list[_Change]) -> list[_Outcome]:
    """Plan the items under each change. All are planned at once, each copy under a supplier's name of its own."""
    copies = own.take(np.tile(np.arange(len(own)), len(changes)))
    numbers = np.repeat(np.arange(len(changes)), len(own))
    for number, change in enumerate(changes):
        variant = own.take(np.arange(len(own)))
        change(variant)
        for name, values in variant.values.items():
            copies.values.setdefault(name, _blank(name, len(copies)))[numbers == number] = values
    names = own.values.get("supplier", own.names)
    copies.values["supplier"] = objects([f"{name or ''}#{number}" for number in range(len(changes)) for name in names])
    copies.values["item"] = objects([str(number) for number in range(len(copies))])
    policies = policies_without_limits(check(copies), running, additions)
    outlays = np.where(policies.planned, yearly_outlay(copies, policies), np.nan)

    outcomes = []
    for number in range(len(changes)):
        rows = numbers == number
        newly_unplanned = ~policies.planned[rows] & policies.planned[numbers == 0]
        message = next(iter(policies.message[rows][newly_unplanned]), "").replace(f"#{number}", "")
        outcomes.append(_Outcome(outlays[rows], float(np.nansum(policies.cost_delivery[rows])), message))
    return outcomes


def _blank(name: str, count: int) -> Array:
    return np.full(count, np.nan if COLUMNS[name].numeric else None)


# The concessions


def _usual_concessions(own: Catalogue) -> Iterator[_Concession]:
    """Yield those that the supplier does not grant already, but for the price cut."""
    for days in _MORE_DAYS:
        yield _Concession(f"{days} more days to pay", _new_terms(functools.partial(_later, days)))
    if any(_with_cash_discount(terms) != terms for terms in _terms_of(own)):
        yield _Concession("2% off for paying within 10 days (2/10)", _new_terms(_with_cash_discount))

    suppliers = suppliers_of(own)
    if any(each.charge for each in suppliers):
        has_other_costs = own.number("order_cost").any() or all(each.handling or each.least_value for each in suppliers)
        is_bounded = has_other_costs or all(each.weekdays for each in suppliers)
        change = _new_cells("delivery_cost", 0 * own.number("delivery_cost")) if is_bounded else lambda _: None
        yield _Concession("Free delivery", change, "" if is_bounded else "endless")
    limits = own.number("supplier_credit_limit")
    if suppliers and (limits > 0).any():
        yield _Concession("Twice the credit limit", _new_cells("supplier_credit_limit", 2 * limits))
    leads = own.number("lead_time_days")
    if leads.any():
        yield _Concession("A day less of lead time", _new_cells("lead_time_days", np.maximum(leads - 1, 0)))
    weekdays = [each.weekdays for each in suppliers if each.weekdays]
    missing = [day for day in range(len(WEEKDAYS)) if any(day not in days for days in weekdays)]
    for day in [day for day in missing if day <= _SATURDAY] or missing:
        cells = _blank("delivery_days", len(own))
        for each in suppliers:
            for row in each.rows if each.weekdays else ():
                cells[row] = tuple(sorted({*(each.weekdays or ()), day}))
        yield _Concession(f"Another delivery day ({WEEKDAYS[day]})", _new_cells("delivery_days", cells), "day")


def _new_cells(name: str, values: Array) -> _Change:
    return lambda items: items.values.update({name: values})


def _terms_of(items: Catalogue) -> list[Terms]:
    return [terms or DEFAULT_TERMS for terms in items.terms]


def _new_terms(change: Callable[[Terms], Terms]) -> _Change:
    return lambda items: items.values.update(terms=objects(list(map(change, _terms_of(items)))))


def _later(days: int, terms: Terms) -> Terms:
    """Put off what is paid without a discount. A deposit stays; all in advance becomes so many days from delivery."""
    ways = []
    for way in terms.ways:
        if way.last_day < 0 and not way.discount:
            way = PaymentOption.at_once(0.0)
        later = tuple((min(day + days, LATEST_DAY) if day >= 0 else day, share) for day, share in way.instalments)
        ways.append(way if way.discount else PaymentOption(later))
    return Terms(tuple(dict.fromkeys(ways)))


def _with_cash_discount(terms: Terms) -> Terms:
    new = _CASH_DISCOUNT
    if any(way.discount >= new.discount and way.first_day >= new.first_day for way in terms.ways):
        return terms
    ways = sorted((new, *terms.ways), key=lambda way: (not way.discount, way.first_day if way.discount else 0))
    return Terms(tuple(ways))


def _price_cut(share: float) -> _Change:
    def change(items: Catalogue) -> None:
        items.values["unit_cost"] = items.values["unit_cost"] * (1 - share)
        if "price_breaks" in items.values:
            items.values["price_breaks"] = objects(
                [scaled_breaks(each, 1 - share) for each in items.values["price_breaks"]]
            )

    return change


def _own_offer(offer: Offer) -> _Concession:
    """Read the supplier's offer, all parts of which hold together. A change of `unit_cost` moves the breaks too."""
    cells: dict[str, Cell] = (
        dict(offer) if isinstance(offer, Mapping) else _cells_in([offer] if isinstance(offer, str) else offer)
    )
    changes = []
    for name, cell in cells.items():
        with _as_fault_of_offer():
            changes.append(_offered_change(name, cell))

    def change(items: Catalogue) -> None:
        with _as_fault_of_offer():
            for each in changes:
                each(items)

    listed = ", ".join(f"{name} {as_text(cell)}" for name, cell in cells.items())
    return _Concession(f"Their offer: {listed}", change)


def _cells_in(texts: Sequence[str]) -> dict[str, Cell]:
    parts = [text.partition("=") for text in texts]
    for name, equals_sign, _ in parts:
        if not equals_sign:
            raise InputError(f"--offer {name}: write COLUMN=VALUE, such as 'terms=net 60' or 'unit_cost=-2%'")
    return {name.strip(): cell.strip() for name, _, cell in parts}


def _offered_change(name: str, cell: Cell) -> _Change:
    (variation,) = read_variations({name: [cell]})
    name = variation.name
    if name not in _SUPPLIERS_COLUMNS:
        raise InputError(f"--offer {name}: a supplier does not set it; it may offer {', '.join(_SUPPLIERS_COLUMNS)}")
    if variation.changes and name == "unit_cost":
        if variation.changes[0] <= -1:
            raise InputError(f"--offer unit_cost: '{cell}' leaves no price")
        return _price_cut(-variation.changes[0])

    def change(items: Catalogue) -> None:
        rows = np.arange(len(items)).reshape(-1, 1)
        items.values[name] = np.concatenate([values_of(variation, items.take(row)).values for row in rows])

    return change


@contextlib.contextmanager
def _as_fault_of_offer() -> Iterator[None]:
    """Let the messages of the sweep's reader name the option that was given."""
    try:
        yield
    except InputError as fault:
        raise InputError(str(fault).replace("--vary", "--offer").replace("=A,B,C", "=VALUE")) from None
