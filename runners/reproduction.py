"""Published tables beside the solver's results, and beside the general model's."""

from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from ..data.catalogue import Catalogue, Columns
from ..data.checks import check
from ..data.columns import COLUMNS, Column
from ..data.files.grids import Format
from ..data.files.records import Records, read_records
from ..data.terms import Terms
from ..data.text import Notice, suggest
from ..data.unit_words import DAYS_A_YEAR
from ..errors import InputError
from ..formulations.cases import take
from ..formulations.papers import PAPERS
from ..formulations.papers.paper import Paper
from ..solver.loading import require_cyipopt
from .choice import plan_alone
from .engine import Constraints
from .papers import evaluate_paper, solve_paper
from .planning import warn
from .practice import price_policies

VALUE_WITHIN, DECISIONS_WITHIN = 0.0025, 0.05
VERDICTS = ["reproduced", "improved", "differs"]
_GENERAL = ["order_quantity", "cycle_days", "stock_days", "pay_day", "selling_price", "customer_credit_days"]


def paper_named(name: str) -> Paper:
    if (paper := PAPERS.get(str(name).strip().lower())) is None:
        raise InputError(
            f"there is no model '{name}'{suggest(str(name), list(PAPERS))} The models: {', '.join(PAPERS)}"
        )
    return paper


def _read(paper: Paper, source: Any, given: Format | None) -> Records:
    schema = {**paper.symbols, "case": Column("", "number", "", f"[1, {len(paper.cases)}]")}
    for name in paper.printed:
        days = tuple(dict.fromkeys(str(case.day).lower() for case in paper.cases))
        number = Column("", "number", "", "(-inf, inf)" if name == paper.value else "[0, inf)")
        schema[f"printed_{name}"] = Column("", "choice", "", choices=days) if name == "pay" else number
    records = read_records(source, schema, [name for name in paper.symbols if name not in paper.optional], given)
    count, rows = len(records.table.rows), records.values
    for name, column in schema.items():
        rows.setdefault(name, np.full(count, np.nan if column.numeric else None))
    if "printed_pay" in rows:
        rows["printed_pay"] = np.array([pay and pay.upper() for pay in rows["printed_pay"]], dtype=object)
    rules = [*paper.faults(rows), ("case", rows["case"] % 1 > 0, "must be a whole number")]
    for case in paper.cases:
        if (day := f"{case.day}_days") in paper.optional:
            rules.append(("case", (rows["case"] == case.number) & np.isnan(rows[day]), f"needs {day}"))
    records.refuse([records.fault(i, name, why) for name, wrong, why in rules for i in np.flatnonzero(wrong)])
    return records


def _printed_policy(paper: Paper, rows: Columns) -> Columns:
    """The printed decisions as the model's variables; NaN where any of them is missing."""
    years = {
        name: rows.get(f"printed_{name}", rows.get(f"printed_{name}_days", np.zeros(1)) / DAYS_A_YEAR)
        for name in paper.decisions
    }
    known = np.isfinite(list(years.values())).all(axis=0) & (years["T"] > 0)
    at = {name: np.where(known, values, np.nan) for name, values in years.items()}
    at["shortage"] = at["T"] - at.setdefault("T1", at["T"])
    at["N_days"] = np.where(known, rows.get("printed_N_days", np.nan), np.nan)
    return at | {"pay": rows.get("printed_pay", np.full(len(known), None))}


def _verdicts(paper: Paper, rows: Columns, solved: Columns, at_printed: np.ndarray) -> np.ndarray:
    def near(ours: np.ndarray, printed: np.ndarray, share: float) -> np.ndarray:
        return np.abs(ours - printed) <= share * np.abs(printed)

    printed, ours = rows[f"printed_{paper.value}"], solved[paper.value]
    same = near(ours, printed, VALUE_WITHIN)
    for name in paper.printed:
        theirs = rows[f"printed_{name}"]
        if name == "pay":
            same &= pd.isna(theirs) | (theirs == solved[name])
        elif name.removesuffix("_days") in paper.decisions:
            same &= np.isnan(theirs) | near(solved[name], theirs, DECISIONS_WITHIN * (name != "N_days"))
    gain = (ours - at_printed) * (1 if paper.value == "profit" else -1)
    improved = near(at_printed, printed, VALUE_WITHIN) & (gain > 1e-9 * np.abs(printed))
    return np.where(np.isnan(printed), None, np.select([same, improved], VERDICTS[:2], VERDICTS[2]).astype(object))  # type: ignore[call-overload]


def equivalent_items(paper: Paper, rows: Columns) -> Catalogue:
    """For each row, the nearest item of the general model."""
    count, item = len(rows["case"]), paper.equivalent({name: rows[name] for name in paper.symbols})
    ways = np.array([np.broadcast_arrays(day, discount, np.zeros(count))[:2] for day, discount in item.pop("ways")])
    items = Catalogue(np.zeros(count, dtype=int))
    items.values = {
        name: np.full(count, values, float if COLUMNS[name].numeric else object) for name, values in item.items()
    }
    offers = [
        sorted((day, discount) for day, discount in offer if day >= 0) for offer in ways.transpose(2, 0, 1).tolist()
    ]
    items.values["terms"] = np.array([Terms(tuple(offer)) for offer in offers], dtype=object)
    return check(items)


def _general(paper: Paper, rows: Columns, at: Columns, pay_day: np.ndarray) -> Columns:
    """The general model's optimum, and its value of the printed policy, in the paper's own unit."""
    catalogue, value = equivalent_items(paper, rows), f"annual_{paper.value}"
    count, valid = len(catalogue), catalogue.valid
    table = {name: np.full(count, np.nan) for name in (*_GENERAL, "value", "value_at_printed")}
    table["status"] = np.full(count, "invalid", dtype=object)
    if len(valid):
        best = plan_alone(catalogue.complete(valid)).items
        for name, values in (best | {"value": best[value] / paper.values_a_year}).items():
            if name in table:
                table[name][valid] = values
    if len(known := valid[at["shortage"][valid] >= 0]):
        held = {"stock_days": DAYS_A_YEAR * at["T1"], "shortage_days": DAYS_A_YEAR * at["shortage"]}
        held |= {"customer_credit_days": at["N_days"]} | ({"selling_price": at["p"]} if "p" in at else {})
        priced = price_policies(catalogue.complete(known), take(held, known), pay_day[known])
        table["value_at_printed"][known] = priced[value] / paper.values_a_year
    return {f"general_{name}": values for name, values in table.items()}


def _reproduce(paper: Paper, records: Records, constraints: Constraints | None) -> pd.DataFrame:
    rows, table = records.values, records.table
    solved, at = solve_paper(paper, rows, constraints), _printed_policy(paper, rows)
    printed = evaluate_paper(paper, rows, at)
    names = {place: name for name, place in records.places.items()}
    frame: dict[str, Any] = {}
    for place, header in enumerate(table.headers):
        frame[names.get(place, header)] = rows[names[place]] if place in names else list(table.columns[place])
    added: dict[str, Any] = {"model": paper.name}
    order = sorted(paper.printed, key=lambda name: name == "pay")
    added |= {f"solved_{name}": solved[name] for name in order}
    added |= {"value_at_printed": printed["value"], "verdict": _verdicts(paper, rows, solved, printed["value"])}
    added |= {
        "status": solved["status"],
        "message": solved["message"],
        "solved_case": pd.array(solved["case"], "Int64"),
    }
    added |= _general(paper, rows, at, printed["pay_day"])
    if "case" in frame:
        frame["case"] = pd.array(frame["case"], "Int64")
    return pd.DataFrame({f"input_{name}" if name in added else name: cells for name, cells in frame.items()} | added)


def reproduce_rows(
    model: str | None, rows: Any, constraints: Constraints | None, given: Format | None = None
) -> tuple[pd.DataFrame, list[Notice]]:
    """The table, and what there is to tell about the rows' file."""
    require_cyipopt()
    if rows is not None and model is None:
        raise InputError(f"rows need the model that they are for: {', '.join(PAPERS)}")
    frames, notices = [], []
    for paper in PAPERS.values() if model is None else [paper_named(model)]:
        with resources.as_file(resources.files("termlot.data") / "published" / f"{paper.name}.csv") as path:
            records = _read(paper, path if rows is None else rows, given)
        notices += records.notices * (rows is not None)
        frames.append(_reproduce(paper, records, constraints))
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


def reproduce(model: str | None = None, rows: Any = None, constraints: Constraints | None = None) -> pd.DataFrame:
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
