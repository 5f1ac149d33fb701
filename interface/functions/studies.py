"""`termlot.explain`, `sweep`, `compare`, `reproduce` and `fit_decay`."""

from typing import Unpack

import pandas as pd

from ...data.text.messages import warn
from ...files.arguments import ItemSource, Limits, Scheduler, TableSource, Vary
from ...files.cells.grids import Format
from ...files.reports.content.explanation import Explanation
from ...files.reports.content.model_tables import ModelTable, charted_table
from ...files.reports.content.sweep import draw_item_sweep
from ...files.settings import Routine
from ...files.tables.decay import read_spoilage
from ...files.tables.published import read_published
from ...formulations.layer.slips import Function
from ...runners.cases.additions import Additions
from ...runners.running import Running
from ...runners.studies.comparison import compare_catalogue
from ...runners.studies.concessions import Offer
from ...runners.studies.decay.fitting import DecayFit, fit_records
from ...runners.studies.explanation import explain_item_or_supplier
from ...runners.studies.reproduction import reproduce_tables
from ...runners.studies.sweeps import sweep_catalogue
from ...shop.reading import Reading, read_items, read_job, with_reading_keywords


@with_reading_keywords
def explain(
    items: "ItemSource",
    item: str | None = None,
    *,
    supplier: str | None = None,
    offer: "Offer | None" = None,
    constraints: "Function | None" = None,
    extra_cost: "Function | None" = None,
    prove: bool = False,
    **reading: Unpack[Reading],
) -> Explanation:
    """Explain why one item's plan, or one supplier's deliveries, is the best.

    Parameters
    ----------
    items, constraints, extra_cost, prove
        As in `plan`.
    item : str
        The item's name or code; not needed if there is only one.
    supplier : str
        In place of `item`, a supplier. Its explanation has the `concessions` to ask for.
    offer : dict, or list of str
        That supplier's own offer, to be priced beside them: {"terms": "net 60", "unit_cost": "+1%"}.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Explanation
        With a `figure` and `latex()`. Where there is no plan, its sentences say why.

    Raises
    ------
    InputError
        If the item or the supplier is not found, both are given, or the item's row cannot be used.

    Examples
    --------
    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, max_order=200)
    >>> print(*explain(bolts).sentences, sep="\\n")
    Order 200 units every 56.15 days, and pay on delivery.
    max_order (200) holds the plan: without it, the best order would be 304, which gains 6.09 a year.
    """
    additions = Additions.of(constraints, extra_cost=extra_cost)
    catalogue = read_items(items, **reading)
    explanation = explain_item_or_supplier(catalogue, item, supplier, prove=prove, additions=additions, offer=offer)
    warn(catalogue.notices)
    return Explanation(**vars(explanation))


@with_reading_keywords
def sweep(
    items: "ItemSource",
    vary: "Vary",
    item: str | None = None,
    limits: "Limits | None" = None,
    *,
    constraints: "Function | None" = None,
    extra_cost: "Function | None" = None,
    workers: int | None = None,
    scheduler: "Scheduler" = None,
    **reading: Unpack[Reading],
) -> ModelTable:
    """Plan one item at other values of a column, or all items at other amounts of a limit.

    Parameters
    ----------
    items, limits, constraints, extra_cost, workers, scheduler
        As in `plan`. Limits go only with a sweep of "budget", "capacity" or "orders".
    vary : str, list of two str, or dict
        "demand" is from −50 % to +50 %, and "all" is each number in turn. Values are given as "order_cost=20,40",
        "order_cost=20:80:10", "demand=-10%,+10%" or {"demand": [100, 200]}. Two columns give a grid.
    item : str
        The item's name or code; not needed if there is only one, or for a limit.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    ModelTable
        A DataFrame with a `figure`, and a row for each value. An item's has `vary`, `value`, `change` and the plan's
        columns; the yearly `cost_change` and `profit_change` against the item as it is; `case_changed` and
        `break_even_discount`.

    Raises
    ------
    InputError
        If `vary` or the item's row cannot be used, or the item is not found.

    Examples
    --------
    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> sweep(bolts, {"order_cost": [2, 8, 32]})["order_quantity"].round(1).tolist()
    [152.0, 304.0, 608.1]
    """
    additions = Additions.of(constraints, extra_cost=extra_cost)
    job = read_job(items, limits, Routine(), reading)
    job.save_settings()
    table, _ = sweep_catalogue(job.items, vary, item, job.limits, Running(workers, scheduler), additions)
    warn(job.items.notices)
    return charted_table(table, lambda: draw_item_sweep(table))


@with_reading_keywords
def compare(
    items: "ItemSource", *, workers: int | None = None, scheduler: "Scheduler" = None, **reading: Unpack[Reading]
) -> pd.DataFrame:
    """Set each item's plan beside the closed-form rules, such as the EOQ.

    Parameters
    ----------
    items, workers, scheduler
        As in `plan`.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    DataFrame
        A row for each `item` and `rule`: its policy, its `annual_loss` in money, and the item's rules that it `breaks`.

    Raises
    ------
    InputError, SolverError
        As in `plan`.

    Examples
    --------
    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, backorder_cost=5)
    >>> compare([bolts]).set_index("rule")["annual_loss"].round(2)[["eoq", "eoq_backorders"]].tolist()
    [1.49, 0.0]
    """
    catalogue = read_items(items, **reading)
    table = compare_catalogue(catalogue, Running(workers, scheduler))
    warn(catalogue.notices)
    return table


def reproduce(
    model: str | None = None, rows: "TableSource | None" = None, constraints: "Function | None" = None
) -> pd.DataFrame:
    """Set a published model's printed rows beside the solver's results.

    Parameters
    ----------
    model : str
        Its name, such as "gor-2.1". By default all twelve.
    rows : path, DataFrame or list of dicts
        Your own rows for that model, in the paper's symbols and units. By default the printed ones.
    constraints : callable
        Is given each case's Pyomo model, whose components are the paper's symbols, and returns relations.

    Returns
    -------
    DataFrame
        Each row with its `printed_*` and `solved_*` figures, a `verdict`, and the general model's as `general_*`.

    Raises
    ------
    InputError
        If the model is unknown, or `rows` cannot be used or come without a model.

    Examples
    --------
    >>> reproduce("gor-2.1")["verdict"].value_counts().to_dict()
    {'reproduced': 26}
    >>> set(reproduce("gor-5", constraints=lambda m: [m.T <= 0.5])["solved_T"])
    {0.5}
    """
    tables = read_published(model, rows)
    frame = reproduce_tables(tables, constraints)
    warn([notice for _, records in tables for notice in records.notices])
    return frame


def fit_decay(
    records: "TableSource",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore: list[str] | None = None,
    skip: list[str] | None = None,
) -> DecayFit:
    """Fit constant and Weibull decay to spoilage records; the least BIC wins.

    Parameters
    ----------
    records : path, DataFrame or list of dicts
        Rows of `age_days`, `spoiled` and `sound`, and optionally `item`. `sound` counts the units that were sold at
        that age, or were still good when the records end.
    sheet, encoding, decimal
        How to read the file, as in `plan`.
    ignore, skip : list of str
        The headers of columns that do not matter, and the rows to leave out, such as ["Store=Cold room"].

    Returns
    -------
    DecayFit
        An item with too few records has the status "too_few".

    Raises
    ------
    InputError
        If a column is missing, or a cell cannot be used.

    Examples
    --------
    >>> records = pd.DataFrame({"age_days": [10, 30, 50], "spoiled": [3, 2, 0], "sound": [0, 0, 35]})
    >>> fit_decay(records).table[["model", "decay_scale"]].round(3).values.tolist()
    [['constant', 0.992]]
    """
    spoilage = read_spoilage(records, Format(sheet, encoding, decimal), ignore, skip)
    fit = fit_records(spoilage)
    warn(spoilage.notices)
    return fit
