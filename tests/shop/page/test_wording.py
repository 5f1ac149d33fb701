"""What the page says of faulty files: the statement alone, with no option of a command and no path."""

import ast
import contextvars
import datetime
import re
import tempfile
from pathlib import Path

import pytest

import termlot
from termlot.shop.books.migration import bring_up_to_date
from termlot.shop.books.store import imports
from termlot.shop.books.store.database import Store
from termlot.shop.books.store.imports import Answers, Dropped
from termlot.shop.page.work.task import Task
from termlot.shop.page.work.worker import Call, _answer

TODAY = datetime.date(2027, 1, 4).toordinal()
OPTION = re.compile(r"(?<![\w-])--[a-z]|--save-plan")
HEAD = "item,demand,unit_cost,price"
ITEMS = f"{HEAD}\ntea,900,2,3\nrye,900,2,3"


class Shop:
    """Runs the page's jobs as its worker does, but in this process."""

    def __init__(self):
        self.store = Store(Path(tempfile.mkdtemp(dir=".")))
        bring_up_to_date(self.store)

    def run(self, function, *arguments):
        task = Task(self.store, TODAY, Path(tempfile.mkdtemp(dir=".")).resolve(), lambda *_: None)
        outcome = contextvars.copy_context().run(_answer, Call(function, arguments), task)
        if not isinstance(outcome, str):
            with self.store.changing() as db:
                outcome.keep(db)
        return outcome

    def drop(self, text, name="a.csv", **answers):
        """Return all that is said of a file."""
        with self.store.changing() as db:
            imports.add(db, Dropped.of(name, text.encode("cp1252")), TODAY, Answers(confirmed=True, **answers))
            file = imports.in_states(db, "unread")[0]
        reading = self.run("reading.read_file", file.id).file.reading
        return [reading.fault, reading.summary, *reading.notes, *reading.remarks]


FAULTY_ITEMS = [
    (f"{HEAD},Max\ntea,900,2,3,4", {}, "Column 'Max' looks like a rule, but is not planned with."),
    (f"{HEAD},shelf life\ntea,900,2,3,4", {}, "For 1 item, 'shelf life' has no unit and is taken for days."),
    (f"{HEAD}\nKäse,900,2,3", {}, "The file is not UTF-8, and is read as cp1252."),
    (f"{HEAD}\ntea,900,2,3", {"columns": {"demand": "prize"}}, "Column demand: no column is headed 'prize'; did"),
    (f"{HEAD}\ntea,900,2,3", {"units": {"demand": "firkins"}}, "Unit demand: 'firkins' cannot be used"),
    (f"{HEAD}\ntea,900,2,3", {"defaults": {"order_cost": ""}}, "a.csv lacks 1 needed column."),
    (f"{HEAD}\ntea,900,2,3", {"defaults": {"order_cost": "x"}}, "Set order cost: 'x' is not a number"),
    ("item;demand;unit_cost\ntea;1.200;x\nrye;9;2", {}, "may mean 1.2 or 1200. Column 'unit_cost': 'x'"),
    (f"{HEAD}\ntea,$900,2,3", {}, "cannot be used: row 2, column 'demand': '900' is money, not units, and may"),
    (f"{HEAD},min_order\ntea,900,2,3,2 cases", {}, "and the units in a case are not known."),
    (
        f"{HEAD},on_hand,expires_on\ntea,900,2,3,4,01/02/2027",
        {},
        "Row 2, column 'expires_on': '01/02/2027' can be read two ways.",
    ),
    ("SKU,EK-Preis,Case pack\ntea,2,6\nrye,2,x", {}, "Row 3, column 'Case pack': 'x' is not a number."),
    (f"{HEAD},date\ntea,9,2,3,2026-01-01\ntea,9,2,3,2026-01-02", {}, "has 2 different dates in column 'date'."),
    ("item,demand (firkins),unit_cost\ntea,900,2", {}, "Column 'demand (firkins)' cannot be read as demand"),
]
FAULTY_RECORDS = [
    ("sales", "date,item,quantity\n01/02/2026,tea,1", "b.csv has dates such as '01/02/2026' in row 2 that can be read"),
    ("sales", "date,quantity\n2026-12-01,1", "b.csv has no column that names the items."),
    ("sales", "item,quantity\ntea,1", "It has 1 line, and no dates."),
    ("sales", "date,item\n2026-12-01,tea\n2026-12-01,tea", "among 'date', 'item'; It must hold units, not money."),
    ("sales", "date;item;quantity\n2026-12-01;tea;1.200", "'1.200' may mean 1.2 or 1200."),
    ("sales", "date,item,quantity,store\n2026-12-01,tea,1,N\n2026-12-01,tea,1,S", "stores 'N', 'S' were added up."),
    ("stock", "item;quantity\ntea;1.200", "cannot be used: row 2, column 'quantity': '1.200' may mean 1.2 or 1200."),
    ("stock", "item,quantity,expires_on\ntea,1,01/02/2027\nrye,1,02/03/2027", "; row 3, column 'expires_on': '02"),
]


def check(said, expected):
    assert any(expected in text for text in said), said
    assert not [text for text in said if OPTION.search(text) or str(Path.cwd()) in text]


@pytest.mark.parametrize(("text", "answers", "expected"), FAULTY_ITEMS)
def test_faulty_items(text, answers, expected):
    check(Shop().drop(text, kind="items", **answers), expected)


@pytest.mark.parametrize(("kind", "text", "expected"), FAULTY_RECORDS)
def test_faulty_records(kind, text, expected):
    shop = Shop()
    shop.drop(ITEMS)
    check(shop.drop(text, "b.csv", kind=kind), expected)


def test_a_morning_says_things_once_and_in_its_own_words():
    shop = Shop()
    shop.drop("item;unit_cost;on_hand;Max;supplier\ntea;2;5;4;Mill\nrye;1.200;5;4;Mill", kind="items")
    shop.drop("date,item,quantity\n2026-11-01,rye,1", "b.csv", kind="sales")  # which ends weeks ago
    shop.run("morning.make_plan")
    morning = shop.run("morning.make_morning").made.content
    assert morning.warnings == [
        "Nothing is proposed for 1 item without sales so far: 'tea'. Any item can be added to an order by hand."
    ]
    assert morning.items["rye"].reason == "Unit cost: it could not be read from your list. Enter it on the item's page."


def options_in_statements(node):
    """Yield the texts that name an option, but for docstrings, remedies, and the option's name by itself."""
    match node:
        case ast.Expr(ast.Constant()) | ast.keyword("remedy"):
            return
        case ast.Assign([ast.Name("remedy" | "ignore")]) | ast.AugAssign(ast.Name("remedy")):
            return
        case ast.Constant(str(text)) if OPTION.search(text) and not re.fullmatch("--[a-z-]+", text):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from options_in_statements(child)


def test_whatever_reads_tables_names_options_only_in_remedies():
    root = Path(termlot.__file__).parent
    folders = ("data", "files/cells", "files/headers", "files/tables", "shop/page/work")
    paths = [path for folder in folders for path in (root / folder).rglob("*.py")]
    found = {path.name for path in paths if any(options_in_statements(ast.parse(path.read_text("utf-8"))))}
    assert found == {"variations.py", "catalogue.py"}  # --vary and --item, of commands that the page does not have
