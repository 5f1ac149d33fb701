"""Why a supplier delivers as it does."""

import math

import numpy as np
import pandas as pd

from ....data.purchasing.invoice import HALF_A_CENT
from ....data.text.figures import amount, money
from ...joint_replenishment.summary import Alternative, Deliveries


def alternatives_frame(deliveries: Deliveries) -> pd.DataFrame:
    """Return a row for each other way to take deliveries. One that is not possible has no `extra_cost`."""
    rows = [(other.words, other.deliveries_per_year, other.extra_cost) for other in deliveries.alternatives]
    frame = pd.DataFrame(rows, columns=["deliveries", "deliveries_per_year", "extra_cost"])
    return frame.replace(np.inf, np.nan)


def delivery_words(deliveries: Deliveries) -> str:
    """Say when to take deliveries, what they are worth, and what they cost."""
    when = f"on {deliveries.weekdays}" if deliveries.weekdays else f"every {amount(deliveries.cycle_days)} days"
    times = amount(round(deliveries.deliveries_per_year, 1))
    worth = f"worth {money(deliveries.mean_value)} each"
    charges = f"for {money(deliveries.cost_delivery)} in charges"
    return f"Take deliveries from {deliveries.supplier} {when}: {times} a year, {worth}, {charges}."


def describe_conditions(deliveries: Deliveries) -> list[str]:
    """Say what free delivery saves, and what the credit limit costs."""
    sentences = []
    if deliveries.waived >= HALF_A_CENT:
        sentences.append(
            f"Deliveries that reach free_delivery_value save {money(deliveries.waived)} a year in charges."
        )
    if deliveries.cost_paying_earlier >= HALF_A_CENT:
        interest = money(deliveries.cost_paying_earlier)
        sentences.append(f"To keep within supplier_credit_limit, pay part earlier, for {interest} a year in interest.")
    return sentences


def describe_alternatives(deliveries: Deliveries) -> list[str]:
    """Say what the next rarer and the next more frequent deliveries would cost."""
    alternatives = sorted(deliveries.alternatives, key=lambda other: other.deliveries_per_year)
    distances = [abs(other.deliveries_per_year - deliveries.deliveries_per_year) for other in alternatives]
    planned = distances.index(min(distances))  # the plan is among the alternatives
    sentences = []
    if planned > 0:
        label = "One delivery day fewer" if deliveries.weekdays else "Fewer deliveries"
        sentences.append(_alternative_words(label, alternatives[planned - 1]))
    if planned + 1 < len(alternatives):
        label = "One more" if deliveries.weekdays else "More"
        sentences.append(_alternative_words(label, alternatives[planned + 1]))
    else:
        sentences.append("The supplier has no further delivery day.")
    return sentences


def _alternative_words(label: str, alternative: Alternative) -> str:
    if math.isfinite(alternative.extra_cost):
        return f"{label} ({alternative.words}) would cost {money(alternative.extra_cost)} a year more."
    return f"{label} would miss an item's target, break its rules, or fall below min_delivery_value."
