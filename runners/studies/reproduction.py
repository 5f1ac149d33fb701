"""Published tables beside the solver's results, and beside the general model's."""

import itertools
from dataclasses import replace
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, objects
from ...data.catalogue import Catalogue
from ...data.checking.checks import check
from ...data.columns import COLUMNS, Column
from ...data.files.cells.grids import Format
from ...data.files.tables.parameters import ParameterRows
from ...data.files.tables.records import Records, read_records
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.text import Notice, suggest, warn
from ...data.ways import Terms, Way
from ...errors import InputError
from ...formulations.layer.slips import Function
from ...formulations.layer.table import Named
from ...formulations.papers.sources import PAPERS, Paper
from ...solver.loading import require_cyipopt
from ..models.cases import ModelRows
from ..models.rows import prepare
from ..steady.current_practice import Held, price_policies
from ..steady.plan import plan_alone
from ..steady.policies import Policies
from .published import evaluate_paper, printed_policy, sealed, solve_paper, ways

VALUE_WITHIN, DECISIONS_WITHIN = 0.0025, 0.05
VERDICTS = ["reproduced", "improved", "differs"]
_GENERAL = ["order_quantity", "cycle_days", "stock_days", "pay_day", "selling_price", "customer_credit_days"]


def paper_named(name: str) -> Paper:
    if (paper := PAPERS.get(str(name).strip().lower())) is None:
        raise InputError(
            f"there is no model '{name}'{suggest(str(name), list(PAPERS))} The models: {', '.join(PAPERS)}"
        )
    return paper


def _read(paper: Paper, source: Any, given: Format | None) -> tuple[Records, ModelRows]:
    """The table, and its rows with the cases to solve: the one that a row names, or all that apply."""
    declared = paper.declared
    schema = {name: paper.column(name) for name in declared.parameters}
    schema["case"] = Column("", "number", "", f"[1, {len(declared.cases)}]")
    for name in paper.printed:
        days = tuple(dict.fromkeys(str(case.choice).lower() for case in declared.cases))
        number = Column("", "number", "", "(-inf, inf)" if name == paper.value else "[0, inf)")
        schema[f"printed_{name}"] = Column("", "choice", "", choices=days) if name == "pay" else number
    records = read_records(
        source, schema, [name for name, usual in declared.parameters.items() if usual is None], given
    )
    cells = records.values
    for name, column in schema.items():
        cells.setdefault(name, np.full(len(records.table.rows), np.nan if column.numeric else None))
    if "printed_pay" in cells:
        cells["printed_pay"] = np.array([pay and pay.upper() for pay in cells["printed_pay"]], dtype=object)

    read = ParameterRows(records.table.rows, {name: cells[name] for name in declared.parameters}, pd.DataFrame())
    rows, named = prepare(sealed(paper), read), cells["case"][:, None]
    broken = [records.fault(i, "case", "must be a whole number") for i in np.flatnonzero(named % 1 > 0)]
    records.refuse([*read.faults.values(), *broken])
    rows.applies &= np.isnan(named) | (named == 1 + np.arange(len(declared.cases)))
    records.refuse([records.fault(i, "case", "needs M_days") for i in np.flatnonzero(~rows.applies.any(axis=1))])
    return records, rows


def _verdicts(paper: Paper, cells: Named, solved: Named, at_printed: Array) -> Array:
    def near(ours: Array, printed: Array, share: float) -> Array:
        return np.abs(ours - printed) <= share * np.abs(printed)

    printed, ours = cells[f"printed_{paper.value}"], solved[paper.value]
    same = near(ours, printed, VALUE_WITHIN)
    if "pay" in paper.printed:
        same &= pd.isna(cells["printed_pay"]) | (cells["printed_pay"] == solved["pay"])
    for name in paper.printed_decisions:
        theirs = cells[f"printed_{name}"]
        same &= np.isnan(theirs) | near(solved[name], theirs, DECISIONS_WITHIN * (name != "N_days"))
    gain = (ours - at_printed) * (1 if paper.value == "profit" else -1)
    improved = near(at_printed, printed, VALUE_WITHIN) & (gain > 1e-9 * np.abs(printed))
    return objects([None, *VERDICTS])[np.select([np.isnan(printed), same, improved], [0, 1, 2], 3)]


def equivalent_items(paper: Paper, rows: ModelRows) -> Catalogue:
    """For each row, the nearest item of the general model."""
    count, item = len(rows), paper.equivalent(rows.values)
    ways = np.array([np.broadcast_arrays(day, discount, np.zeros(count))[:2] for day, discount in item.pop("ways")])
    items = Catalogue(np.zeros(count, dtype=int))
    items.values = {
        name: np.full(count, values, float if COLUMNS[name].numeric else object) for name, values in item.items()
    }
    offers = [
        sorted((day, discount) for day, discount in offer if day >= 0) for offer in ways.transpose(2, 0, 1).tolist()
    ]
    items.values["terms"] = np.array(
        [Terms(tuple(itertools.starmap(Way.at_once, offer))) for offer in offers], dtype=object
    )
    return check(items)


def _general(paper: Paper, rows: ModelRows, at: Named, pay_day: Array) -> Named:
    """The general model's optimum, and its value of the printed policy, in the paper's own unit."""
    catalogue = equivalent_items(paper, rows)
    best, priced = (Policies.blank(len(catalogue), "invalid") for _ in range(2))
    if len(valid := catalogue.valid):
        best.put(valid, plan_alone(catalogue.complete(valid)).policies)
    held = replace(Held.nothing(len(catalogue)), pay_day=pay_day)
    held.stock_days, held.shortage_days = DAYS_A_YEAR * at["T1"], DAYS_A_YEAR * at["shortage"]
    held.selling_price = at.get("p", held.selling_price)
    held.customer_credit_days = at.get("N_days", held.customer_credit_days)
    if len(known := valid[at["shortage"][valid] >= 0]):
        priced.put(known, price_policies(catalogue.complete(known), held.take(known)))
    table = {name: getattr(best, name) for name in _GENERAL}
    for name, policies in (("value", best), ("value_at_printed", priced)):
        table[name] = getattr(policies, f"annual_{paper.value}") / paper.values_a_year
    return {f"general_{name}": values for name, values in (table | {"status": best.status}).items()}


def _reproduce(paper: Paper, records: Records, rows: ModelRows, constraints: Function | None) -> pd.DataFrame:
    cells, table = records.values, records.table
    answers, printed = solve_paper(paper, rows, constraints), printed_policy(paper, cells)
    place = np.where(answers.planned, answers.place, -1)
    solved = answers.shown() | {"pay": ways(paper)[place]}
    at_printed, pay_day = evaluate_paper(paper, rows, printed)

    names = {place: name for name, place in records.places.items()}
    frame: dict[str, Any] = {}
    for i, header in enumerate(table.headers):
        frame[names.get(i, header)] = cells[names[i]] if i in names else list(table.columns[i])
    if "case" in frame:
        frame["case"] = pd.array(frame["case"], "Int64")
    added: dict[str, Any] = {"model": paper.name}
    added |= {f"solved_{name}": solved[name] for name in sorted(paper.printed, key=lambda name: name == "pay")}
    added |= {"value_at_printed": at_printed, "verdict": _verdicts(paper, cells, solved, at_printed)}
    added |= {"status": answers.status, "message": answers.message}
    added["solved_case"] = pd.array(np.where(answers.planned, place + 1, np.nan), "Int64")
    added |= _general(paper, rows, printed.at, pay_day)
    return pd.DataFrame({f"input_{name}" if name in added else name: each for name, each in frame.items()} | added)


def reproduce_rows(
    model: str | None, rows: Any, constraints: Function | None, given: Format | None = None
) -> tuple[pd.DataFrame, list[Notice]]:
    """The table, and what there is to tell about the rows' file."""
    require_cyipopt()
    if rows is not None and model is None:
        raise InputError(f"rows need the model that they are for: {', '.join(PAPERS)}")
    frames, notices = [], []
    for paper in PAPERS.values() if model is None else [paper_named(model)]:
        with resources.as_file(resources.files("termlot.data") / "published" / f"{paper.name}.csv") as path:
            records, listed = _read(paper, path if rows is None else rows, given)
        notices += records.notices * (rows is not None)
        frames.append(_reproduce(paper, records, listed, constraints))
    frame = pd.concat(frames, ignore_index=True)
    # Over several models, the parameters and printed results still come first, and the verdict after the solver's.
    last = list(frames[0].columns[list(frames[0].columns).index("value_at_printed") :])
    solved = [name for name in frame.columns if name.startswith("solved_") and name not in last]
    return frame[[*(n for n in frame.columns if n not in {"model", *solved, *last}), "model", *solved, *last]], notices


def summarise(frame: pd.DataFrame) -> pd.DataFrame:
    """The count of each verdict, model by model."""
    counts = [
        (name, PAPERS[str(name)].source, len(rows), *(int((rows["verdict"] == each).sum()) for each in VERDICTS))
        for name, rows in frame.groupby("model", sort=False)
    ]
    summary = pd.DataFrame(counts, columns=["model", "source", "rows", *VERDICTS])
    return summary.assign(no_optimum=(frame["status"] == "no_optimum").groupby(frame["model"], sort=False).sum().values)


def reproduce(model: str | None = None, rows: Any = None, constraints: Function | None = None) -> pd.DataFrame:
    """A published model's printed rows, or your own `rows`, beside the solver's results. Without a model: all twelve.

    `constraints` is given each case's Pyomo model, whose components are the paper's symbols.

    >>> reproduce("gor-2.1")["verdict"].value_counts().to_dict()
    {'reproduced': 26}
    >>> set(reproduce("gor-5", constraints=lambda m: [m.T <= 0.5])["solved_T"])
    {0.5}
    """
    frame, notices = reproduce_rows(model, rows, constraints)
    warn(notices)
    return frame
