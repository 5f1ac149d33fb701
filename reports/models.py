"""The tables of a declared model, as an analyst reads them."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..arrays import Array
from ..data.figures import figure
from ..data.text import count
from ..formulations.bundled import BUNDLED
from ..formulations.layer.building import Declaration
from ..runners.cases.picking import PLANNED
from .plans import problem_lines
from .results import Result
from .views import Block, Field, view


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if 0 < abs(value) < 1e-4 or abs(value) >= 1e12 else figure(value)
    return str(value)


def _fields(table: pd.DataFrame, names: Iterable[Any]) -> list[Field]:
    return [Field(name, str(name).replace("_", " "), _cell, table[name].dtype.kind not in "fiu") for name in names]


def _numbered(table: pd.DataFrame) -> pd.DataFrame:
    """With the name by which a row is known in `item`."""
    if "vary" in table:
        return table.assign(
            item=[
                f"{name} = {_cell(value)}"
                for name, value in zip(table["vary"], table.get("value_", table["value"]), strict=True)
            ]
        )
    return table.assign(item=[f"row {number}" for number in table["row"]])


def _problems(table: pd.DataFrame) -> list[str]:
    rows = _numbered(table[table["message"] != ""])
    unnumbered = rows["message"].astype(str).str.replace(r"^row \d+[,:] ", "", regex=True)
    return problem_lines(rows.assign(message=unnumbered), 20)


def _screen(table: pd.DataFrame, names: Iterable[Any]) -> list[Block]:
    shown = table.assign(case=table["case"].astype(object).where(table["case"].notna(), table["status"]))
    return [view(shown, _fields(shown, names)), *_problems(table)]


def _result(title: str, name: str, table: pd.DataFrame, told: pd.DataFrame, shown: list[Any]) -> Result:
    complete = bool(told["status"].isin([*PLANNED, "priced"]).all())
    return Result(title, {name: table}, complete, lambda: _screen(told, shown), lambda: _problems(told))


def of_answers(declared: Declaration, table: pd.DataFrame, numbers: Array, with_proofs: bool) -> Result:
    """The screen leaves out the parameters, which the user has."""
    labels = [name for name in table.columns[: list(table.columns).index("status")] if name not in declared.parameters]
    told = table.loc[:, ~table.columns.duplicated()].assign(row=numbers)
    shown = [*(labels[:1] or ["row"] * (len(table) > 1)), "case", *declared.results, *["proved", "bound"] * with_proofs]
    return _result(f"Optima of {declared.name}", "optima", table, told, shown)


def of_sensitivity(declared: Declaration, table: pd.DataFrame) -> Result:
    varied = [name for name in ("row", "vary", declared.own_column("value"), "vary_2", "value_2") if name in table]
    shown = [*varied, "case", *declared.results, f"{declared.objective}_change_percent"]
    return _result(f"Sensitivity of {declared.name}", "sweep", table, table, shown)


def of_closed_forms(declared: Declaration, table: pd.DataFrame) -> Result:
    shown = ["row", "rule", "case", *declared.decisions, declared.objective, declared.own_column("loss")]
    return _result(f"Closed forms of {declared.name}", "comparison", table, table, shown)


def of_audit(declared: Declaration, table: pd.DataFrame, rows: int) -> Result:
    total = f"{count(len(table), 'finding') if len(table) else 'Nothing found'} in {count(rows, 'row')}."
    screen: list[Block] = [view(table, _fields(table, ["row", "kind", "message"])), total]
    return Result(f"Audit of {declared.name}", {"audit": table}, table.empty, lambda: screen, lambda: [total])


def of_bundled() -> Result:
    def listed(declared: Declaration) -> str:
        return " ".join(name if usual is None else f"[{name}]" for name, usual in declared.parameters.items())

    rows = [
        (name, about, listed(model._declared), " ".join(model._declared.decisions))
        for name, (model, about) in BUNDLED.items()
    ]
    table = pd.DataFrame(rows, columns=["model", "about", "parameters", "decisions"])
    screen: list[Block] = [view(table, _fields(table, table.columns[:3])), "Parameters in brackets are optional."]
    return Result("Bundled models", {"models": table}, True, lambda: screen, prose=True)
