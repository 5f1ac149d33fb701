"""Published tables beside the solver's results, as people read them."""

import pandas as pd

from ....data.text.figures import amount, figure
from ....data.text.messages import count
from ....formulations.papers.sources import PAPERS
from ....runners.studies.reproduction import VERDICTS, summarise
from ..result import Result
from ..views import Block, Field, Heading, view, words


def reproduction_result(table: pd.DataFrame, all_models: bool) -> Result:
    """Return what `termlot reproduce` gives: a summary of all models, or the rows of one."""
    # Over all models, that one has no optimum is a finding, not a row left undone.
    is_done = table["status"] != "failed" if all_models else table["status"] == "optimal"
    screen = _all_models_screen if all_models else _one_model_screen
    return Result(
        title="Published tables beside the solver",
        tables={"rows": table, "summary": summarise(table)},
        complete=is_done.all(),
        screen=lambda: screen(table),
        summary=lambda: _summary(table),
        piped="summary" if all_models else None,
    )


def _all_models_screen(table: pd.DataFrame) -> list[Block]:
    """Lay out how many rows of each model have each verdict."""
    fields = [words("model", "Model"), words("source", "Source"), Field("rows", "Rows")]
    fields += [Field(verdict, verdict.capitalize()) for verdict in VERDICTS]
    return [view(summarise(table), fields), *_summary(table), "'termlot reproduce MODEL' shows the rows."]


def _one_model_screen(table: pd.DataFrame) -> list[Block]:
    """Lay out each row's printed decisions and value beside the solved ones."""
    paper = PAPERS[table["model"].iloc[0]]
    fields = [Field("row", "Row"), words("table", "Table"), Field("solved_case", "Case")]
    for decision in paper.printed_decisions:
        fields.append(Field(f"printed_{decision}", f"Printed {decision}", amount))
        fields.append(Field(f"solved_{decision}", f"Solved {decision}", amount))
    fields += [
        Field(f"printed_{paper.value}", f"Printed {paper.value}", figure),
        Field("value_at_printed", "At printed point", figure),
        Field(f"solved_{paper.value}", f"Solved {paper.value}", figure),
        Field("general_value", "General optimum", figure),
        Field("general_value_at_printed", "General at printed", figure),
        words("verdict", "Verdict"),
    ]
    numbered = table.assign(row=range(1, len(table) + 1))
    return [Heading(f"{paper.name}: {paper.source}"), view(numbered, fields), *_summary(table)]


def _summary(table: pd.DataFrame) -> list[str]:
    """Count the verdicts, and say why rows have no optimum."""
    row_counts = table["verdict"].value_counts()
    verdict_counts = [f"{row_counts[verdict]:,} {verdict}" for verdict in VERDICTS if row_counts.get(verdict)]
    total = count(len(table), "row")
    lines = [f"{total}: {', '.join(verdict_counts)}." if verdict_counts else f"{total}."]

    unsolved = table[table["status"] != "optimal"]
    rows_by_cause = unsolved.groupby(["model", "status", "message"], sort=False).size()
    for (model, status, message), row_count in rows_by_cause.items():
        lines.append(f"{model}, {count(row_count, 'row')}: {status}: {message}")
    return lines
