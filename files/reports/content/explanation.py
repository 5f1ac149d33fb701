"""The reasons for one item's or one supplier's plan, as a buyer reads them."""

import functools
from typing import TYPE_CHECKING

import pandas as pd

from ....data.statuses import PLANNED
from ....data.text.figures import money
from ....runners.studies.explanation import Explained
from ..fields import (
    COST,
    DELIVERIES_A_YEAR,
    FILL_RATE,
    ORDER_QUANTITY,
    ORDER_UP_TO,
    PROFIT,
    REORDER_POINT,
    SAFETY_STOCK,
    WASTE,
    objective_field,
)
from ..formats.layout import BETWEEN_TABLES, Column, laid_out
from ..formats.typeset import latex_text
from ..result import Drawing, Page, Result
from ..views import Block, Field, Heading, View, marked, view, words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOSEN = words("chosen", "", marked("*"))
_HOW_CONCESSIONS_COUNT = (
    "Each is priced by itself, with all of the supplier's items planned again, so they do not add up. "
    "Take one in exchange for a higher price only if the rise is below its cut."
)
_COST_LABELS = {
    "cost_backorders": "Waiting customers",
    "cost_discount": "Discounts and breaks",
    "cost_delivery": "Deliveries",
}


class Explanation(Explained):
    __doc__ = Explained.__doc__

    @functools.cached_property
    def figure(self) -> "Figure":
        """A matplotlib figure of the reasons for the plan, and of the stock over time."""
        from ..charts.canvas import styled

        return styled(lambda: _chart(self))

    def latex(self) -> str:
        """Write the alternatives to the plan, and its costs, for a paper.

        Returns
        -------
        str
            Tables for the package booktabs.

        Examples
        --------
        >>> import termlot
        >>> bolts = termlot.Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
        >>> "Total & 68.41" in termlot.explain(bolts).latex()
        True
        """
        return BETWEEN_TABLES.join(map(_view_as_latex, explanation_views(self)))

    def _repr_html_(self) -> str:
        from ..formats.page import blocks_as_html  # loads Jinja

        return blocks_as_html(_screen(self))


def _view_as_latex(shown: View) -> str:
    pairs = zip(shown.fields, zip(*shown.rows, strict=True), strict=True)
    columns = [
        Column(latex_text(field.header), list(map(latex_text, cells)), "l" if field.words else "r")
        for field, cells in pairs
    ]
    return laid_out(columns, keys=2)


def explanation_result(explanation: Explained, with_curves: bool) -> Result:
    """Return what `termlot explain` gives. The curves take time, so only `with_curves` are they among its tables."""
    tables = _tables(explanation, with_curves)
    return Result(
        title=f"{'The meeting with' if len(explanation.concessions) else 'Why this plan for'} {explanation.item}",
        tables=tables | {"sentences": pd.DataFrame({"sentence": explanation.sentences})},
        complete=explanation.policy["status"] in PLANNED,
        screen=lambda: _screen(explanation),
        json={"item": explanation.item, "sentences": explanation.sentences, **tables},
        chart=lambda: _chart(explanation),
        page=(lambda: _meeting_page(explanation)) if len(explanation.concessions) else None,
        prose=True,
    )


def _meeting_page(explanation: Explained) -> Page:
    """Return one sheet to take to the supplier: what to ask for, and how things stand. The shop's costs fold away."""
    from ..formats.page import picture  # loads Jinja

    blocks = [*concession_blocks(explanation.concessions), Heading("As it is now"), *explanation.sentences]
    pictures = [picture(lambda: _chart(explanation))] if len(explanation.deliveries) else []
    return Page("meeting.html", {"blocks": blocks, "details": explanation_views(explanation), "pictures": pictures})


def _screen(explanation: Explained) -> list[Block]:
    blocks: list[Block] = [Heading(explanation.item), *explanation.sentences, *explanation_views(explanation)]
    return [*blocks, *concession_blocks(explanation.concessions)]


def concession_blocks(concessions: pd.DataFrame) -> list[Block]:
    """Lay out what to ask a supplier for, if there is anything."""
    if concessions.empty:
        return []
    fields = [
        words("concession", "Concession"),
        Field("annual_worth", "Worth a year", lambda worth: money(round(worth, 2))),
        Field("equal_price_cut", "Equals a price cut of", lambda share: f"{100 * share:z.2f}%"),
        words("note", "Note"),
    ]
    return [Heading("What to ask for"), view(concessions, fields), _HOW_CONCESSIONS_COUNT]


def _tables(explanation: Explained, with_curves: bool) -> dict[str, pd.DataFrame]:
    """Return the tables by name. The first is the cases, or for a supplier, which has none, its other deliveries."""
    tables = {}
    if len(explanation.concessions) and not len(explanation.deliveries):
        tables["concessions"] = explanation.concessions
    elif not len(explanation.cases.columns):
        tables["deliveries"] = explanation.deliveries
    tables["cases"] = explanation.cases
    tables["costs"] = explanation.costs
    if with_curves:
        tables["curves"] = explanation.curves
    tables["stock"] = explanation.stock
    if len(explanation.service):
        tables["service"] = explanation.service
    if len(explanation.deliveries):
        tables["deliveries"] = explanation.deliveries
    if len(explanation.concessions):
        tables["concessions"] = explanation.concessions
    return tables


def _chart(explanation: Explained) -> Drawing:
    from ..charts.explanation import explanation_chart

    return explanation_chart(explanation)


def explanation_views(explanation: Explained) -> list[View]:
    """Show the alternatives to the plan, and its costs.

    The cases of an item that is planned by the day or with its supplier are only a start, and are not shown.
    """
    views = []
    if len(explanation.service):
        views.append(_service_view(explanation.service))
    elif len(explanation.deliveries):
        views.append(_deliveries_view(explanation.deliveries))
    elif len(explanation.cases):
        views.append(_case_view(explanation.cases))
    if len(explanation.costs):
        views.append(_cost_view(explanation.costs))
    return views


def _service_view(service: pd.DataFrame) -> View:
    """Show every second level of safety stock, the chosen one among them."""
    chosen = int(service["chosen"].argmax())
    fields = [_CHOSEN, REORDER_POINT, ORDER_UP_TO, SAFETY_STOCK, FILL_RATE, WASTE, COST, PROFIT]
    return view(service[chosen % 2 :: 2], fields)


def _deliveries_view(deliveries: pd.DataFrame) -> View:
    """Show what other deliveries would cost."""
    extra_costs = deliveries["extra_cost"].map(money).replace("nan", "not possible")
    fields = [words("deliveries", "Deliveries"), DELIVERIES_A_YEAR, Field("extra_cost", "More a year")]
    return view(deliveries.assign(extra_cost=extra_costs), fields)


def _case_view(cases: pd.DataFrame) -> View:
    """Show each case's own optimum, and the bounds that hold it."""
    fields = [
        _CHOSEN,
        words("case", "Case"),
        words("bounds", "Bounds"),
        words("status", "Status"),
        ORDER_QUANTITY,
        objective_field(cases),
        words("binding", "Held by"),
    ]
    return view(cases, fields)


def _cost_view(costs: pd.DataFrame) -> View:
    """Show each yearly cost, and their total."""
    labels = [_cost_label(name) for name in costs["cost"]]
    values = costs["annual"].tolist()
    with_total = pd.DataFrame({"cost": [*labels, "Total"], "annual": [*values, sum(values)]})
    return view(with_total, [words("cost", "Cost"), Field("annual", "A year", money)])


def _cost_label(name: str) -> str:
    return _COST_LABELS.get(name) or name.removeprefix("cost_").replace("_", " ").capitalize()
