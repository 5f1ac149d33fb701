"""The jobs that no order waits for: the weeks ahead, and the replay."""

from ....data.calendar import date_of
from ....errors import InputError
from ....files.reports.charts.canvas import render
from ....files.reports.formats.page import as_html
from ....files.reports.views import Field, View, view
from ....files.settings import Routine
from ...backtest.replay import replay_catalogue
from ...backtest.report import replay_result
from ...books.export import write_tables
from ...cash_plan.report import result as ahead_content
from ...cash_plan.tables import plan_ahead
from ...reading import read_job
from .outcomes import Made, Report, Shown
from .task import Task
from .wording import all_plain

_MOST_REPLAYED_DAYS = 84
_LEAST_DAYS_BEFORE = 28
_LEAST_REPLAYED_DAYS = 7


def _shown(views: dict[str, View]) -> dict[str, Shown]:
    return {heading: Shown.of(table) for heading, table in views.items()}


def make_ahead(task: Task) -> Made:
    snapshot = task.snapshot()
    job = task.read(snapshot)
    ahead = plan_ahead(job.items, task.today, job.settings, job.limits, task.running)
    report = Report(
        sentences=ahead.sentences,
        tables=_shown(ahead_content.views_of(ahead)),
        warnings=all_plain(notice for notice in job.items.notices if notice.warning and notice.code == "weeks ahead"),
        picture=render(lambda: ahead_content.chart_of(ahead), "svg").decode(),
        page=as_html(ahead_content.ahead_result(ahead)),
    )
    return Made("ahead", report, task.today, snapshot.books.step)


def make_replay(task: Task) -> Made:
    snapshot = task.snapshot()
    sales = snapshot.books.sales
    start = max(sales.end - _MOST_REPLAYED_DAYS, sales.first + _LEAST_DAYS_BEFORE)
    if sales.end - start < _LEAST_REPLAYED_DAYS:
        raise InputError("a replay needs at least five weeks of sales")
    task.progress("Reading the sales", 0, 0)
    job = read_job(None, None, Routine(), {"settings": write_tables(snapshot, task.folder)})
    replay = replay_catalogue(job.items, start, job.settings, job.limits, task.running)
    result = replay_result(replay)
    table = replay.items[replay.items["status"] == "replayed"]
    totals = table.groupby("rule", sort=False).agg(
        items=("item", "count"),
        fill_rate=("fill_rate", "median"),
        spoiled_share=("spoiled_share", "median"),
        annual_cost=("annual_cost", "sum"),
        annual_profit=("annual_profit", lambda each: each.sum(min_count=1)),
    )
    (by_item,) = [block for block in result.screen() if isinstance(block, View)]
    fields = [field for field in by_item.fields if field.name != "item"]
    period = f"From {date_of(start)} to {date_of(sales.end - 1)}, each morning knowing only the sales before it."
    sentences = [
        period,
        "The fill rate is the share of demand that was served. It and the waste are those of the middle item.",
    ]
    tables = {
        "By rule": view(totals.reset_index(), [fields[0], Field("items", "Items"), *fields[1:]]),
        "By item": view(table, by_item.fields, most=None),
    }
    return Made("replay", Report(sentences, _shown(tables)), task.today, snapshot.books.step)
