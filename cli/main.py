"""The commands and their arguments. The work is in `jobs`, which is imported only once a command runs."""

from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from .. import __version__
from ..solver.loading import require_cyipopt
from . import process
from .options import (
    Debug,
    FileOptions,
    ItemName,
    ItemOptions,
    Items,
    LimitOptions,
    ModelOptions,
    Prove,
    SupplierName,
    WorkerOptions,
    flag,
    output_flag,
)
from .options import spread_groups as grouped

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit code 0: every row has a plan. 1: some have none. 2: the call or the file cannot be used.",
)
Tables = Annotated[list[Path] | None, output_flag()]
Charts = Annotated[list[Path] | None, output_flag(", or a chart as .png, .svg or .pdf")]


def _jobs() -> ModuleType:
    require_cyipopt(lean=True)
    from . import jobs

    return jobs


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"termlot {__version__}")
        raise typer.Exit


@app.callback()
def termlot(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: Debug = False,
) -> None:
    """How much to order, how often and when to pay, for stock that spoils and suppliers that give credit.

    To try it: termlot example shop && termlot plan shop.csv --sales shop-sales.csv
    """


@app.command()
@grouped
def plan(
    items: Items,
    *,
    prove: Prove = False,
    output: Tables = None,
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """Plan every item of a table.

    It needs the columns demand, unit_cost, order_cost, and holding_cost or holding_rate. 'termlot example template'
    explains all the others. On a terminal, it asks for those that are missing. Without -o,
    a terminal gets a table and a pipe gets CSV.
    """
    raise typer.Exit(_jobs().plan(items, prove, output or [], read, limit, file, crew))


@app.command()
@grouped
def order(
    items: Items,
    date: Annotated[
        str | None, flag("--date", "DATE", "The day of the order, such as 2027-01-04. By default today.")
    ] = None,
    supplier: SupplierName = None,
    *,
    output: Tables = None,
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """List what to order today, from whom, and when to pay.

    It needs the column on_hand, and reads on_order. A workbook has a sheet to send to each supplier.
    """
    raise typer.Exit(_jobs().order(items, date, supplier, output or [], read, limit, file, crew))


@app.command()
@grouped
def replay(
    items: Items,
    start: Annotated[str, flag("--from", "DATE", "The first day to replay. Some weeks of records must lie before it.")],
    *,
    output: Charts = None,
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """Show what the plan would have done on your own --sales."""
    raise typer.Exit(_jobs().replay(items, start, output or [], read, limit, file, crew))


@app.command()
@grouped
def example(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None) -> None:
    """List the examples, or write one into this folder."""
    from . import examples

    typer.echo(examples.listing() if name is None else "\n".join(f"Wrote {path}" for path in examples.write_all(name)))


@app.command()
@grouped
def explain(
    items: Items,
    item: ItemName = None,
    supplier: SupplierName = None,
    *,
    prove: Prove = False,
    output: Charts = None,
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """Show why an item's or a supplier's plan is the best."""
    raise typer.Exit(_jobs().explain(items, item, supplier, prove, output or [], read, limit, file, crew))


@app.command()
@grouped
def sweep(
    items: Items,
    vary: Annotated[list[str], flag("--vary", "COLUMN[=VALUES]", "What to vary. Twice gives a grid.")],
    item: ItemName = None,
    *,
    output: Charts = None,
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """Plan again with other values of a column or a limit.

    \b
    --vary demand                     from -50% to +50%
    --vary order_cost=20,40,80        these values; also 20:80:10, or -10%,+10%
    --vary "terms=net 60|2/10 net 30" suppliers' offers
    --vary all                        each number in turn, for a tornado chart
    --vary budget=5000:9000           all items; also capacity and orders
    """
    raise typer.Exit(_jobs().sweep(items, vary, item, output or [], read, limit, file, crew))


@app.command()
@grouped
def compare(items: Items, *, output: Tables = None, read: ItemOptions, file: FileOptions, crew: WorkerOptions) -> None:
    """Set each plan beside the EOQ and other formulas."""
    raise typer.Exit(_jobs().compare(items, output or [], read, file, crew))


@app.command()
@grouped
def reproduce(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="Without one, all are summed up.")] = None,
    rows: Annotated[str | None, flag("--rows", "FILE", "Your own parameter sets, in the paper's symbols.")] = None,
    min_cycle_days: Annotated[float | None, flag("--min-cycle-days", "X", "The shortest cycle allowed.")] = None,
    max_cycle_days: Annotated[float | None, flag("--max-cycle-days", "X", "The longest cycle allowed.")] = None,
    *,
    output: Tables = None,
    file: FileOptions,
) -> None:
    """Set published tables beside the solver's results."""
    raise typer.Exit(_jobs().reproduce(model, rows, min_cycle_days, max_cycle_days, output or [], file))


@app.command()
@grouped
def solve(
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="A bundled name, FILE.py or FILE.py:NAME.")
    ] = None,
    rows: Annotated[
        str | None, typer.Argument(metavar="[ROWS]", help="A table with a column for each parameter.")
    ] = None,
    *,
    output: Tables = None,
    job: ModelOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> None:
    """Solve your own model, or a bundled one.

    \b
    termlot solve epq --set K=8 --set h=0.225 --set D=1300 --set P=1700
    termlot solve mine.py rows.csv --vary all -o table.tex

    A model's file is a Python program, and is run.
    """
    require_cyipopt(lean=True)
    from . import solving

    raise typer.Exit(solving.solve(model, rows, output or [], job, file, crew))


@app.command("fit-decay")
@grouped
def fit_decay(
    records: Annotated[str, typer.Argument(metavar="FILE", help="Columns item, age_days, spoiled, and sound or sold.")],
    *,
    output: Charts = None,
    file: FileOptions,
) -> None:
    """Fit decay to spoilage records, for 'plan --decay'."""
    raise typer.Exit(_jobs().fit_decay(records, output or [], file))


def run() -> None:
    """The `termlot` command."""
    process.prepare()
    with process.explaining_errors():
        app(prog_name="termlot")
