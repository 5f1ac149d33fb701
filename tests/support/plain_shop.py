"""A shop as a pupil would keep it: a list of entries, and sums over those that are not struck out.

It shares nothing with termlot. Money is in cents, days count from 0, and a shelf is a list with each unit's last day.
"""

import math
from types import SimpleNamespace

LIFE = {"Milk": 4, "Oats": math.inf, "Tea": math.inf}
SUPPLIER = {"Milk": "Dairy", "Oats": "Dairy", "Tea": "Leaf"}
CHARGE = {"Dairy": 500, "Leaf": 0}
DISCOUNT = {"Dairy": 0, "Leaf": 2}
"""The percentage off, for paying within ten days."""


class Entry(SimpleNamespace):
    """Its `kind`, `day` and figures; the entries that it `needs`; and the one that it was `struck_with`, if any."""

    __eq__, __hash__ = object.__eq__, object.__hash__


class PlainShop:
    def __init__(self):
        self.today = 0
        self.entries = []

    def enter(self, kind, needs=(), **figures):
        self.entries.append(
            Entry(**{"kind": kind, "day": self.today, "needs": set(needs), "struck_with": None} | figures)
        )

    def counting(self, *kinds, **having):
        return [
            entry
            for entry in self.entries
            if not entry.struck_with and entry.kind in kinds and having.items() <= vars(entry).items()
        ]

    def resting_on(self, entry):
        going = {entry}
        for each in self.entries:
            if not each.struck_with and each.needs & going:
                going.add(each)
        return going

    def undo(self, entry):
        for each in self.resting_on(entry):
            each.struck_with = entry

    def redo(self, entry):
        """Return whether it could be done."""
        together = {entry} | {each for each in self.entries if each.struck_with is entry}
        if any(need.struck_with for each in together for need in each.needs - together):
            return False
        for each in together:
            each.struck_with = None
        return True

    def cell(self, item, name, day=math.inf):
        return [entry.value for entry in self.counting("cell", item=item, name=name) if entry.day <= day][-1]

    def sold(self, item, day):
        """A hamper takes tea, by the recipe of its day, or else by the first."""
        recipes = sorted(self.counting("recipe"), key=lambda entry: entry.since) if item == "Tea" else []
        holding = [entry.units for entry in recipes if entry.since <= max(day, recipes[0].since)]
        return self.at_the_till(item, day) + (holding[-1] * self.at_the_till("Hamper", day) if holding else 0)

    def at_the_till(self, item, day):
        return next((entry.units[item] for entry in self.counting("sales", day=day)[::-1]), 0)

    def stock_days(self, item):
        """Return what came, was sold and was thrown away on each day, and the closing stock."""
        shelf, expired, days = [], 0, []
        for day in range(self.today + 1):
            deliveries = [
                (entry, units)
                for entry in self.counting("delivery", day=day)
                for line, units in entry.came
                if line.item == item
            ]
            came, thrown = sum(units for _, units in deliveries), 0
            for entry in self.counting("delivery", day=day):
                for line, units in entry.came:
                    shelf = sorted(
                        shelf + [entry.last_days.get(line.place, day + LIFE[item] - 1)] * units * (line.item == item)
                    )
            for entry in self.counting("count", "waste", item=item, day=day):
                if entry.kind == "count":
                    later = self.entries[self.entries.index(entry) :]
                    unseen = {"": later, "before": self.entries, "after": []}[entry.when]
                    units = entry.units + sum(units for each, units in deliveries if each in unseen)
                    found = [day + LIFE[item] - 2] * (units - len(shelf))
                    shelf, expired = sorted(shelf[max(len(shelf) - units, 0) :] + found), 0
                else:
                    fresh = max(entry.units - expired, 0)
                    shelf, expired, thrown = shelf[fresh:], max(expired - entry.units, 0), thrown + fresh
            sold = self.sold(item, day) if day < self.today else 0
            shelf = shelf[sold:] if sold >= 0 else shelf + [math.inf] * -sold
            if day < self.today:
                old = shelf.count(day)
                shelf, expired, thrown = shelf[old:], expired + old, thrown + old
            days.append((came, sold, thrown, len(shelf)))
        return days

    def coming(self, order):
        """Return an order's lines that are still to come, each with its units."""
        own = self.counting("order", "addition", "delivery", "later", order=order)
        waiting = []
        for line in (line for entry in own for line in vars(entry).get("lines", [])):
            came = sum(units for entry in own for each, units in vars(entry).get("came", []) if each is line)
            news = [entry.still_comes for entry in own if line in vars(entry).get("missing", [])]
            if came < line.units and (not news or news[-1]):
                waiting.append((line, line.units - came))
        return waiting

    def last_days(self, order):
        """Return the dates that were announced for an order's lines, by their places."""
        return {entry.place: entry.last_day for entry in self.counting("dated", order=order)}

    def invoiced(self, delivery):
        return [delivery, *self.counting("correction", delivery=delivery)][-1].amount

    def discount_taken(self, delivery):
        payments = self.counting("payment", delivery=delivery)
        in_time = sum(entry.amount for entry in payments if entry.day <= delivery.day + 10)
        rest = self.invoiced(delivery) - sum(entry.amount for entry in self.counting("credit", delivery=delivery))
        discount = rest * DISCOUNT[delivery.supplier] // 100
        return max(discount, 0) if in_time >= rest - discount else 0

    def owed(self, supplier):
        invoiced = sum(
            self.invoiced(each) - self.discount_taken(each) for each in self.counting("delivery", supplier=supplier)
        )
        return invoiced - sum(entry.amount for entry in self.counting("credit", "payment", supplier=supplier))

    def balance(self):
        typed = self.counting("balance")[-1]
        days = range(typed.day, self.today)
        takings = sum(self.sold(item, day) * self.cell(item, "price", day) for item in LIFE for day in days)
        later = self.entries[self.entries.index(typed) :]
        paid = sum(
            entry.amount
            for entry in self.counting("payment")
            if entry.day > typed.day or (entry.day == typed.day and entry in later)
        )
        for rent in self.counting("rent"):
            end = min((entry.day for entry in self.counting("end", rent=rent)), default=math.inf)
            paid += sum(rent.amount for day in days if rent.day <= day < end and (day - rent.day) % 7 == 0)
        return typed.amount + takings - paid
