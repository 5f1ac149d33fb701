"""`termlot.explain`, `sweep`, `compare`, `reproduce` and `fit_decay`."""

from typing import Any, Unpack

import pandas as pd

from ...data.text.messages import warn
from ...files.cells.grids import Format
from ...files.settings import Routine
from ...files.tables.decay import read_spoilage
from ...files.tables.published import read_published
from ...formulations.layer.slips import Function
from ...runners.studies.comparison import compare_catalogue
from ...runners.studies.decay.fitting import DecayFit, fit_records
from ...runners.studies.explanation import Explanation, explain_item_or_supplier
from ...runners.studies.reproduction import reproduce_tables
from ...runners.studies.sweeps import sweep_catalogue
from ...shop.reading import Reading, read_items, read_job


def explain(
    items: Any, item: str | None = None, *, supplier: str | None = None, prove: bool = False, **reading: Unpack[Reading]
) -> Explanation:
    """Explain why one item's plan is the best. `items` is an `Item` or a table, in which `item` names the row.

    With `supplier`, it is that one's deliveries that are explained. `prove` and the keywords on how to read the
    table are as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, max_order=200)
    >>> print(*explain(bolts).sentences, sep="\\n")
    Order 200 units every 56.15 days, and pay on delivery.
    max_order (200) holds the plan: without it, the best order would be 304, which gains 6.09 a year.
    """
    catalogue = read_items(items, **reading)
    explanation = explain_item_or_supplier(catalogue, item, supplier, prove=prove)
    warn(catalogue.notices)
    return explanation


def sweep(
    items: Any,
    vary: Any,
    item: str | None = None,
    limits: Any = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> pd.DataFrame:
    """Plan one `item` at other values of a column, or all items at other amounts of a limit.

    `vary` is what `--vary` takes, a list of two such for a grid, or a mapping from columns to values.
    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> sweep(bolts, {"order_cost": [2, 8, 32]})["order_quantity"].round(1).tolist()
    [152.0, 304.0, 608.1]
    """
    job = read_job(items, limits, Routine(), reading)
    job.save_settings()
    table = sweep_catalogue(job.items, vary, item, job.limits, workers, scheduler)
    warn(job.items.notices)
    return table


def compare(
    items: Any, *, workers: int | None = None, scheduler: Any = None, **reading: Unpack[Reading]
) -> pd.DataFrame:
    """Set each item's plan beside the closed-form rules, with what each loses a year and the rules it `breaks`.

    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, backorder_cost=5)
    >>> compare([bolts]).set_index("rule")["annual_loss"].round(2)[["eoq", "eoq_backorders"]].tolist()
    [1.49, 0.0]
    """
    catalogue = read_items(items, **reading)
    table = compare_catalogue(catalogue, workers, scheduler)
    warn(catalogue.notices)
    return table


def reproduce(model: str | None = None, rows: Any = None, constraints: Function | None = None) -> pd.DataFrame:
    """Set a published model's printed rows, or your own `rows`, beside the solver's results.

    Without a model, it does so for all twelve. `constraints` is given each case's Pyomo model, whose components are the
    paper's symbols.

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
    records: Any, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> DecayFit:
    """Fit constant and Weibull decay to a table of `item`, `age_days`, `spoiled` and `sound`; the least BIC wins.

    `sound` counts the units that were sold at that age, or were still good when the records end.

    >>> records = pd.DataFrame({"age_days": [10, 30, 50], "spoiled": [3, 2, 0], "sound": [0, 0, 35]})
    >>> fit_decay(records).table[["model", "decay_scale"]].round(3).values.tolist()
    [['constant', 0.992]]
    """
    spoilage = read_spoilage(records, Format(sheet, encoding, decimal))
    fit = fit_records(spoilage)
    warn(spoilage.notices)
    return fit
