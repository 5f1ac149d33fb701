"""Sweeps, comparisons, published tables and decay fits, as people read them."""

import pandas as pd

from ..data.columns import COLUMNS
from ..data.figures import amount, figure, money, percent
from ..data.text import count
from ..formulations.papers.sources import PAPERS
from ..runners.cases.picking import PLANNED
from ..runners.morning.replay import Replay
from ..runners.studies.reproduction import VERDICTS, summarise
from .plans import ORDER, PRICING, SERVICE, VALUE, pay_words, problem_lines, status_words, with_pay
from .views import Block, Field, Heading, marked, unless, view, words

_RULES = {
    "plan": "termlot",
    "eoq": "EOQ",
    "eoq_backorders": "EOQ, backorders",
    "eoq_decay": "EOQ, decay",
    "goyal": "Goyal",
    "teng": "Teng",
    "safety_stock": "Textbook",
    "current": "Today",
}


def _signed(value: float) -> str:
    return "+" * (value > 0) + money(value)


def change_words(change: float) -> str:
    return "+" * (change > 0) + percent(change) if change else "as is"


def _values(table: pd.DataFrame, suffix: str = "") -> list[str]:
    """The varied values as they would be typed."""
    shares = {name for name, column in COLUMNS.items() if column.kind in ("rate", "share")}
    pairs = zip(table[f"vary{suffix}"], table[f"value{suffix}"], strict=True)
    return [percent(value) if name in shares else figure(value) for name, value in pairs]


def sweep_problems(table: pd.DataFrame) -> list[str]:
    rows = table[~table["status"].isin(PLANNED)]
    names = [f"{name} = {value}" for name, value in zip(rows["vary"], _values(rows), strict=True)]
    return problem_lines(rows.assign(item=names), 20)


def sweep_screen(table: pd.DataFrame) -> list[Block]:
    several = table["vary"].nunique() > 1
    fields, shown = [words("vary", "Column")] * several, table.copy()
    for suffix in ("", "_2"):
        if f"vary{suffix}" in table:
            header = "Value" if several else table[f"vary{suffix}"].iloc[0]
            shown[f"value{suffix}"] = _values(table, suffix)
            fields += [Field(f"value{suffix}", header), Field(f"change{suffix}", "Change", change_words)]
    if "total_cost" in table:
        fields += [words("status", "Status", unless("optimal")), Field("used", "Used", figure)]
        fields += [Field("total_cost", "Cost a year", money), Field("limits_cost", "The limits cost", money)]
        fields += [Field("shadow_price", "Shadow price", amount), Field("cases_changed", "Cases changed", amount)]
        return [view(shown, fields), *sweep_problems(table)]
    shown, priced = with_pay(shown), bool(table["annual_profit"].count())
    shown["pay"] = shown["pay"].fillna(status_words(shown))
    fields += [*ORDER, words("pay", "Pay"), *(each for each in PRICING if table[each.name].nunique() > 1)]
    if "safety_stock" in table:
        fields += [words("delivered_on", "Comes"), Field("reorder_point", "Reorder at", amount), *SERVICE]
    fields += [VALUE[priced], Field("profit_change" if priced else "cost_change", "Against now", _signed)]
    fields += [Field("break_even_discount", "Break-even discount", percent), words("case_changed", "", marked("*"))]
    legend = ["* Another case wins than in the row before."] * bool(table["case_changed"].any())
    return [Heading(table["item"].iloc[0]), view(shown, fields), *legend, *sweep_problems(table)]


def comparison_summary(table: pd.DataFrame) -> list[str]:
    """What each rule loses in all, with orders that can be placed. One that still breaks a rule is counted apart."""
    lines = problem_lines(table[(table["rule"] == "plan") & (table["status"] != "optimal")], 20)
    if "rounded_annual_loss" in table:
        lines.append("With each formula's order rounded to the item's packs and raised to its minimum:")
        table = table.assign(annual_loss=table["rounded_annual_loss"], breaks=table["rounded_breaks"])
    for rule, rows in table[table["status"] == "priced"].groupby("rule", sort=False):
        kept = rows[(rows["breaks"] == "") & rows["annual_loss"].notna()]
        broken = f", and breaks a rule of {count(len(rows) - len(kept), 'other')}" * (len(kept) < len(rows))
        loss = f"{money(kept['annual_loss'].sum())} a year on {count(len(kept), 'item')}"
        lines.append(f"{_RULES[str(rule)]}: loses {loss}{broken}.")
    return lines


def comparison_screen(table: pd.DataFrame) -> list[Block]:
    first = table["rule"] == "plan"
    shown = table.assign(item=table["item"].where(first), annual_loss=table["annual_loss"].mask(first))
    shown["breaks"] = shown["breaks"].where(table["status"].isin(["optimal", "priced"]), table["status"])
    fields = [words("item", "Item"), words("rule", "Rule", _RULES.__getitem__), *ORDER]
    fields += [words("pay_day", "Pay", pay_words), *SERVICE[:1], *VALUE, Field("annual_loss", "Loses a year", money)]
    return [view(shown, [*fields, words("breaks", "Breaks")]), *comparison_summary(table)]


def replay_summary(replay: Replay) -> list[str]:
    """Each rule over all its items. Units of different items are not added up, so the shares are the items' medians."""
    table = replay.items
    lines = problem_lines(table[table["status"] != "replayed"], 20)
    for rule, rows in table[table["status"] == "replayed"].groupby("rule", sort=False):
        fill = f"fill rate {rows['fill_rate'].median():.1%} (lowest {rows['fill_rate'].min():.1%})"
        waste, cost = f"waste {rows['spoiled_share'].median():.1%}", f"cost {money(rows['annual_cost'].sum())} a year"
        lines.append(f"{_RULES[str(rule)]}, {count(len(rows), 'item')}: median {fill}, {waste}; {cost}.")
    return lines


def replay_screen(replay: Replay) -> list[Block]:
    table = replay.items[replay.items["status"] == "replayed"]
    fields = [
        words("item", "Item"),
        words("rule", "Rule", _RULES.__getitem__),
        *SERVICE,
        Field("orders", "Orders", amount),
        *VALUE,
    ]
    return [view(table.assign(item=table["item"].where(table["rule"] == "plan")), fields), *replay_summary(replay)]


def reproduction_summary(table: pd.DataFrame) -> list[str]:
    verdicts = [f"{number:,} {name}" for name in VERDICTS if (number := int((table["verdict"] == name).sum()))]
    lines = [count(len(table), "row") + f": {', '.join(verdicts)}" * bool(verdicts) + "."]
    unsolved = table[table["status"] != "optimal"].groupby(["model", "status", "message"], sort=False).size()
    return lines + [f"{m}, {count(n, 'row')}: {status}: {why}" for (m, status, why), n in unsolved.items()]


def reproduction_screen(table: pd.DataFrame, whole: bool) -> list[Block]:
    if whole:
        fields = [words("model", "Model"), words("source", "Source"), Field("rows", "Rows")]
        fields += [Field(name, name.capitalize()) for name in VERDICTS]
        return [
            view(summarise(table), fields),
            *reproduction_summary(table),
            "'termlot reproduce MODEL' shows the rows.",
        ]
    paper = PAPERS[table["model"].iloc[0]]
    fields = [Field("row", "Row"), words("table", "Table"), Field("solved_case", "Case")]
    for name in paper.printed_decisions:
        fields += [Field(f"{side}_{name}", f"{side.capitalize()} {name}", amount) for side in ("printed", "solved")]
    for name, header in {
        f"printed_{paper.value}": f"Printed {paper.value}",
        "value_at_printed": "At printed point",
        f"solved_{paper.value}": f"Solved {paper.value}",
        "general_value": "General optimum",
        "general_value_at_printed": "General at printed",
    }.items():
        fields.append(Field(name, header, figure))
    shown = view(table.assign(row=range(1, len(table) + 1)), [*fields, words("verdict", "Verdict")])
    return [Heading(f"{paper.name}: {paper.source}"), shown, *reproduction_summary(table)]


def fit_notes(table: pd.DataFrame) -> list[str]:
    return problem_lines(table[table["message"] != ""], 20)


def _estimate(value: float) -> str:
    """A steep curve's scale can have dozens of digits."""
    return amount(value) if value < 1e9 else f"{value:.3g}"


def fit_screen(table: pd.DataFrame) -> list[Block]:
    shown = table.assign(model=table["model"].astype(object).where(table["model"].notna(), table["status"]))
    names = ["decay_scale", "decay_shape", "decay_start_days"]
    for name in names:
        cells = table[[name, f"{name}_low", f"{name}_high"]].astype(float).to_numpy().tolist()
        shown[name] = [
            _estimate(value) + f" ({_estimate(low)} to {_estimate(high)})" * (low < high) if value == value else None
            for value, low, high in cells
        ]
    fields = [words("item", "Item"), words("model", "Model"), *(words(name, name) for name in names)]
    fields += [Field("spoiled", "Spoiled", figure), Field("sound", "Sound", figure)]
    advice = "In brackets: 95% intervals. Write the table with -o FILE, and plan with --decay FILE."
    return [view(shown, fields), advice, *fit_notes(table)]
