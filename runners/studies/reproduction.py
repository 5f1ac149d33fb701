"""Published tables beside the solver's results, and beside the general model's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, objects
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.checking.checks import check
from ...data.columns import COLUMNS
from ...data.parameters import ParameterRows
from ...data.purchasing.terms import PaymentOption, Terms
from ...data.table import Records
from ...data.text.messages import suggest
from ...errors import InputError
from ...formulations.layer.slips import Function
from ...formulations.layer.table import Named
from ...formulations.papers.equivalents import PayOption
from ...formulations.papers.sources import PAPERS, Paper
from ...solver.loading import require_ipopt
from ..models.cases import ModelRows
from ..models.rows import prepare
from ..steady.given_policies import Held, price_policies
from ..steady.plan import plan_steady_items
from ..steady.policies import Policies
from .published import evaluate_paper, pay_symbols, printed_policy, sealed_model, solve_paper

VERDICTS = ["reproduced", "improved", "differs"]

# The shares by which the solver's objective and decisions may differ from the printed ones, which are rounded.
VALUE_WITHIN = 0.0025
DECISIONS_WITHIN = 0.05
_LEAST_GAIN = 1e-9
"""The share of the objective by which a solution must be better to count as an improvement, and not as noise."""


def reproduce_tables(tables: list[tuple[Paper, Records]], constraints: Function | None) -> pd.DataFrame:
    """Solve some papers' rows, and return them as one table with the verdicts."""
    require_ipopt()
    return _join_tables([_reproduce_table(paper, records, constraints) for paper, records in tables])


def summarise(frame: pd.DataFrame) -> pd.DataFrame:
    """Count each verdict, and the rows without an optimum, model by model."""
    summary = []
    for name, rows in frame.groupby("model", sort=False):
        source = PAPERS[str(name)].source
        verdict_counts = [_count(rows["verdict"], verdict) for verdict in VERDICTS]
        summary.append([name, source, len(rows), *verdict_counts, _count(rows["status"], "no_optimum")])
    return pd.DataFrame(summary, columns=["model", "source", "rows", *VERDICTS, "no_optimum"])


def _count(column: pd.Series, word: str) -> int:
    return int((column == word).sum())


def paper_named(name: str) -> Paper:
    """Return the paper of that name, in any letter case, or raise an error that lists them all."""
    key = str(name).strip().lower()
    if key not in PAPERS:
        suggestion = suggest(str(name), list(PAPERS))
        raise InputError(f"there is no model '{name}'{suggestion} The models: {', '.join(PAPERS)}")
    return PAPERS[key]


def _rows_to_solve(paper: Paper, records: Records) -> ModelRows:
    """Return the rows with the cases to solve: the one that a row names, or all that apply. Any fault is an error."""
    parameters = {name: records.values[name] for name in paper.declared.parameters}
    parameter_rows = ParameterRows(records.table.rows, parameters, pd.DataFrame())
    rows = prepare(sealed_model(paper), parameter_rows)  # which fills `parameter_rows.faults`

    named_case = records.values["case"]
    faults = list(parameter_rows.faults.values())
    for row in np.flatnonzero(named_case % 1 > 0):
        faults.append(records.fault(row, "case", "must be a whole number"))
    records.refuse(faults)

    case_numbers = 1 + np.arange(len(paper.declared.cases))
    names_no_case = np.isnan(named_case)[:, None]
    names_this_case = named_case[:, None] == case_numbers
    rows.applies &= names_no_case | names_this_case
    # Only gor-3.3 has cases that may not apply: those of paying at M, which its tables leave out.
    without_case = np.flatnonzero(~rows.applies.any(axis=1))
    records.refuse([records.fault(row, "case", "needs M_days") for row in without_case])
    return rows


# The paper's own model


def _reproduce_table(paper: Paper, records: Records, constraints: Function | None) -> pd.DataFrame:
    """Solve one paper's table, and return it with the results in columns of their own."""
    rows = _rows_to_solve(paper, records)
    answers = solve_paper(paper, rows, constraints)
    place = np.where(answers.planned, answers.place, -1)
    solved = answers.shown() | {"pay": pay_symbols(paper)[place]}
    printed = printed_policy(paper, records.values)
    at_printed = evaluate_paper(paper, rows, printed)

    results: dict[str, Any] = {"model": paper.name}
    for name in sorted(paper.printed, key=lambda name: name == "pay"):  # the way to pay comes last
        results[f"solved_{name}"] = solved[name]
    results["value_at_printed"] = at_printed.objective
    results["verdict"] = _verdicts(paper, records.values, solved, at_printed.objective)
    results["status"] = answers.status
    results["message"] = answers.message
    results["solved_case"] = pd.array(np.where(answers.planned, place + 1, np.nan), "Int64")
    results |= _general_columns(paper, rows, printed.decisions, at_printed.pay_day)

    inputs = {}
    for name, column in _input_columns(records).items():
        free_name = f"input_{name}" if name in results else name
        inputs[free_name] = column
    return pd.DataFrame(inputs | results)


def _input_columns(records: Records) -> dict[str, Any]:
    """Return the table's columns in their order: those that were read under our names, and the others untouched."""
    name_at = {position: name for name, position in records.places.items()}
    columns: dict[str, Any] = {}
    for position, header in enumerate(records.table.headers):
        if position in name_at:
            name = name_at[position]
            columns[name] = records.values[name]
        else:
            columns[header] = list(records.table.columns[position])
    if "case" in columns:
        columns["case"] = pd.array(columns["case"], "Int64")
    return columns


def _is_near(ours: Array, printed: Array, share: float) -> Array:
    """Say where our figure is within that share of the printed one."""
    return np.abs(ours - printed) <= share * np.abs(printed)


def _verdicts(paper: Paper, cells: Named, solved: Named, value_at_printed: Array) -> Array:
    """Judge each row that has a printed objective.

    It is reproduced if the solver agrees with all that is printed. It is improved if the printed objective is right
    for the printed decisions, and the solver finds a better one. Otherwise it differs.
    """
    printed_value = cells[f"printed_{paper.value}"]
    solved_value = solved[paper.value]
    reproduced = _is_near(solved_value, printed_value, VALUE_WITHIN) & _decisions_agree(paper, cells, solved)

    gain = solved_value - value_at_printed if paper.declared.maximize else value_at_printed - solved_value
    print_is_right = _is_near(value_at_printed, printed_value, VALUE_WITHIN)
    improved = print_is_right & (gain > _LEAST_GAIN * np.abs(printed_value))

    verdicts = np.full(len(printed_value), "differs", dtype=object)
    verdicts[improved] = "improved"
    verdicts[reproduced] = "reproduced"
    verdicts[np.isnan(printed_value)] = None
    return verdicts


def _decisions_agree(paper: Paper, cells: Named, solved: Named) -> Array:
    """Say where each decision that is printed is near the solver's. The way to pay and whole days must be the same."""
    agree = np.ones(len(solved["pay"]), dtype=bool)
    if "pay" in paper.printed:
        printed_pay = cells["printed_pay"]
        agree &= pd.isna(printed_pay) | (printed_pay == solved["pay"])
    for name in paper.printed_decisions:
        printed = cells[f"printed_{name}"]
        tolerance = 0.0 if name == "N_days" else DECISIONS_WITHIN
        agree &= np.isnan(printed) | _is_near(solved[name], printed, tolerance)
    return agree


def _join_tables(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Stack several models' tables. The parameters and printed results still come first, and then the solver's."""
    frame = pd.concat(frames, ignore_index=True)
    first_columns = list(frames[0].columns)
    common_end = first_columns[first_columns.index("value_at_printed") :]
    solved = [name for name in frame.columns if name.startswith("solved_") and name not in common_end]
    results = ["model", *solved, *common_end]
    inputs = [name for name in frame.columns if name not in results]
    return frame[inputs + results]


# The general model


def equivalent_items(paper: Paper, rows: ModelRows) -> Catalogue:
    """Return the nearest item of the general model for each row."""
    count = len(rows)
    equivalent = paper.equivalent(rows.values)
    columns = {}
    for name, values in equivalent.columns.items():
        dtype = float if COLUMNS[name].numeric else object
        columns[name] = np.full(count, values, dtype)
    columns["terms"] = _terms(equivalent.ways, count)

    items = Catalogue(np.zeros(count, dtype=int))
    items.values = columns
    return check(items)


def _terms(options: list[PayOption], count: int) -> Array:
    """Return each row's terms: the options for which it has a day, the earliest first."""
    ways_by_row: list[list[PaymentOption]] = [[] for _ in range(count)]
    for option in options:
        days = np.full(count, option.day, dtype=float).tolist()
        discounts = np.full(count, option.discount, dtype=float).tolist()
        for ways, day, discount in zip(ways_by_row, days, discounts, strict=True):
            if day >= 0:
                ways.append(PaymentOption.at_once(day, discount))
    return objects([Terms(tuple(sorted(ways))) for ways in ways_by_row])


def _general_columns(paper: Paper, rows: ModelRows, printed: Named, pay_day: Array) -> Named:
    """Return the general model's optimum, and its value of the printed policy."""
    catalogue = equivalent_items(paper, rows)
    best = _best_policies(catalogue)
    at_printed = _printed_policies(catalogue, printed, pay_day)
    return {
        "general_order_quantity": best.order_quantity,
        "general_cycle_days": best.cycle_days,
        "general_stock_days": best.stock_days,
        "general_pay_day": best.pay_day,
        "general_selling_price": best.selling_price,
        "general_customer_credit_days": best.customer_credit_days,
        "general_value": _value_in_papers_unit(paper, best),
        "general_value_at_printed": _value_in_papers_unit(paper, at_printed),
        "general_status": best.status,
    }


def _best_policies(catalogue: Catalogue) -> Policies:
    """Plan the valid items."""
    policies = Policies.blank(len(catalogue), "invalid")
    valid = catalogue.valid
    if len(valid):
        policies.put(valid, plan_steady_items(catalogue.complete(valid)).policies)
    return policies


def _printed_policies(catalogue: Catalogue, printed: Named, pay_day: Array) -> Policies:
    """Price the printed decisions of the valid items that have them."""
    nothing_held = Held.nothing(len(catalogue))
    held = replace(
        nothing_held,
        pay_day=pay_day,
        stock_days=DAYS_A_YEAR * printed["T1"],
        shortage_days=DAYS_A_YEAR * printed["shortage"],
        selling_price=printed.get("p", nothing_held.selling_price),
        customer_credit_days=printed.get("N_days", nothing_held.customer_credit_days),
    )
    policies = Policies.blank(len(catalogue), "invalid")
    valid = catalogue.valid
    usable = valid[printed["shortage"][valid] >= 0]
    if len(usable):
        policies.put(usable, price_policies(catalogue.complete(usable), held.take(usable)))
    return policies


def _value_in_papers_unit(paper: Paper, policies: Policies) -> Array:
    """Return the cost or the profit, whichever the paper has, for a year or for a day."""
    annual_value = policies.annual_profit if paper.declared.maximize else policies.annual_cost
    return annual_value / paper.values_a_year
