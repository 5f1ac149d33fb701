"""Whatever a buyer does, in whatever order, the page agrees with a plain model of the shop, and its tables add up.

With `TERMLOT_SEQUENCES=100` and `pytest -n0 -s`, it tries so many new sequences, and prints the count of its steps.
"""

import collections
import contextlib
import datetime
import os
import re
import shutil
import uuid
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from plain_shop import CHARGE, DISCOUNT, LIFE, SUPPLIER, Entry, PlainShop
from web import MONDAY, forms_in, number, selects_in, serving, table_rows, text_of

from termlot.shop.books.store import entries
from termlot.shop.books.store.database import Store
from termlot.shop.page.web.forms import token
from termlot.shop.page.work.scheduler import Scheduler

SEQUENCES = int(os.environ.get("TERMLOT_SEQUENCES", "0"))
CELLS = {"unit_cost": 150, "price": 400}
ITEMS, SUPPLIERS = st.sampled_from(list(LIFE)), st.sampled_from(list(CHARGE))
UNITS, ANY, TWICE = st.integers(0, 30), st.integers(0, 99), st.booleans()
JOBS = ["Reading", "Making the first plan"]
"""The jobs that run. An order is worked out only when one is to be sent, which keeps the steps short."""
STEPS = collections.Counter()


def date(day):
    return str(MONDAY + datetime.timedelta(day))


def cents(text):
    return round(100 * number(text))


def open_shop():
    """Type in a shop, and have its plan made."""
    with serving("opening") as client:
        for item, life in LIFE.items():
            cells = {name: value / 100 for name, value in CELLS.items()} | {"demand": 35, "units": 20}
            cells |= {"description": item, "supplier": SUPPLIER[item], "shelf_life_days": life if life < 99 else ""}
            assert client.submit("/items/new", "Add it", **cells).status == 303
        for name, charge in CHARGE.items():
            terms = {"terms": "2/10 net 30" if DISCOUNT[name] else "net 30", "delivery_cost": charge / 100}
            assert client.submit(f"/supplier?name={name}", "Save the terms", do="save", **terms).status == 303
        assert client.submit("/ahead", "Balance this morning", balance="1000").status == 303
        client.wait()


def having(*kinds):
    return precondition(lambda self: self.model.counting(*kinds))


class Buyer(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        shutil.rmtree("shop", ignore_errors=True)
        shutil.copytree("opening", "shop")
        with Store(Path("shop")).changing() as db:  # it is another shop now, as after restoring a backup
            entries.put_setting(db, "identity", uuid.uuid4().hex)
        self.stack = contextlib.ExitStack()
        self.client = self.stack.enter_context(serving("shop"))
        self.model = PlainShop()
        for item in LIFE:
            self.model.enter("count", item=item, units=20, when="")
            for name, value in (CELLS | {"description": item}).items():
                self.model.enter("cell", item=item, name=name, value=value)
        self.model.enter("balance", amount=100_000)
        self.slips = {}

    def teardown(self):
        self.stack.close()

    def last_action(self):
        return int(re.search(r'href="/history/(\d+)', self.client.get("/history").text)[1])

    def send(self, form, twice=False, **typed):
        """Send a form, and say yes to any question. Return where that leads."""
        action, fields = form
        answer = self.client.post(action, fields | typed)
        if 'name="sure"' in answer.text:
            (action, fields), typed = forms_in(answer.text, 'name="sure"')[0], {}
            answer = self.client.post(action, fields)
        assert answer.status == 303, text_of(answer.text)
        if twice:
            again = self.client.post(action, fields | typed)
            assert (again.status, again.headers["location"]) == (303, answer.headers["location"])
        return answer.headers["location"]

    def form(self, path, having):
        return self.client.forms(path, having)[0]

    def entered(self, kind, **figures):
        STEPS[kind] += 1
        self.model.enter(kind, action=self.last_action(), **figures)

    def one(self, some, choice):
        return some[-1 - choice % len(some)]

    def label(self, item):
        return self.model.cell(item, "description")

    @initialize(supplier=SUPPLIERS, short=st.sampled_from([0, 5]))
    def begin(self, supplier, short):
        """Many sequences leave out most rules, and would never come to an invoice."""
        self.order("Dairy", 12, 6, joins=True, twice=False)
        self.order(supplier, 20, 0, joins=True, twice=False)
        self.wait(1)
        self.receive(0, short, rest_comes=True, twice=False)
        self.drop_sales(1, 9, 4, 5)

    @rule(days=st.sampled_from([1, 1, 2, 6]))
    def wait(self, days):
        self.model.today += days
        self.client.clock.date += datetime.timedelta(days)

    @precondition(lambda self: self.model.today)
    @rule(back=st.integers(1, 3), milk=st.integers(1, 15), oats=st.integers(-6, 15), tea=st.integers(1, 15))
    def drop_sales(self, back, milk, oats, tea):
        day, units = max(self.model.today - back, 0), {"Milk": milk, "Oats": oats, "Tea": tea}
        before = self.last_action()
        lines = "".join(f"{date(day)},{self.label(item)},{each}\n" for item, each in units.items())
        lines, units["Hamper"] = lines + f"{date(day)},Hamper,1\n", 1
        self.client.drop("sales.csv", f"Date,Item,Units sold\n{lines}".encode())
        for path in re.findall(r'href="(/files/\d+)\?then=on"', self.client.wait()):
            page = self.client.get(path).text
            answers = {name: "file" for name, options in selects_in(page).items() if 'value="file"' in options}
            self.send(forms_in(page, "Use this file")[0], do="use", **answers)
            self.client.wait()
        if self.last_action() == before:
            assert units == {item: self.model.at_the_till(item, day) for item in units}
        else:
            self.entered("sales", day=day, units=units)

    @rule(units=st.integers(1, 3), corrects=st.booleans(), twice=TWICE)
    def recipe(self, units, corrects, twice):
        last = max(self.model.counting("recipe")[::-1], key=lambda entry: entry.since, default=None)
        typed = {"sold": "Hamper", "part-0": "Tea", "amount-0": units, "holds": "past" if corrects else "today"}
        if not last or last.units != units:
            self.send(self.form("/recipe?key=" + "hamper" * bool(last), "Save the recipe"), twice, **typed)
            self.entered("recipe", units=units, since=last.since if last and corrects else self.model.today)

    @rule(supplier=SUPPLIERS, first=st.integers(1, 30), second=UNITS, joins=st.booleans(), twice=TWICE)
    def order(self, supplier, first, second, joins, twice):
        JOBS.append("Working out")
        self.client.post("/work", {})
        self.client.wait()
        JOBS.pop()
        wanted = dict(zip([item for item in LIFE if SUPPLIER[item] == supplier], [first, second], strict=False))
        path = f"/order?supplier={supplier}&only=all" + "&join=no" * (not joins or supplier == "Leaf")
        typed = {f"quantity-{token(item)}": units for item, units in wanted.items()}
        order = int(
            re.match(r"/orders/(\d+)", self.send(self.form(path, "Mark as sent"), twice, do="send", **typed))[1]
        )
        page = self.client.get(f"/orders/{order}?tick=off").text
        places = {label: place for place, label in re.findall(r'name="came-(\d+)"[^>]*"Units of (.*?) that came', page)}
        lines = [
            Entry(item=item, units=units, cost=self.model.cell(item, "unit_cost"), place=places[self.label(item)])
            for item, units in wanted.items()
            if units
        ]
        joined = self.model.counting("order", order=order)
        assert joined or order not in self.slips
        self.entered("addition" if joined else "order", order=order, supplier=supplier, lines=lines, needs=joined)
        self.slips.setdefault(order, self.client.get(f"/orders/{order}/print").text)

    def open_orders(self):
        return [entry for entry in self.model.counting("order") if self.model.coming(entry.order)]

    def senders(self, sent, lines):
        """Return the order, and those of its additions that have some of these lines."""
        additions = self.model.counting("addition", order=sent.order)
        return [sent, *(each for each in additions if set(each.lines) & set(lines))]

    @precondition(open_orders)
    @rule(choice=ANY, short=st.sampled_from([0, 0, 1, 5, -2]), rest_comes=st.booleans(), twice=TWICE)
    def receive(self, choice, short, rest_comes, twice):
        sent = self.one(self.open_orders(), choice)
        coming = self.model.coming(sent.order)
        came = [(line, max(units - short, 1)) for line, units in coming]
        rest_comes &= sent.supplier == "Dairy"
        typed = {f"came-{line.place}": units for line, units in came}
        last_days = {place: day for place, day in self.model.last_days(sent.order).items() if day >= self.model.today}
        typed |= {f"expires-{line.place}": "" for line, _ in came if line.place not in last_days}
        typed["rest_on"] = date(self.model.today + 1) if rest_comes else ""
        self.send(self.form(f"/orders/{sent.order}?tick=off", "Put it into stock"), twice, do="receive", **typed)
        charge = 0 if self.model.counting("delivery", order=sent.order) else CHARGE[sent.supplier]
        self.entered(
            "delivery",
            order=sent.order,
            supplier=sent.supplier,
            came=came,
            last_days=last_days,
            amount=sum(line.cost * units for line, units in came) + charge,
            missing=[line for (line, awaited), (_, units) in zip(coming, came, strict=True) if units < awaited],
            still_comes=rest_comes,
            needs=self.senders(sent, dict(coming)),
        )

    @precondition(open_orders)
    @rule(choice=ANY, days=st.integers(0, 6), twice=TWICE)
    def hear_of_a_last_day(self, choice, days, twice):
        sent = self.one(self.open_orders(), choice)
        line, _ = self.model.coming(sent.order)[0]
        last_day = self.model.today + days
        if line.item == "Milk" and self.model.last_days(sent.order).get(line.place) != last_day:
            form = self.form(f"/orders/{sent.order}?dates=yes", 'value="dates"')
            self.send(form, twice, do="dates", **{f"expires-{line.place}": date(last_day)})
            needs = self.senders(sent, [line])
            self.entered("dated", order=sent.order, place=line.place, last_day=last_day, needs=needs)

    def invoice_of(self, delivery):
        parts = [each for each in self.model.entries if each.kind == "delivery" and each.order == delivery.order]
        return f"/invoices/{delivery.order}{parts.index(delivery) + 1:03}000"

    @having("delivery")
    @rule(choice=ANY, share=st.sampled_from([1, 1, 0.4]), twice=TWICE)
    def pay(self, choice, share, twice):
        delivery = self.one(self.model.counting("delivery"), choice)
        for form in self.client.forms(self.invoice_of(delivery), "Mark as paid"):
            amount = max(round(cents(form[1]["amount"]) * share), 1)
            self.send(form, twice, amount=amount / 100)
            needs = self.model.counting("order", order=delivery.order)
            self.entered("payment", supplier=delivery.supplier, delivery=delivery, amount=amount, needs=needs)

    @precondition(open_orders)
    @rule(choice=ANY, twice=TWICE)
    def pay_ahead(self, choice, twice):
        sent = self.one(self.open_orders(), choice)
        forms = self.client.forms(f"/invoices/{sent.order}000000", "Mark as paid") if sent.supplier == "Dairy" else []
        for form in forms:
            self.send(form, twice)
            self.entered("payment", supplier="Dairy", amount=cents(form[1]["amount"]), needs=[sent])

    @having("delivery")
    @rule(choice=ANY, amount=st.integers(1, 40), is_credit=st.booleans(), twice=TWICE)
    def get_a_paper(self, choice, amount, is_credit, twice):
        delivery = self.one(self.model.counting("delivery"), choice)
        path = self.invoice_of(delivery)
        if is_credit:
            self.send(self.form(path, "Add the credit note"), twice, do="credit", credit=amount)
        else:
            reference = f"R-{len(self.model.entries)}"
            self.send(self.form(path, "Correct the invoice"), twice, do="correct", invoiced=amount, reference=reference)
        figures = {"supplier": delivery.supplier, "delivery": delivery, "amount": 100 * amount, "needs": [delivery]}
        self.entered("credit" if is_credit else "correction", **figures)

    @rule(
        item=ITEMS,
        units=UNITS,
        back=st.sampled_from([0, 0, 2]),
        when=st.sampled_from(["", "before", "after"]),
        twice=TWICE,
    )
    def count(self, item, units, back, when, twice):
        day = max(self.model.today - back, 0)
        self.send(
            self.form("/count", "Save the counts"), twice, day=date(day), when=when, **{f"count-{token(item)}": units}
        )
        self.entered("count", day=day, item=item, units=units, when=when)

    @rule(item=ITEMS, units=st.integers(1, 9), twice=TWICE)
    def throw_away(self, item, units, twice):
        self.send(self.form("/waste", "Save the waste"), twice, **{f"waste-{token(item)}": units})
        self.entered("waste", item=item, units=units)

    @rule(item=ITEMS, name=st.sampled_from([*CELLS, "description"]), twice=TWICE)
    def edit(self, item, name, twice):
        value = self.model.cell(item, name) + 50 if name in CELLS else f"{item} {len(self.model.entries)}"
        self.send(
            self.form(f"/item?key={item}", "Save the changes"), twice, **{name: value / 100 if name in CELLS else value}
        )
        self.entered("cell", item=item, name=name, value=value)

    @rule(more=st.integers(1, 9999), twice=TWICE)
    def read_the_bank(self, more, twice):
        amount = self.model.balance() + more
        self.send(self.form("/ahead", "Balance this morning"), twice, balance=amount / 100)
        self.entered("balance", amount=amount)

    @rule(amount=st.integers(1, 9999), twice=TWICE)
    def change_the_rent(self, amount, twice):
        rents = [each for each in self.model.counting("rent") if not self.model.counting("end", rent=each)]
        if rents:
            page = self.client.get(f"/ahead?q={rents[0].purpose}").text
            self.send(forms_in(page, "Remove")[0], twice, remove=re.search(r'name="remove" value="(\d+)', page)[1])
            self.entered("end", rent=rents[0], needs=rents[:1])
        else:
            typed = {"purpose": f"Rent{len(self.model.entries)}x", "day": date(self.model.today), "every": "week"}
            self.send(self.form("/ahead", "Add the payment"), twice, amount=amount / 100, **typed)
            self.entered("rent", amount=amount, purpose=typed["purpose"])

    def undoable(self):
        """A payment outlives its delivery. The model does not follow it to the next, where it may earn a discount."""
        paid = {
            each.delivery
            for each in self.model.entries
            if (each.kind, vars(each).get("supplier")) == ("payment", "Leaf")
        }
        return [each for each in self.model.entries if "action" in vars(each) and each not in paid]

    @precondition(undoable)
    @rule(choice=ANY, twice=TWICE)
    def undo_or_redo(self, choice, twice):
        entry = self.one(self.undoable(), choice)
        path = f"/history/{entry.action}"
        if not entry.struck_with:
            self.send(self.form(path, "Undo"), twice, do="undo")
            self.model.undo(entry)
            STEPS["undo"] += 1
            return
        answer = self.client.submit(path, "Redo", do="redo")
        if "Both would count" not in answer.text:
            assert answer.status == (303 if self.model.redo(entry) else 409)
            STEPS["redo"] += 1

    @precondition(undoable)
    @rule(choice=ANY)
    def undo_the_undo(self, choice):
        def screens():
            paths = ["/deliveries", "/count", *(f"/statement?name={name}" for name in CHARGE)]
            return [re.findall("<table.*?</table>", self.client.get(path).text, re.DOTALL) for path in paths]

        entry = self.one(self.undoable(), choice)
        if not entry.struck_with:
            before = list(map(text_of, map("".join, screens())))
            for wish in ("Undo", "Redo"):
                self.send(self.form(f"/history/{entry.action}", wish), do=wish.lower())
            assert list(map(text_of, map("".join, screens()))) == before

    @invariant()
    def each_day_of_the_stock_agrees_and_adds_up(self):
        STEPS["all steps"] += 1
        for item in LIFE:
            rows = table_rows(self.client.get(f"/history?key={item}").text, "= Closing")
            figures = [[number(text) for text in list(row.values())[1:]] for row in rows]
            for opening, came, sold, thrown, difference, closing in figures:
                assert opening + came - sold - thrown + difference == closing
            assert [row[0] for row in figures[:-1]] == [row[-1] for row in figures[1:]]
            assert [(*row[1:4], row[5]) for row in figures] == self.model.stock_days(item)[::-1][:14]

    @invariant()
    def the_debts_agree_and_add_up(self):
        for supplier in CHARGE:
            rows = table_rows(self.client.get(f"/statement?name={supplier}").text, "Owed after")
            assert (cents(rows[0]["Owed after it"]) if rows else 0) == self.model.owed(supplier)
        for row in table_rows(self.client.get("/deliveries").text, "= To pay"):
            less = sum(cents(row[f"− {name}"]) for name in ("Discount", "Credited", "Paid"))
            assert cents(row["Invoiced"]) - less == cents(row["= To pay"])

    @invariant()
    def the_balance_agrees(self):
        assert cents(self.form("/ahead", "Balance this morning")[1]["balance"]) == self.model.balance()

    @invariant()
    def orders_stay_as_sent_and_are_awaited_until_they_come(self):
        for sent in self.model.counting("order")[-4:]:
            assert self.client.get(f"/orders/{sent.order}/print").text == self.slips[sent.order]
            rows = table_rows(self.client.get(f"/orders/{sent.order}").text, "Ordered")
            awaited = [number(row.get("To come", row["Ordered"])) for row in rows]
            assert sorted(filter(None, awaited)) == sorted(units for _, units in self.model.coming(sent.order))


def test_the_books_hold_after_any_sequence(monkeypatch, jobs_here):
    def next_job(scheduler, lane):
        job = usual(scheduler, lane)
        return job if job and job.words.startswith(tuple(JOBS)) else None

    usual = Scheduler._next_job
    monkeypatch.setattr(Scheduler, "_next_job", next_job)
    open_shop()
    search = settings(
        max_examples=SEQUENCES or 5,
        stateful_step_count=60 if SEQUENCES else 35,
        derandomize=not SEQUENCES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Buyer, settings=search)
    print(dict(STEPS))
