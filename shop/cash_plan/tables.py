"""The weeks ahead as the tables and the sentences that users get."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import ConcreteModel

from ...data.calendar import DAYS_A_WEEK, date_of, monday_of
from ...data.catalogue import Catalogue
from ...data.purchasing.invoice import HALF_A_CENT
from ...data.statuses import PLANNED
from ...data.suppliers import rows_by_supplier
from ...files.settings import Settings
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Running
from ..learning.waste import check_waste
from ..ordering.order import Today, decide_today
from ..ordering.tables import NO_SUPPLIER, Order
from .options import CashOptions, read_cash_options
from .order import follow
from .planning import DatedPlan
from .problem import name_of
from .shortage import Shortage, shortage_of
from .whole.programme import Constraints
from .words import sentences_of


@dataclass(frozen=True, eq=False)
class Ahead:
    """Dated orders and their payments, as `ahead` returns them.

    Attributes
    ----------
    date : date
        The first day.
    value : float
        The plan's worth in money, with the `closing_stock`.
    bound, gap : float
        A worth that no plan with the same order today exceeds, and its distance from `value` as a share of the margin.
    closing_stock : float
        What is in stock or on order at the end, at its cost.
    credit_line : float
        How far below 0 the balance may go; infinite if no line was given.
    shortfall, chance : float
        The money by which the line is missed, or 0; and the chance, from 0 to 1, of crossing it if sales vary
        and each morning's `order` is followed.
    sentences : list of str
        The outcome in words.
    orders : DataFrame
        Each line's `item`, `supplier`, `order_date`, `delivery_date`, `quantity` in units, `packs` and `value`.
    invoices : DataFrame
        Each instalment's `supplier`, `delivery_date`, `pay_date`, `discount` and `amount`.
    days, weeks : DataFrame
        The account by `date`: `opening` + `takings` − `invoices` − other `payments` + `interest` = `balance`.
        The `invoices` are the plan's, and those among the given payments whose `kind` is "invoice".
        Takings and invoices are with tax, and what goes to the tax office is among the `payments`.
    shortage : DataFrame
        The discounts and the sales that are given up for want of cash, with their `cost`.
    warnings : list of str
        Where the input was used, but perhaps not as it was meant.
    model : ConcreteModel
        The Pyomo model, with the plan loaded. For over 20 items it is built only when it is asked for.
    """

    date: datetime.date
    value: float
    bound: float
    gap: float
    closing_stock: float
    credit_line: float
    shortfall: float
    chance: float
    sentences: list[str] = field(repr=False)
    orders: pd.DataFrame = field(repr=False)
    invoices: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    weeks: pd.DataFrame = field(repr=False)
    shortage: pd.DataFrame = field(repr=False)
    warnings: list[str] = field(repr=False)
    model: ConcreteModel = field(repr=False)
    _today: Order = field(repr=False)
    _is_complete: bool = field(repr=False)
    _earlier_invoices: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    _currency: str | None = field(repr=False, default=None)

    def _repr_html_(self) -> str:
        return "".join(table.to_html(index=False, max_rows=60) for table in (self.weeks, self.invoices, self.orders))


class _BuiltWhenAsked:
    """Lets the field `model` be given as the function that builds it."""

    def __set__(self, ahead: Ahead, model: ConcreteModel | Callable[[], ConcreteModel]) -> None:
        vars(ahead)["model"] = model

    def __get__(self, ahead: Ahead | None, _: type) -> Any:
        if ahead is None:
            return self
        if not isinstance(vars(ahead)["model"], ConcreteModel):
            vars(ahead)["model"] = vars(ahead)["model"]()
        return vars(ahead)["model"]


Ahead.model = _BuiltWhenAsked()


def plan_ahead(
    items: Catalogue,
    day: int,
    settings: Settings,
    limits: Sequence[SharedLimit],
    running: Running,
    constraints: Constraints | None = None,
) -> Ahead:
    """Plan the weeks from a day on, for items that have been read. What there is to tell is added to their notices."""
    options = read_cash_options(items, settings, day)
    today = decide_today(items, day, settings, limits, running, needs_all=True)
    return ahead_of(today, options, limits, running, constraints)


def ahead_of(
    today: Today,
    options: CashOptions,
    limits: Sequence[SharedLimit],
    running: Running,
    constraints: Constraints | None = None,
) -> Ahead:
    """Plan the weeks that begin with a morning. Where the line binds, that morning's order is changed to follow."""
    check_waste(today)
    plan = DatedPlan(today, options, limits, constraints, running.progress)
    run = plan.run
    setting = plan.setting
    tables = _Tables(plan)
    shortage = shortage_of(plan)
    spread = plan.draws.range_of(run)
    days = tables.days(spread.low, spread.high)
    shortfall = float(run.beyond_line.max())
    value = run.worth() + run.closing_stock()
    gap = plan.searched.gap / setting.problem.margin
    shortage_table = tables.shortage(shortage)
    follow(plan)
    todays_order = today.order()
    return Ahead(
        date=date_of(today.day),
        value=value,
        bound=value + plan.searched.gap,
        gap=gap,
        closing_stock=run.closing_stock(),
        credit_line=setting.options.credit_line,
        shortfall=shortfall if shortfall > HALF_A_CENT else 0.0,
        chance=spread.chance,
        sentences=sentences_of(plan, days, spread, shortage, shortage_table),
        orders=tables.orders(),
        invoices=tables.invoices(),
        days=days,
        weeks=_weeks(days),
        shortage=shortage_table,
        warnings=[notice.text for notice in today.items.notices if notice.warning],
        model=plan.model(),
        _today=todays_order,
        _is_complete=shortfall <= HALF_A_CENT and all(idle.status in PLANNED for idle in today.morning.idle.values()),
        _earlier_invoices=tables.earlier_invoices(),
        _currency=options.currency,
    )


class _Tables:
    def __init__(self, plan: DatedPlan) -> None:
        self._run = plan.run
        self._problem = plan.setting.problem
        self._fixed = plan.setting.fixed
        self._payments = plan.setting.options.payments
        self._today = today = plan.setting.today
        self._rows = {name: line.article.row for name, line in plan.setting.lines.items()}
        self._goods = sorted(self._problem.goods, key=lambda goods: self._rows[goods.name])  # as the table has them
        shown_names = {row: name for name, rows in rows_by_supplier(today.items).items() for row in rows}
        self._suppliers = {
            goods.supplier: shown_names.get(self._rows[goods.name], NO_SUPPLIER) for goods in self._problem.goods
        }
        wanted = set(today.rows)
        self._shown = {goods.supplier for goods in self._problem.goods if self._rows[goods.name] in wanted}

    def _date(self, day: int) -> datetime.date:
        return date_of(self._today.day + day)

    def orders(self) -> pd.DataFrame:
        items = self._today.items
        names = items.names
        rows = []
        for goods in self._goods:
            row = self._rows[goods.name]
            for offer, packs in zip(goods.offers, self._run.schedule.packs[goods.name].tolist(), strict=True):
                if packs and offer.order_day < self._problem.reported_days and goods.supplier in self._shown:
                    dates = (self._date(offer.order_day), self._date(offer.day))
                    amounts = (round(packs * goods.pack, 9), packs, goods.value_of(offer, packs))
                    others = (items.cell("description", row), items.location_of(row))
                    rows.append((names[row], self._suppliers[goods.supplier], *dates, *amounts, *others))
        columns = [
            "item",
            "supplier",
            "order_date",
            "delivery_date",
            "quantity",
            "packs",
            "value",
            "description",
            "location",
        ]
        table = pd.DataFrame(rows, columns=columns).sort_values(
            ["order_date", "supplier", "delivery_date"], kind="stable"
        )
        unused = [name for name in ("description", "location") if table[name].isna().all()]
        return table.drop(columns=unused).reset_index(drop=True)

    def invoices(self) -> pd.DataFrame:
        rows = [
            (
                self._suppliers[each.supplier],
                self._date(each.delivered),
                self._date(each.day),
                each.discount,
                float(each.amount[0]),
            )
            for each in self._run.instalments
            if each.order_day < self._problem.reported_days and each.supplier in self._shown
        ]
        table = pd.DataFrame(rows, columns=["supplier", "delivery_date", "pay_date", "discount", "amount"])
        return table.sort_values(["pay_date", "supplier", "delivery_date"], kind="stable").reset_index(drop=True)

    def earlier_invoices(self) -> pd.DataFrame:
        """List the given payments that stand under the suppliers."""
        start = self._today.day
        rows = [
            (date_of(day), each.purpose, each.amount)
            for each in self._payments
            if each.is_invoice
            for day in each.days(start, start + self._problem.reported_days)
        ]
        for supplier, day, due, amount in self._run.brought_forward:
            moves = [(day, float(amount[0])), (due, -float(amount[0]))]
            what = f"{supplier}, paid earlier for its credit limit"
            rows += [(self._date(on), what, paid) for on, paid in moves if on < self._problem.reported_days]
        return pd.DataFrame(sorted(rows), columns=["pay_date", "what", "amount"])

    def days(self, low: np.ndarray, high: np.ndarray) -> pd.DataFrame:
        run = self._run
        account = self._problem.account
        end = self._problem.reported_days
        flows = {
            "takings": run.takings[:end, 0] + self._fixed.takings[:end],
            "invoices": run.paid[:end, 0] + self._fixed.invoices[:end],
            "payments": self._fixed.payments[:end] + run.tax_paid[:end, 0],
        }
        before = np.append(account.cash, run.balance[: end - 1, 0])
        interest = before * np.where(before > 0, account.earned, account.charged)
        balances = {"interest": interest, "balance": run.balance[:end, 0], "low": low[:end], "high": high[:end]}
        return pd.DataFrame({"date": [self._date(day) for day in range(end)]} | flows | balances | {"opening": before})

    def shortage(self, shortage: Shortage) -> pd.DataFrame:
        rows: list[tuple[Any, ...]] = []
        for key, amount in shortage.passed_up.items():
            rows.append(
                ("discount passed up", self._suppliers[key.supplier], None, self._date(key.day), None, math.nan, amount)
            )
        for goods in self._goods:
            if goods.name in shortage.given_up:
                lost = shortage.given_up[goods.name]
                row = self._rows[goods.name]
                name = name_of(self._today.items, row)
                dates = (self._date(lost.first_day), self._date(lost.last_day))
                rows.append(("sales given up", self._suppliers[goods.supplier], name, *dates, lost.units, lost.margin))
        return pd.DataFrame(rows, columns=["matter", "supplier", "item", "date", "until", "units", "cost"])


def _weeks(days: pd.DataFrame) -> pd.DataFrame:
    """Sum up the days by calendar week. The first and the last may be parts of one."""
    by_week = days.groupby([monday_of(date.toordinal()) // DAYS_A_WEEK for date in days["date"]])
    sums = {name: (name, "sum") for name in ("takings", "invoices", "payments", "interest")}
    balances = {"lowest": ("balance", "min"), "balance": ("balance", "last"), "opening": ("opening", "first")}
    return by_week.agg(date=("date", "first"), **sums, **balances).reset_index(drop=True)
