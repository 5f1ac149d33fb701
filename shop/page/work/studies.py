"""The jobs that no order waits for: the weeks ahead, and the replay."""

from dataclasses import replace

import pandas as pd

from ....data.calendar import date_of
from ....data.text.figures import money
from ....data.text.messages import count
from ....errors import InputError
from ....files.reports.charts.canvas import render
from ....files.reports.fields import ITEM, RULE, RULE_NAMES
from ....files.reports.formats.page import as_html
from ....files.reports.views import Field, view, words
from ....files.settings import Routine
from ...backtest.comparison import FIELDS, RIVAL_WORDS, comparisons_of, with_costs_and_gains
from ...backtest.replay import Replay, replay_catalogue
from ...backtest.report import ITEM_FIELDS
from ...books.books import Books
from ...books.export import write_tables
from ...cash_plan.options import read_cash_options
from ...cash_plan.report import result as ahead_content
from ...cash_plan.tables import ahead_of
from ...labels import long_date
from ...money import in_currency
from ...ordering.order import decide_today
from ...reading import read_job
from .morning import awaits_cash, morning_of, rows_sent_today
from .outcomes import AheadMade, Made, Report
from .reports import BY_ITEM, OLD_RULE, AheadReport, label_with_code, shown
from .task import Task
from .wording import all_plain

_MOST_REPLAYED_DAYS = 84
_LEAST_DAYS_BEFORE = 28
_LEAST_REPLAYED_DAYS = 7


def make_ahead(task: Task) -> AheadMade:
    snapshot = task.snapshot()
    job = task.read(snapshot)
    joining = rows_sent_today(job.items, snapshot.books)
    options = read_cash_options(job.items, job.settings, task.today)
    today = decide_today(job.items, task.today, job.settings, job.limits, task.running, needs_all=True, joining=joining)
    ahead = ahead_of(today, options, job.limits, task.running)
    report = AheadReport(
        sentences=ahead.sentences,
        tables=shown(ahead_content.views_of(ahead)),
        warnings=all_plain(notice for notice in job.items.notices if notice.warning and notice.code == "weeks ahead"),
        picture=render(lambda: ahead_content.chart_of(ahead), "svg").decode(),
        narrow_picture=render(lambda: ahead_content.chart_of(ahead, is_narrow=True), "svg").decode(),
        page=as_html(ahead_content.ahead_result(ahead)),
    )
    morning = morning_of(task, snapshot, job, today, awaits_cash=False) if awaits_cash(snapshot) else None
    return AheadMade(Made("ahead", report, task.today, snapshot.books.step), morning)


def make_replay(task: Task) -> Made:
    snapshot = task.snapshot()
    sales = snapshot.books.sales
    start = max(sales.end - _MOST_REPLAYED_DAYS, sales.first + _LEAST_DAYS_BEFORE)
    if sales.end - start < _LEAST_REPLAYED_DAYS:
        raise InputError("a replay needs at least five weeks of sales")
    task.progress("Reading the sales", 0, 0)
    job = read_job(None, None, Routine(), {"settings": write_tables(snapshot, task.folder)})
    replay = replay_catalogue(job.items, start, job.settings, job.limits, task.running)
    report = _replay_report(replay, snapshot.books, range(start, sales.end))
    return Made("replay", report, task.today, snapshot.books.step)


def _replay_report(replay: Replay, books: Books, days: range) -> Report:
    comparisons = list(comparisons_of(replay.items))
    period = f"From {long_date(date_of(days[0]))} to {long_date(date_of(days[-1]))}"
    sentences = [
        f"{period}, each morning knowing only the sales before it. Amounts are scaled to a year.",
        "The fill rate is the share of demand that was served. It and the waste are those of the middle item.",
        *(each.verdict(books.currency) for each in comparisons),
    ]
    tables = {
        in_currency(f"Beside {RIVAL_WORDS[each.rival]}, on {count(each.item_count, 'item')}", books.currency): view(
            _with_margins(each.totals), _for_the_page(FIELDS)
        )
        for each in comparisons
    }
    rows = with_costs_and_gains(replay.items)
    keys = [books.items.key_of(row["item"], row.get("location")) for row in rows.to_dict("records")]
    named = rows.assign(item=[label_with_code(books.items, key or "") for key in keys])
    tables[BY_ITEM] = view(_with_margins(named), [ITEM, *_for_the_page(ITEM_FIELDS)], most=None)
    return Report(sentences, shown(tables))


def _with_margins(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(margin=rows["annual_profit"].round(2) + rows["costs"].round(2) - rows["gains"])


def _for_the_page(fields: list[Field]) -> list[Field]:
    """Give the shop's own rule the name that it has in the track record, and each term of the profit its column."""
    names = RULE_NAMES | {"current": OLD_RULE}
    *others, costs, gains, profit = (
        words("rule", "Rule", names.__getitem__) if field is RULE else field for field in fields
    )
    terms = [
        replace(each, header=f"{sign} {each.header}") for sign, each in zip("−+=", (costs, gains, profit), strict=True)
    ]
    return [*others, Field("margin", "Margin on all demand", money), *terms]
