"""The commands and their arguments. The work is in `commands`, whose modules are imported only when they run.

A command's docstring is its help.
"""

from pathlib import Path
from typing import Annotated

import typer

from ...solver.loading import require_ipopt
from ...version import __version__
from . import process
from .options import (
    Debug,
    FileOptions,
    ItemJob,
    ItemName,
    KeptPlanFile,
    LimitOptions,
    ModelOptions,
    MorningOptions,
    Prove,
    Spend,
    SupplierName,
    WorkerOptions,
    flag,
    output_flag,
    spread_groups,
    with_item_job,
)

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


def _load_solver() -> None:
    """Load Ipopt without SciPy. That saves a second, but only if it comes before a command's module imports Pyomo."""
    require_ipopt(lean=True)


def _print_version(wanted: bool) -> None:
    """Print the version and stop, if --version is given."""
    if wanted:
        typer.echo(f"termlot {__version__}")
        raise typer.Exit


@app.callback()
def termlot(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: Debug = False,  # `process` reads it from the command line itself
) -> None:
    """How much to order, how often and when to pay, for stock that spoils and suppliers that give credit.

    To try it: termlot app my-shop --example shop
    """


@app.command("app")
@spread_groups
def web_page(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the shop is kept. It is made if need be.")],
    port: Annotated[int | None, flag("--port", "N", "By default the first free one from 8040.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    example: Annotated[str | None, flag("--example", "shop", "Fill a new folder with a made-up shop.")] = None,
    export: Annotated[Path | None, flag("--export", "DIR", "Write plain tables and a backup there, and end.")] = None,
    date: Annotated[str | None, flag("--date", "DATE", "Act as if it were this day.")] = None,
    shortcut: Annotated[bool, typer.Option("--shortcut", help="Also make a shortcut that opens this shop.")] = False,
) -> None:
    """Open your shop in the browser, on this computer."""
    from .commands import web_page as command

    raise typer.Exit(command.run(folder, port, not no_browser, example, export, date, shortcut))


@app.command()
@spread_groups
@with_item_job(Tables)
def plan(
    job: ItemJob,
    prove: Prove = False,
    save_plan: Annotated[Path | None, flag("--save-plan", "FILE.json", "Keep the plan, for 'order --plan'.")] = None,
    kept_plan: Annotated[
        str | None, flag("--plan", "FILE.json", "Review this kept plan, and list what changes.")
    ] = None,
) -> None:
    """Plan every item of a table.

    It needs the columns demand, unit_cost, order_cost, and holding_cost or holding_rate. 'termlot example template'
    explains all the others. On a terminal, it asks for those that are missing. Without -o,
    a terminal gets a table and a pipe gets CSV.
    """
    _load_solver()
    from .early_workers import likely_worker_count, starting

    # One starts during the imports and the others during the reading, so that none takes this process's core.
    worker_count = likely_worker_count(job)
    with starting(min(worker_count, 1)):
        from .commands import plan as command

        with starting(worker_count - 1):
            raise typer.Exit(command.run(job, prove, kept_plan, save_plan))


@app.command()
@spread_groups
@with_item_job(Tables)
def order(
    job: ItemJob,
    date: Annotated[
        str | None, flag("--date", "DATE", "The day of the order, such as 2027-01-04. By default today.")
    ] = None,
    *,
    morning_options: MorningOptions,
) -> None:
    """List what to order today, from whom, and when to pay.

    It needs the column on_hand, or --stock. With --save-settings, all options but the date are kept, and the next
    morning is: termlot order --settings FILE.toml
    """
    from .commands import order as command

    raise typer.Exit(command.run(job, date, morning_options))


@app.command()
@spread_groups
@with_item_job(Charts)
def ahead(
    job: ItemJob,
    date: Annotated[str | None, flag("--date", "DATE", "The first day, such as 2027-01-04. By default today.")] = None,
    *,
    morning_options: MorningOptions,
) -> None:
    """Plan the orders and payments of the weeks ahead, within the cash.

    It takes the options of order. The exit code is 1 if the credit line cannot be kept.
    """
    _load_solver()
    from .commands import ahead as command

    raise typer.Exit(command.run(job, date, morning_options))


@app.command()
@spread_groups
@with_item_job(Charts)
def replay(
    job: ItemJob,
    start: Annotated[str, flag("--from", "DATE", "The first day to replay. Some weeks of records must lie before it.")],
    kept_plan: KeptPlanFile = None,
    spend: Spend = None,
) -> None:
    """Show what following order would have done on your own --sales."""
    _load_solver()
    from .commands import replay as command

    raise typer.Exit(command.run(job, start, kept_plan, spend))


@app.command()
@spread_groups
@with_item_job(Charts, without=[LimitOptions, WorkerOptions])
def forecast(
    job: ItemJob,
    date: Annotated[str | None, flag("--date", "DATE", "The first day. By default the day after the records.")] = None,
    weeks: Annotated[int, flag("--weeks", "N", "How far ahead; 4 by default.")] = 4,
) -> None:
    """Show the sales to expect, and how good past forecasts were.

    The items need no costs. The table of days can be edited, and given to other commands as --forecast.
    """
    from .commands import forecast as command

    raise typer.Exit(command.run(job, date, weeks))


@app.command()
@spread_groups
def example(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None) -> None:
    """List the examples, or write one into this folder."""
    from .commands import example as command

    raise typer.Exit(command.run(name))


@app.command()
@spread_groups
@with_item_job(Charts)
def explain(
    job: ItemJob,
    item: ItemName = None,
    supplier: SupplierName = None,
    offer: Annotated[
        list[str] | None,
        flag("--offer", "COLUMN=VALUE", "The supplier's own offer, such as 'terms=net 60'. Repeatable."),
    ] = None,
    prove: Prove = False,
) -> None:
    """Show why an item's or a supplier's plan is the best, and what to ask that supplier for."""
    _load_solver()
    from .commands import explain as command

    raise typer.Exit(command.run(job, item, supplier, offer, prove))


@app.command()
@spread_groups
@with_item_job(Charts)
def sweep(
    job: ItemJob,
    vary: Annotated[list[str], flag("--vary", "COLUMN[=VALUES]", "What to vary. Twice gives a grid.")],
    item: ItemName = None,
) -> None:
    """Plan again with other values of a column or a limit.

    \b
    --vary demand                     from -50% to +50%
    --vary order_cost=20,40,80        these values; also 20:80:10, or -10%,+10%
    --vary "terms=net 60|2/10 net 30" suppliers' offers
    --vary all                        each number in turn, for a tornado chart
    --vary budget=5000:9000           all items; also capacity and orders
    """
    _load_solver()
    from .commands import sweep as command

    raise typer.Exit(command.run(job, vary, item))


@app.command()
@spread_groups
@with_item_job(Tables, without=[LimitOptions])
def compare(job: ItemJob) -> None:
    """Set each plan beside the EOQ and other formulas."""
    _load_solver()
    from .commands import compare as command

    raise typer.Exit(command.run(job))


@app.command()
@spread_groups
def reproduce(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="Without one, all are summed up.")] = None,
    rows: Annotated[str | None, flag("--rows", "FILE", "Your own parameter sets, in the paper's symbols.")] = None,
    min_cycle_days: Annotated[float | None, flag("--min-cycle-days", "X", "The shortest cycle allowed.")] = None,
    max_cycle_days: Annotated[float | None, flag("--max-cycle-days", "X", "The longest cycle allowed.")] = None,
    *,
    output: Tables = None,
    file_options: FileOptions,
) -> None:
    """Set published tables beside the solver's results."""
    _load_solver()
    from .commands import reproduce as command

    raise typer.Exit(command.run(model, rows, min_cycle_days, max_cycle_days, output or [], file_options))


@app.command()
@spread_groups
def solve(
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="A bundled name, FILE.py or FILE.py:NAME.")
    ] = None,
    rows: Annotated[
        str | None, typer.Argument(metavar="[ROWS]", help="A table with a column for each parameter.")
    ] = None,
    *,
    output: Tables = None,
    model_options: ModelOptions,
    file_options: FileOptions,
    worker_options: WorkerOptions,
) -> None:
    """Solve your own model, or a bundled one.

    \b
    termlot solve epq --set K=8 --set h=0.225 --set D=1300 --set P=1700
    termlot solve mine.py rows.csv --vary all -o table.tex

    A model's file is a Python program, and is run.
    """
    _load_solver()
    from .commands import solve as command

    raise typer.Exit(command.run(model, rows, output or [], model_options, file_options, worker_options))


@app.command("fit-decay")
@spread_groups
def fit_decay(
    records: Annotated[str, typer.Argument(metavar="FILE", help="Columns item, age_days, spoiled, and sound or sold.")],
    *,
    output: Charts = None,
    ignore: Annotated[list[str] | None, flag("--ignore", "HEADER", "This column does not matter. Repeatable.")] = None,
    skip: Annotated[list[str] | None, flag("--skip", "HEADER=VALUE", "Leave out such rows. Repeatable.")] = None,
    file_options: FileOptions,
) -> None:
    """Fit decay to spoilage records, for 'plan --decay'."""
    _load_solver()
    from .commands import fit_decay as command

    raise typer.Exit(command.run(records, output or [], file_options, ignore, skip))


def run() -> None:
    """Run the `termlot` command."""
    process.prepare()
    with process.explaining_errors():
        app(prog_name="termlot")
