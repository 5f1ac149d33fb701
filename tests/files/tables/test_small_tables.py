"""Batches, open orders, payments and events, as other programs export them."""

import datetime
import shlex
from pathlib import Path

import openpyxl
import pytest
from small_tables import ITEMS, read, table

from termlot import InputError
from termlot.files.settings import Settings, load_settings, save_settings
from termlot.files.tables.decay import read_spoilage

CASES = Path(__file__).parents[2] / "reference" / "buying"
WEEKLY = [(f"2027-01-{day:02}", 1200) for day in (8, 15, 22, 29)]


@pytest.mark.parametrize(
    ("case", "kind", "right"),
    [
        ("unpaid-bills/bills", "payments", [("2027-03-22", 700), ("2027-03-31", 450)]),
        ("credit-note-as-bill/bills", "payments", [("2027-03-18", 900), ("2027-03-25", -250)]),
        ("repeats-every/payments", "payments", WEEKLY),
        ("paid-already/payments", "payments", [("2027-01-12", 300)]),
        ("applies-to/events", "events", [[], [("2027-01-05", "2027-01-08", "NO_DELIVERIES", None)]]),
        ("unsellable-batches/stock", "stock", [([(10, None)], 0)]),
        ("batch-available/stock", "stock", [([(10, None)], 0)]),
        ("month-only-expiry/stock", "stock", [([(150, "2027-03-31"), (90, "2027-02-28")], 0)]),
        ("order-that-will-not-come/open", "open-orders", [[]]),
        ("open-order-in-packs/open", "open-orders", [[(480, "2027-03-11")]]),
    ],
)
def test_cases(case, kind, right):
    path = CASES / f"{case}.csv"
    today = datetime.date(2027, 3, 10) if "bills" in case else datetime.date(2027, 1, 4)
    defaults = {"order_cost": 12, "holding_rate": "25%"}
    assert read(kind, path, path.with_name("items.csv"), today.toordinal(), defaults=defaults)[:2] == (right, [])


def milk(kind, text, **options):
    """The units of milk in stock or on order, and the warnings."""
    values, warnings, _ = read(kind, table(text), **options)
    lots, reserved = values[0] if kind == "stock" else (values[0], 0)
    return sum(units for units, _ in lots) - reserved, warnings


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("item,batch,quantity / Milk,A,40 / Milk,B,30 / Milk,Total,70", 70),
        ("item,quantity,Status / Milk,40,Damaged / Tea,3,OK", 0),
        ("item,quantity,Is blocked / Milk,40,TRUE / Milk,3,FALSE", 3),
        ("Artikel;Menge;Gesperrt am / Milk;40;02.01.2027 / Milk;3;", 3),
        ("item,quantity,Sellable / Milk,40,no / Milk,3,yes", 3),
        ("item,On hand,Damaged,Quarantine qty / Milk,40,5,10 / Milk,3,0,0", 28),
        ("item,Available,Damaged / Milk,40,5", 40),
        ("item,On hand,Reserved,Available / Milk,40,5,35", 35),
        ("item,Available,Reserved / Milk,35,5", 35),
        ("item,quantity,Inspection date,Received date / Milk,40,2027-01-02,2026-12-30", 40),
        ("item,quantity,Unit / Milk,2,Case / Milk,3,Each / Milk,1,Ctn 6 / Milk,1,dozen / Milk,1,4x330ml", 49),
        ("item,Qty (cases) / Milk,2", 24),
        ("item,Cases / Milk,2", 24),
        ("item,quantity / Milk,2 cases / Milk,3", 27),
        ("item,Qty,UOM,Conversion Factor / Milk,2,Tray,30 / Milk,3,Nos,1", 63),
        ("item,Stock Qty,Stock UOM,UOM,Conversion Factor / Milk,60,Nos,Tray,30", 60),
        ("item,quantity,Unit / Milk,2.5,kg / Tea,3,pcs", 2.5),
        ("item,quantity,Unit,Status / Milk,2,Case,OK / Milk,,Pallet,Damaged", 24),
    ],
)
def test_stock(text, right):
    assert milk("stock", text) == (right, [])


def test_what_is_available_is_not_reserved_again():
    items = [ITEMS[0] | {"reserved": 5}]
    assert milk("stock", "item,On hand,Available / Milk,40,35", items=items) == (35, [])
    assert milk("stock", "item,On hand / Milk,40", items=items) == (35, [])


@pytest.mark.parametrize("cells", [{"unit_cost": "2 per kg", "demand": "3650 kg"}, {"UoM": "kg"}])
def test_measures_are_converted_to_the_item_s_own(cells):
    text = "item,quantity,unit / Milk,500,g / Milk,2,kg / Milk,1,25 kg bag"
    assert milk("stock", text, items=[ITEMS[0] | cells]) == (27.5, [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,quantity,UOM / Milk,2,Each / Milk,2,Pallet", "row 3, column 'UOM': 'Pallet' holds an unknown number"),
        ("item,quantity,UOM / Milk,2,kg / Milk,200,g", "row 3, column 'UOM': 'g' is one of several units of 'Milk'"),
        ("item,quantity / Milk,$40", "row 2, quantity: '$40' is money"),
        ("item,Pieces left / Milk,4", "lacks the column quantity; it has 'item', 'Pieces left'. If one is it, add"),
    ],
)
def test_quantities_that_cannot_be_converted_are_refused(text, words):
    with pytest.raises(InputError) as refusal:
        milk("stock", text)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("item,Ordered,Received,Status / Milk,50,10,Partially received / Milk,9,0,Draft", 40),
        ("item,Ordered,Received / Milk,50,yes / Milk,9,no", 9),
        ("item,Ordered,Open / Milk,50,no / Milk,9,yes", 9),
        ("item,Ordered,Received,Cancelled qty / Milk,50,10,15", 25),
        ("item,Ordered,Received,Purchase UOM,Date received / Milk,5,2,Case,2027-01-02", 36),
        ("item,Qty,Drop ship,Order date / Milk,50,1,2027-01-02 / Milk,9,0,2027-01-02", 9),
        ("item,Qty,City,State,Zip / Milk,50,Reno,NV,89501 / Milk,9,Troy,NY,12180", 59),
    ],
)
def test_open_orders(text, right):
    assert milk("open-orders", text) == (right, [])


def test_a_date_below_an_empty_cell_is_read_or_named():
    text = "item,quantity,{} / Milk,24, / Tea,60,2027-02-05"
    assert read("open-orders", table(text.format("Promised"))).values[2] == [(60, "2027-02-05")]
    for kind, name in [("open-orders", "due_on"), ("stock", "expires_on")]:
        (warning,) = read(kind, table(text.format("When"))).warnings
        assert f"--column {kind}:{name}=When" in warning.remedy
        followed = read(kind, "table.csv", columns={f"{kind}:{name}": "When"})
        assert "2027-02-05" in str(followed.values[2]) and not followed.warnings
    events = "from,event,Through / 2027-01-05,closed, / 2027-01-07,closed,2027-01-09"
    assert "--column events:to=Through" in read("events", table(events)).warnings[0]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Supplier,Due date,Amount,Amount due / Dairy,2027-01-09,410,110", [("2027-01-09", 110)]),
        ("Supplier,Date,Due date,Amount / Dairy,2026-12-09,2027-01-09,410", [("2027-01-09", 410)]),
        ("DueDate,Total,InvoiceAmountPaid,InvoiceAmountDue / 2027-01-09,410,300,110", [("2027-01-09", 110)]),
        ("Date,Due date,Amount / 2027-01-05,,410", [("2027-01-05", 410)]),
        ("Invoice date,Due date,Amount / 25/12/2026,09/01/2027,410", [("2027-01-09", 410)]),
        ("Due,Amount,Amount paid,Status / 2027-01-09,410,300,Partly paid", [("2027-01-09", 110)]),
        ("Due,Amount,Paid on / 2027-01-09,410,2027-01-02 / 2027-01-10,5,", [("2027-01-10", 5)]),
        ("Due,Amount due,Paid / 2027-01-09,,yes / 2027-01-10,5,no", [("2027-01-10", 5)]),
        ("Datum;Betrag;Belegart / 04.01.2027;1.200,-;Gutschrift", [("2027-01-04", -1200)]),
        ("date,amount,Type / 2027-01-09,-250,Credit note", [("2027-01-09", -250)]),
        (
            "date,amount,kind / 2027-01-09,-250,invoice / 2027-01-10,5,repairs",
            [("2027-01-09", -250), ("2027-01-10", 5)],
        ),
        ("date,amount,every,Status / 2027-01-08,1200,per week,Paid", WEEKLY[1:]),
        ("date,amount,every,Status / 2027-01-08,1200,weekly,Cancelled", []),
        ("date,amount,every,until / 2027-01-08,1200,bi-weekly,-", WEEKLY[::2]),
        ("date,amount,every / 2026-12-08,1200,per month", WEEKLY[:1]),
        ("date,amount,every / 2027-01-08,1200,-", WEEKLY[:1]),
    ],
)
def test_payments(text, right):
    assert read("payments", table(text))[:2] == (right, [])


def test_a_ledger_s_negative_bills_go_out():
    text = "Due date,Document type,Remaining amount / 2027-01-09,Invoice,-410 / 2027-01-10,Credit memo,50"
    values, warnings, _ = read("payments", table(text))
    assert values == [("2027-01-09", 410), ("2027-01-10", -50)] and "its bills are negative" in warnings[0]


@pytest.mark.parametrize(
    ("header", "cell", "reached"),
    [
        ("Products", "Milk", [True, False, False]),
        ("Products", '"Milk, Tea"', [True, False, True]),
        ("category", "chilled", [True, True, False]),
        ("Company", "Leaf", [False, False, True]),
        ("Applies to", "All", [True, True, True]),
        ("item", "-", [True, True, True]),
    ],
)
def test_whom_an_event_is_for(header, cell, reached):
    text = f"from,to,event,{header},change / 25/12/2026,02/01/2027,promo,{cell},+100% / 5/1/2027,-,closed,{cell},-"
    values, warnings, _ = read("events", table(text))
    closure = "SHOP_CLOSED" if all(reached) else "NO_DELIVERIES"
    own = [("2026-12-25", "2027-01-02", "SALES_CHANGE", 1), ("2027-01-05", "2027-01-05", closure, None)]
    assert (values, warnings) == ([own * is_reached for is_reached in reached], [])


def test_prices_by_the_case():
    text = "item,from,unit_cost,min_order,free,UOM / Milk,2027-02-01,18,2,,Case / Tea,2027-02-01,,,10+1,Case"
    values, warnings, _ = read("prices", table(text))
    assert (values[0][0].unit_cost, values[0][0].min_order, values[2][0].free[:2], warnings) == (1.5, 24, (120, 12), [])


# Doubts, and the options that settle them


def keywords(advice):
    flag, value = shlex.split(advice)
    name, _, header = value.partition("=")
    return {"columns": {name: header}} if flag == "--column" else {flag.removeprefix("--"): [value]}


@pytest.mark.parametrize(
    ("kind", "text", "advice", "right"),
    [
        ("stock", "item,quantity,Status / Milk,40,Z9 / Milk,3,OK / Milk,9,Damaged", "--skip stock:Status=Z9", 3),
        ("stock", "item,quantity,Status / Milk,40,Z9 / Milk,3,OK / Milk,9,Damaged", "--count stock:Status=Z9", 43),
        ("stock", "item,quantity,Bin / Milk,40,Quarantine / Milk,3,A1", "--skip stock:Bin=Quarantine", 3),
        ("stock", "item,quantity,Location / Milk,40,Quarantine / Milk,3,A1", "--skip stock:Location=Quarantine", 3),
        ("stock", "item,quantity,Grade / Milk,40,A / Milk,3,B", "--ignore stock:Grade", 43),
        ("stock", "item,quantity,Packaging / Milk,2,Case / Milk,3,Each", "--column stock:unit=Packaging", 27),
        ("stock", "item,quantity,Purchase UOM / Milk,2,Case", '--ignore "stock:Purchase UOM"', 2),
        ("stock", "item,quantity,Unit / Milk,2,Firkin", "--ignore stock:Unit", 2),
        ("stock", "item,quantity,Available / Milk,40,0 / Milk,3,1", "--skip stock:Available=0", 3),
        ("stock", "item,quantity,Available / Milk,40,0 / Milk,3,1", "--column stock:available=Available", 1),
        ("stock", "item,quantity,Damaged / Milk,40,1 / Milk,3,0", "--skip stock:Damaged=1", 3),
        ("stock", "item,Qty,Remaining / Milk,40,3", "--column stock:quantity=Remaining", 3),
        ("stock", "item,Cases,Units / Milk,2,24", "--ignore stock:Cases", 24),
        ("open-orders", "item,Qty,Pack size / Milk,2,24", '--column "open-orders:pack_size=Pack size"', 48),
        ("stock", "item,Qty,QC hold qty (lab) / Milk,40,3", '--ignore "stock:QC hold qty (lab)"', 40),
        ("open-orders", "item,Qty,Qty Rcvd / Milk,20,4", '--column "open-orders:received=Qty Rcvd"', 16),
        ("open-orders", "item,Qty,Balance / Milk,20,4", "--column open-orders:outstanding=Balance", 4),
        ("open-orders", "item,Qty,Status / Milk,20,Partial", "--count open-orders:Status=Partial", 20),
    ],
)
def test_a_warning_names_the_option_that_settles_it(kind, text, advice, right):
    _, (warning,) = milk(kind, text)
    assert advice in warning.remedy and "--" not in warning.statement
    assert milk(kind, text, **keywords(advice)) == (right, [])


@pytest.mark.parametrize(
    ("kind", "text", "header"),
    [
        ("payments", "date,amount,Cycle / 2027-01-08,1200,weekly", "Cycle"),
        ("payments", "date,amount,Currency / 2027-01-08,12,EUR / 2027-01-08,12,USD", "Currency"),
        ("payments", "date,amount,Terms / 2027-01-08,12,Net 30", "Terms"),
        ("payments", "date,amount,Dr/Cr / 2027-01-08,12,Dr / 2027-01-08,12,Cr", "Dr/Cr"),
        ("events", "from,event,Brand name / 2027-01-08,promo,Acme", "Brand name"),
        ("changes", "item,column,value,Only if / Milk,order_cost,9,cold", "Only if"),
        ("limits", "limit,amount,per / budget,900,week", "per"),
    ],
)
def test_other_tables_name_their_doubtful_columns(kind, text, header):
    (warning,) = read(kind, table(text)).warnings
    assert f"'{header}'" in warning.statement
    assert not read(kind, "table.csv", ignore=[f"{kind}:{header}"]).warnings


def test_options_overrule_the_words_and_give_a_unit():
    assert milk("open-orders", "item,Qty,Status / Milk,2,Draft", count=["open_orders:status=draft"]) == (2, [])
    assert milk("open-orders", "item,Qty / Milk,2", units={"open_orders:quantity": "cases"}) == (24, [])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ignore": ["stock:Grad"]}, "no column of table.csv is headed 'Grad'; did you mean 'Grade'"),
        ({"skip": ["Grade=B"]}, "must have the form TABLE:HEADER=VALUE"),
        ({"columns": {"stock:price": "Grade"}}, "stock:price is no column of that table"),
        ({"units": {"stock:quantity": "firkins"}}, "'firkins' is not known"),
        ({"sheets": {"shelf": "A"}}, "the tables are sales, "),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        milk("stock", "item,quantity,Grade / Milk,40,A", **options)


def test_an_unused_column_may_hold_anything():
    rows = [{"item": "Milk", "quantity": 4, "Tags": ["a", "b"], "Extra": {"a": 1}}]
    assert read("stock", rows)[:2] == read("stock", [{"item": "Milk", "quantity": 4}])[:2]


def test_a_misspelt_value_does_not_silence_the_warning():
    assert milk("stock", "item,quantity,Grade / Milk,40,Good / Milk,3,Poor", skip=["stock:Grade=Por"])[1]


def test_the_options_are_saved_and_laid_over():
    saved = Settings(
        columns={"stock:unit": "Per", "demand": "Sold"},
        ignore=["Notes", "stock:Grade"],
        skip=["stock:Bin=Q", "stock:Bin=R"],
        sheets={"open_orders": "POs"},
    )
    save_settings(saved, Path("shop.toml"))
    assert load_settings("shop.toml") == saved
    about = Settings(count=["stock:Bin=R"]).over(saved).about("stock")
    assert (about.columns, about.ignore, about.skip, about.count) == ({"unit": "Per"}, ["Grade"], ["Bin=Q"], ["Bin=R"])


def test_the_advice_for_a_workbook_with_two_sheets_works(cli):
    book = openpyxl.Workbook()
    for sheet, units in [(book.active, 5), (book.create_sheet("Today"), 900)]:
        for row in (["item", "quantity", "Grade"], ["Milk", units, "A"], ["Milk", 1, "C"]):
            sheet.append(row)
    book.save("stock.xlsx")
    assert "--sheet-of stock=NAME picks another" in read("stock", "stock.xlsx").warnings[0]
    items = table("item,demand,unit_cost,order_cost,holding_rate / Milk,3650,2,5,20%")
    done = cli("order", items, "--stock", "stock.xlsx", "--sheet-of", "stock=Today", "--skip", "stock:Grade=C")
    assert done.table()["on_hand"].tolist() == [900] and "Warning" not in done.err


def test_spoilage_records_have_the_options_too():
    text = table("age_days,spoiled,sound,Trial / 10,3,0,no / 30,2,0,no / 5,90,0,yes / 50,0,35,no")
    assert "--skip spoilage:Trial=VALUE" in next(each for each in read_spoilage(text).notices if each.warning)
    assert read_spoilage(text, skip=["spoilage:Trial=yes"]).values["spoiled"].tolist() == [3, 2, 0]
    assert not any(each.warning for each in read_spoilage(text, ignore=["Trial"]).notices)


@pytest.mark.parametrize(("header", "amount"), [("Amount (000s)", 2000), ("Amount in cents", 0.02)])
def test_a_header_that_scales_its_amounts(header, amount):
    text = f"Due,{header} / 2027-01-09,2"
    assert read("payments", table(text), columns={"payments:amount": header})[:2] == ([("2027-01-09", amount)], [])


def test_a_header_that_scales_its_quantities():
    assert milk("stock", "item,Qty (000s) / Milk,2", columns={"stock:quantity": "Qty (000s)"}) == (2000, [])


@pytest.mark.parametrize(("named", "other"), [("Debit", "Credit"), ("Haben", "Soll"), ("Out", "Credit amount")])
def test_the_other_side_of_an_account_is_not_dropped_in_silence(named, other):
    text = f"Date,{named},{other} / 2027-01-09,100, / 2027-01-10,0,50"
    (warning,) = read("payments", table(text), columns={"payments:amount": named})[1]
    assert other in warning and "go the other way" in warning
