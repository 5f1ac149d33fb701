"""The options that several commands share, in groups. Nothing here is slow to import, so that --help is quick."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

Command = Callable[..., Any]


def flag(names: str, metavar: str, meaning: str) -> Any:
    """Declare an option that takes a value. `names` are its spellings, with spaces between them."""
    return typer.Option(*names.split(), metavar=metavar, help=meaning, show_default=False)


def output_flag(more: str = "") -> Any:
    """Declare --output. `more` names the further kinds of file that a command can write."""
    return flag("-o --output", "FILE", f"Write .csv, .tsv, .xlsx, .json, .html, .md or .tex{more}. Repeatable.")


Items = Annotated[
    str | None,
    typer.Argument(metavar="ITEMS", help="A CSV file or a workbook; - reads standard input. --settings may name it."),
]
KeptPlanFile = Annotated[str | None, flag("--plan", "FILE.json", "Follow this kept plan, from 'plan --save-plan'.")]
Spend = Annotated[str | None, flag("--spend", "X", "The most that one day's orders may cost, with their charges.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]
ItemName = Annotated[str | None, flag("--item", "ID", "The item's name or code; not needed if there is only one.")]
Prove = Annotated[bool, typer.Option("--prove", help="Prove that each plan is the best. It takes longer.")]
SupplierName = Annotated[str | None, flag("--supplier", "NAME", "Only this supplier.")]


@dataclass(frozen=True)
class FileOptions:
    """What the user says about a file, where the file itself does not tell."""

    sheet: Annotated[str | None, flag("--sheet", "NAME", "The workbook's sheet to read.")] = None
    encoding: Annotated[str | None, flag("--encoding", "NAME", "The text's encoding, such as cp1250.")] = None
    decimal: Annotated[str | None, flag("--decimal", "point|comma", "The file's decimal mark.")] = None


@dataclass(frozen=True)
class ItemOptions:
    """How to read a table of items, and the tables that belong to it."""

    column: Annotated[
        list[str] | None, flag("--column", "OURS=HEADER", "Which of the file's columns is ours. Repeatable.")
    ] = None
    unit: Annotated[
        list[str] | None,
        flag("--unit", "COLUMN=UNIT", "What a column's numbers are: 'per 90 days', cases. Repeatable."),
    ] = None
    ignore: Annotated[list[str] | None, flag("--ignore", "HEADER", "Only carry this column along. Repeatable.")] = None
    count: Annotated[
        list[str] | None, flag("--count", "TABLE:HEADER=VALUE", "Such rows of a further table count. Repeatable.")
    ] = None
    skip: Annotated[
        list[str] | None, flag("--skip", "TABLE:HEADER=VALUE", "Such rows do not: stock:Grade=C. Repeatable.")
    ] = None
    sheet_of: Annotated[
        list[str] | None, flag("--sheet-of", "TABLE=NAME", "The sheet with a further table. Repeatable.")
    ] = None
    values: Annotated[
        list[str] | None, flag("--set", "COLUMN=VALUE", "A value for the rows that have none. Repeatable.")
    ] = None
    suppliers: Annotated[
        str | None, flag("--suppliers", "FILE", "A table joined on 'supplier' that fills empty cells.")
    ] = None
    decay: Annotated[str | None, flag("--decay", "FILE", "A table from fit-decay, joined on 'item'.")] = None
    changes: Annotated[
        str | None, flag("--changes", "FILE", "Rows of item,supplier,column,value that replace cells.")
    ] = None
    prices: Annotated[
        str | None, flag("--prices", "FILE", "Deals and rises: item,supplier,from,to, and unit_cost, change or free.")
    ] = None
    sales: Annotated[
        list[str] | None, flag("--sales", "FILE", "Dated sales records, in place of demand and demand_sd. Repeatable.")
    ] = None
    sales_column: Annotated[
        list[str] | None,
        flag("--sales-column", "ROLE=HEADER", "The records' date, item, quantity, location or status. Repeatable."),
    ] = None
    sales_sheet: Annotated[str | None, flag("--sales-sheet", "NAME", "The sheet with the records.")] = None
    sales_count: Annotated[
        list[str] | None, flag("--sales-count", "STATUS", "Lines with this status or type were sold. Repeatable.")
    ] = None
    sales_skip: Annotated[
        list[str] | None, flag("--sales-skip", "STATUS", "Lines with this status or type were not. Repeatable.")
    ] = None
    recipes: Annotated[
        str | None, flag("--recipes", "FILE", "Rows of sold,item,quantity: what a dish or a six-pack uses.")
    ] = None
    waste: Annotated[
        str | None, flag("--waste", "FILE", "Rows of date,item,quantity: what was thrown away, to check the plan by.")
    ] = None
    dates: Annotated[
        str | None, flag("--dates", "ORDER", "How the tables write 03/04/27: day-first, month-first or year-first.")
    ] = None
    country: Annotated[str | None, flag("--country", "CODE", "Whose public holidays hold, such as US or DE-BW.")] = None
    events: Annotated[
        str | None, flag("--events", "FILE", "Rows of from,to,event,item,supplier,change: closures and the like.")
    ] = None
    forecast: Annotated[str | None, flag("--forecast", "FILE", "Your own forecast, in any shape of sales records.")] = (
        None
    )
    settings: Annotated[
        str | None, flag("--settings", "FILE.toml", "Saved options. The command line counts first.")
    ] = None
    save_settings: Annotated[
        Path | None, flag("--save-settings", "FILE.toml", "Keep the options and answers for next time.")
    ] = None


@dataclass(frozen=True)
class LimitOptions:
    """The limits that all items share."""

    budget: Annotated[str | None, flag("--budget", "X", "The most that one order of each item may cost in all.")] = None
    capacity: Annotated[str | None, flag("--capacity", "X", "The most room for stock, in units of 'volume'.")] = None
    max_orders: Annotated[str | None, flag("--max-orders", "X", "The most orders a year, over all items.")] = None
    limits: Annotated[str | None, flag("--limits", "FILE", "Rows of limit,amount,column,value.")] = None


@dataclass(frozen=True)
class MorningOptions:
    """The options of `termlot order` and `termlot ahead`. Each has the name of a field of `Routine`."""

    supplier: SupplierName = None
    stock: Annotated[str | None, flag("--stock", "FILE", "Batches: item, quantity, expires_on.")] = None
    open_orders: Annotated[
        str | None, flag("--open-orders", "FILE", "What is on its way: item, quantity, due_on, expires_on.")
    ] = None
    plan: KeptPlanFile = None
    spend: Spend = None
    cash: Annotated[str | None, flag("--cash", "X", "Today's opening balance; 0 by default.")] = None
    credit_line: Annotated[str | None, flag("--credit-line", "X", "How far below 0 the balance may go.")] = None
    payments: Annotated[
        str | None, flag("--payments", "FILE", "Rent, wages, unpaid invoices: date, amount, every.")
    ] = None
    tax_due: Annotated[str | None, flag("--tax-due", "WHEN", "When tax is settled, such as 'quarterly, 37 days'.")] = (
        None
    )
    weeks: Annotated[int | None, flag("--weeks", "N", "How far ahead the cash is planned; 10 by default.")] = None
    seconds: Annotated[float | None, flag("--seconds", "N", "The time for that search; 60 by default.")] = None
    send: Annotated[str | None, flag("--send", "FOLDER", "Write a workbook and a page for each supplier there.")] = None
    buyer: Annotated[str | None, flag("--buyer", "NAME", "Your name, for those files.")] = None
    address: Annotated[str | None, flag("--address", "TEXT", "Where to deliver, for those files.")] = None
    currency: Annotated[str | None, flag("--currency", "CODE", "For those files, if the prices name none.")] = None


@dataclass(frozen=True)
class WorkerOptions:
    """Where the work is done."""

    workers: Annotated[int | None, flag("--workers", "N", "Processes. By default all cores, for a large job.")] = None
    scheduler: Annotated[str | None, flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None


@dataclass(frozen=True)
class ModelOptions:
    """What `termlot solve` is to do with a model."""

    values: Annotated[
        list[str] | None, flag("--set", "NAME=VALUE", "A parameter's value, for the rows that have none. Repeatable.")
    ] = None
    vary: Annotated[
        list[str] | None, flag("--vary", "NAME[=VALUES]", "A sensitivity table, as in sweep. Twice gives a grid.")
    ] = None
    compare: Annotated[bool, typer.Option("--compare", help="Set the closed forms beside the optimum.")] = False
    audit: Annotated[bool, typer.Option("--audit", help="Look for jumps, gaps, unbounded and undefined cases.")] = False
    explain: Annotated[
        bool, typer.Option("--explain", help="The Hessian, multipliers, derivatives and a figure, for one row.")
    ] = False
    latex: Annotated[bool, typer.Option("--latex", help="Write the model's formulas in LaTeX.")] = False
    prove: Prove = False
    seconds: Annotated[float, flag("--seconds", "N", "The limit for one row, and again for its proof.")] = 60
    listing: Annotated[bool, typer.Option("--list", help="Show the bundled models.")] = False


@dataclass(frozen=True)
class DebugOptions:
    """The option that every command has. `process.explaining_errors` reads it from the command line itself."""

    debug: Debug = False


@dataclass(frozen=True)
class ItemJob:
    """What every command on a table of items is given. `path` is the table's, or "-" for standard input."""

    path: str | None
    outputs: list[Path]
    item_options: ItemOptions
    limit_options: LimitOptions
    file_options: FileOptions
    worker_options: WorkerOptions


def with_item_job(output: Any, without: Collection[type] = ()) -> Callable[[Command], Command]:
    """Show a command's first parameter, an `ItemJob`, as ITEMS, an `output`, and the groups of options in it."""
    groups: dict[str, Any] = {field.name: field.type for field in dataclasses.fields(ItemJob)[2:]}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def call_with_job(items: str | None, output: list[Path] | None, **arguments: Any) -> Any:
            options = {name: arguments.pop(name, group()) for name, group in groups.items()}
            return command(ItemJob(items, output or [], **options), **arguments)

        _, *own = inspect.signature(command).parameters.values()
        offered = [_keyword(name, group) for name, group in groups.items() if group not in without]
        return _with_parameters(call_with_job, [_keyword("items", Items), *own, _keyword("output", output), *offered])

    return decorate


def spread_groups(command: Command) -> Command:
    """Show Typer each dataclass among a command's parameters as its fields, and add --debug."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
        else:
            parameters.append(parameter)
    for group in (*groups.values(), DebugOptions):
        parameters.extend(inspect.signature(group).parameters.values())

    @functools.wraps(command)
    def call_with_groups(debug: bool, **arguments: Any) -> Any:
        for name, group in groups.items():
            members = {field.name: arguments.pop(field.name) for field in dataclasses.fields(group)}
            arguments[name] = group(**members)
        return command(**arguments)

    return _with_parameters(call_with_groups, parameters)


def _keyword(name: str, annotation: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _with_parameters(command: Command, parameters: list[inspect.Parameter]) -> Command:
    """Return the command, which from now on shows these parameters as its own."""
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command
