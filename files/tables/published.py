"""Read the printed rows of a published model: its own, which come with termlot, or a user's."""

from importlib import resources
from typing import Any

import numpy as np

from ...data.column_spec import Column
from ...data.table import Records
from ...errors import InputError
from ...formulations.papers.sources import PAPERS, Paper
from ...runners.studies.reproduction import paper_named
from ..cells.grids import Format
from .records import read_records
from .schema import Schema


def read_published(model: str | None, rows: Any, given: Format | None = None) -> list[tuple[Paper, Records]]:
    """Return a model with a user's `rows` or with its own; or, without a model, each one with its own."""
    if rows is not None and model is None:
        raise InputError(f"rows need the model that they are for: {', '.join(PAPERS)}")
    papers = list(PAPERS.values()) if model is None else [paper_named(model)]
    return [(paper, _read_table(paper, rows, given)) for paper in papers]


def _schema(paper: Paper) -> dict[str, Column]:
    """Return the columns of a paper's table: its parameters, the number of a case, and the printed results."""
    cases = paper.declared.cases
    schema = {name: paper.column(name) for name in paper.declared.parameters}
    schema["case"] = Column("", "number", "", f"[1, {len(cases)}]")
    for name in paper.printed:
        if name == "pay":
            symbols = [str(case.choice).lower() for case in cases]
            column = Column("", "choice", "", choices=tuple(dict.fromkeys(symbols)))
        elif name == paper.value:
            column = Column("", "number", "", "(-inf, inf)")
        else:
            column = Column("", "number", "", "[0, inf)")
        schema[f"printed_{name}"] = column
    return schema


def _read_table(paper: Paper, source: Any, given: Format | None) -> Records:
    """Read a table of a paper's rows, or else its own. The columns that it may lack are added empty."""
    if source is None:
        with resources.as_file(resources.files("termlot.data") / "published" / f"{paper.name}.csv") as path:
            return _read_table(paper, path, given)
    schema = _schema(paper)
    needed = [name for name, default in paper.declared.parameters.items() if default is None]
    records = read_records(source, Schema.plain("", schema, needed), given)
    cells = records.values
    for name, column in schema.items():
        empty = np.nan if column.numeric else None
        cells.setdefault(name, np.full(len(records.table.rows), empty))
    if "printed_pay" in cells:  # a choice is read in lower case, and the papers' symbols are capitals
        cells["printed_pay"] = np.array([pay and pay.upper() for pay in cells["printed_pay"]], dtype=object)
    return records
