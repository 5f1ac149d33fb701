"""Whatever column says what a row means, in any table: the result is right, or the column is named."""

import csv
import datetime
import itertools
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from small_tables import read

from termlot import InputError

EXAMPLES = int(os.environ.get("TERMLOT_EXAMPLES", 12))
seeded = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
NAMES = ("Milk", "Crème", "Tea")


def day(offset):
    return datetime.date(2027, 1, 4) + datetime.timedelta(offset)


ROWS = {
    "stock": lambda n: {"item": NAMES[n % 3], "quantity": 10.5 + n, "expires_on": day(20 + n)},
    "open-orders": lambda n: {"item": NAMES[n % 3], "quantity": 10.5 + n, "due_on": day(9 + n)},
    "payments": lambda n: {"date": day(9 + n), "amount": 100.5 + n},
    "events": lambda n: {"from": day(2 * n), "to": day(2 * n + 9), "event": "Fête", "item": NAMES[n % 3]},
    "prices": lambda n: {"item": NAMES[n % 3], "from": day(n), "to": day(n), "unit_cost": 2 + n / 8},
    "changes": lambda n: {"item": NAMES[n % 3], "column": "order_cost", "value": 10 + n},
    "sales": lambda n: {"date": day(n - 20), "item": NAMES[n % 3], "quantity": 10.5 + n},
    "forecast": lambda n: {"date": day(9 + n), "item": "Crème", "forecast": 10.5 + n},
    "recipes": lambda n: {"sold": f"Dish {n // 3}", "item": NAMES[n % 3], "quantity": 1.5 + n},
    "limits": lambda n: {"limit": "budget", "amount": 900.5 + n},
}
IN_UNITS = {"stock": "quantity", "open-orders": "quantity", "prices": "unit_cost"}
IN_UNITS |= {"sales": "quantity", "forecast": "forecast", "recipes": "quantity"}

# By language: the headers, and pairs of a word for a row that counts and one for a row that does not
STATUS_HEADERS = [
    *("Status", "State", "Line status", "Condition", "Availability", "Stage", "Type", "Progress", "Status code"),
    *("Zustand", "Bearbeitungsstand", "Belegstatus", "Statut", "État de la ligne", "Estado", "Situación", "Stato"),
    *("Toestand", "Tilstand", "Tila"),
]
ANY_STATUS = [
    *[("OK", "Cancelled"), ("Active", "Void"), ("Normal", "Withdrawn"), ("Live", "Binned"), ("A", "X"), ("", "Dead")],
    *[("Offen", "Storniert"), ("Gültig", "Hinfällig"), ("Ouvert", "Annulé"), ("Abierto", "Anulado"), ("10", "90")],
    *[("Attivo", "Annullato"), ("Actief", "Vervallen"), ("Aktiv", "Makulerad"), ("10 - Open", "90 - Cancelled")],
]
STATUSES = {
    "sales": [("Completed", "Test order"), ("Sold", "Staff meal"), ("Verkauf", "Schwund"), ("Vente", "Offert")],
    "stock": [("Good", "Damaged"), ("Released", "QC hold"), ("Frei", "Gesperrt"), ("Disponible", "Bloqué")],
    "open-orders": [("Open", "Closed short"), ("Sent", "Received"), ("Bestellt", "Erledigt"), ("En cours", "Soldée")],
    "payments": [("Unpaid", "Paid"), ("Due", "Settled"), ("Offen", "Bezahlt"), ("Pendiente", "Pagada")],
}
# Headers whose yes leaves a row out, and those whose no does
ANY_FLAG = (
    ["Cancelled", "Is void", "Deleted?", "Exclude", "Storniert", "Annulé", "Anulado", "Ignorieren"],
    ["Include"],
)
FLAGS = {
    "sales": (["Refunded", "Drop shipped", "Delivered by supplier", "Training mode", "Erstattet"], ["Update stock"]),
    "stock": (["Blocked", "On hold", "Quarantine flag", "Customer owned", "Gesperrt", "Bloccato"], ["Sellable"]),
    "open-orders": (["Closed", "Fully received", "Drop ship", "Endlieferung", "Livré"], ["Open", "Still expected"]),
    "payments": (["Paid", "Already paid", "Paid by card", "Bezahlt", "Payé", "Betaald"], ["Unpaid", "Offen"]),
}
YES_AND_NO = [
    *[("yes", "no"), ("Y", "N"), ("TRUE", "FALSE"), ("1", "0"), ("x", ""), ("ja", "nein"), ("WAHR", "FALSCH")],
    *[("oui", "non"), ("Sí", "No"), ("ja", "nee"), ("ja", "nej"), ("✓", "")],
]
UNIT_HEADERS = [
    *("Unit", "UOM", "Unit of measure", "Per", "Pack", "Packaging", "Sold as", "Order unit", "Item unit", "Einheit"),
    *("ME", "Gebinde", "Unité", "Conditionnement", "Unidad", "Formato", "Unità di misura", "Eenheid", "Enhet"),
]
PIECE_AND_DOZEN = [
    *[("Each", "Case"), ("pcs", "Box"), ("EA", "CS"), ("Unit", "Dozen"), ("", "Ctn 12"), ("Single", "Case of 12")],
    *[("Bottle", "12x330ml"), ("Stk", "Karton"), ("Stück", "Dutzend"), ("pièce", "Carton de 12"), ("ud", "Caja")],
    *[("pz", "Scatola"), ("stuk", "Doos"), ("st", "Kartong"), ("Each", "Firkin")],
]
SPELLINGS = st.sampled_from([str, str.upper, str.lower, lambda text: text.replace(" ", "_")])


@st.composite
def columns(draw, kind):
    """A header, the cell of a plain row and of an odd one, and whether an odd one is of twelve units or of none."""
    sort = draw(st.sampled_from(["status", "flag", "unit"] if kind in IN_UNITS else ["status", "flag"]))
    if sort == "status":
        header = draw(st.sampled_from(STATUS_HEADERS))
        plain, odd = draw(st.sampled_from(STATUSES.get(kind, []) + ANY_STATUS))
    elif sort == "unit":
        header, (plain, odd) = draw(st.sampled_from(UNIT_HEADERS)), draw(st.sampled_from(PIECE_AND_DOZEN))
    else:
        against, needed = (own + usual for own, usual in zip(FLAGS.get(kind, ([], [])), ANY_FLAG, strict=True))
        header, (odd, plain) = draw(st.sampled_from(against + needed)), draw(st.sampled_from(YES_AND_NO))
        plain, odd = (odd, plain) if header in needed else (plain, odd)
    cased = draw(st.sampled_from([str, str.upper, str.lower]))
    return draw(SPELLINGS)(header), cased(plain), cased(odd), sort == "unit"


def written(rows, separator=",", encoding="utf-8", dates="%Y-%m-%d", title=()):
    def text(cell):
        if isinstance(cell, float) and separator == ";":
            return str(cell).replace(".", ",")
        return cell.strftime(dates) if isinstance(cell, datetime.date) else cell

    with Path("table.csv").open("w", encoding=encoding, newline="") as file:
        lines = [*title, rows[0], *(map(text, row.values()) for row in rows)]
        csv.writer(file, delimiter=separator).writerows(lines)
    return "table.csv"


@pytest.mark.parametrize("kind", ROWS)
@seeded
@given(data=st.data())
def test_a_unit_a_status_or_a_flag_is_honoured_or_named(kind, data):
    header, plain, odd, is_unit = data.draw(columns(kind))
    are_odd = data.draw(st.permutations([False, True, *data.draw(st.lists(st.booleans(), max_size=9))]))
    are_odd = sorted(are_odd) if kind == "forecast" else are_odd  # which may have no gap
    rows = [ROWS[kind](number) for number in range(len(are_odd))]
    with_column = [row | {header: odd if is_odd else plain} for row, is_odd in zip(rows, are_odd, strict=True)]
    if is_unit:
        name = IN_UNITS[kind]
        times = 1 / 12 if name == "unit_cost" else 12
        meant = [row | {name: row[name] * times**is_odd} for row, is_odd in zip(rows, are_odd, strict=True)]
    else:
        meant = [row for row, is_odd in zip(rows, are_odd, strict=True) if not is_odd]

    items = Path("items.csv")
    items.write_text(
        "item,demand,unit_cost,order_cost,holding_rate,on_hand,Units per case\n"
        + "".join(f"{name},3650,2,5,0.2,0,12\n" for name in NAMES),
        encoding="utf-8",
    )
    try:
        values, warnings, _ = read(kind, written(with_column), items)
    except InputError as refusal:
        assert f"'{header}'" in str(refusal) or f"'{odd}'" in str(refusal)
        return
    if not any(f"'{header}'" in warning for warning in warnings):
        assert rounded(values) == rounded(read(kind, written(meant), items).values)


def rounded(values):
    """The values in one flat list, without the empty batches of items that have no row."""
    if isinstance(values, dict):
        return rounded(sorted(values.items()))
    if isinstance(values, list | tuple):
        return [] if values == (0, None) else [each for part in values for each in rounded(part)]
    return [round(values, 9) if isinstance(values, float) else values]


ORDINARY = {
    "ID": ["1", "2", "3"],
    "Line No.": ["1", "1", "2"],
    "Reference": ["PO-1001", "PO-1001", "PO-1002"],
    "Notes": ["", "ring the bell", "damaged box was replaced"],
    "Bemerkung": ["", "", "eilig"],
    "Created by": ["Ann", "Bo", "Ann"],
    "Created at": ["2026-12-01 10:00", "2026-12-01 10:00", "2026-12-02 09:30"],
    "Email": ["a@example.com", "a@example.com", ""],
    "Address": ["1 High St", "1 High St", "2 Mill Rd"],
}
OF_EXPORTS = {
    "Batch": ["A", "B", "A"],
    "Bin": ["A1", "A1", "B2"],
    "City": ["Reno", "Reno", "Troy"],
    "State": ["NV", "NV", "NY"],
    "Brand": ["Acme", "Best", "Acme"],
    "Unit price": ["1", "0", "1"],
    "Taxable": ["yes", "no", "yes"],
    "Tax code": ["T1", "T0", "T1"],
    "Payment method": ["Card", "Cash", "Card"],
    "Customer": ["Walk-in", "Walk-in", "Ann"],
}


@pytest.mark.parametrize("kind", ROWS)
def test_ordinary_columns_are_named_once_and_bring_no_warning(kind):
    further = ORDINARY | (OF_EXPORTS if kind not in ("events", "prices", "changes", "limits", "recipes") else {})
    rows = [ROWS[kind](number) for number in range(9)]
    wide = [row | {header: cells[n // 3] for header, cells in further.items()} for n, row in enumerate(rows)]
    values, warnings, notes = read(kind, written(wide))
    assert (values, warnings) == read(kind, written(rows))[:2]
    assert sum("'Created by'" in note for note in notes) == 1


FORMS = [
    {"separator": ";", "encoding": "cp1252", "dates": "%d.%m.%Y"},
    {"separator": "\t", "encoding": "utf-16", "dates": "%m/%d/%Y"},
    {"separator": "|", "encoding": "utf-8-sig", "dates": "%d/%m/%y"},
    {"dates": "%d %b %Y", "title": [["Corner Shop Ltd"], ["Printed on 4 Jan 2027", "Page 1"], []]},
    {"dates": "%Y%m%d", "separator": ";", "title": [["Report"]]},
]


@pytest.mark.parametrize(("kind", "form"), list(itertools.product(ROWS, FORMS)))
def test_a_table_is_the_same_however_it_is_saved(kind, form):
    rows = [ROWS[kind](number) | {"Status": "Cancelled" if number == 12 else ""} for number in range(13)]
    assert read(kind, written(rows, **form)).values == read(kind, written(rows[:-1])).values
