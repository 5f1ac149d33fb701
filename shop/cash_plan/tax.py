"""The days on which the tax of the weeks ahead is settled with the tax office."""

import numpy as np

from ...arrays import Array
from ...data.calendar import date_of
from ...data.catalogue import Catalogue
from ...data.tax_due import TaxDue
from ...data.text.messages import Notice, option_name


def settling_days(tax_due: TaxDue | None, today: int, day_count: int) -> Array:
    """Return for each day that on which its tax is settled. Without a rule, that is after all days."""
    if tax_due is None:
        return np.full(day_count, day_count)
    return np.array([tax_due.settled_on(today + day) - today for day in range(day_count)])


def tell_of_tax(items: Catalogue, tax_due: TaxDue | None, today: int) -> None:
    """Tell what the balance lacks."""
    has_tax = (items.number("tax_rate") > 0).any()
    option = option_name("--tax-due")
    if tax_due and not has_tax:
        items.notices.append(Notice(option + " has no effect, since no item has a tax_rate", code="weeks ahead"))
    elif tax_due:
        end, due = date_of(tax_due.period_end(today)), date_of(tax_due.settled_on(today))
        text = f"the tax from today to {end} is due on {due}. That of earlier days counts only as one of the payments"
        items.notices.append(Notice(text, warning=False, code="weeks ahead"))
    elif has_tax:
        text = "the balance holds tax that is owed to the tax office, and never pays it;"
        remedy = "add e.g. " + option + ' "quarterly, 37 days"'
        items.notices.append(Notice(text, warning=False, remedy=remedy, code="weeks ahead"))
