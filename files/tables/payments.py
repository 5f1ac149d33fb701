"""A table of other payments: date, amount, and how often each repeats."""

import re

import numpy as np

from ...arrays import Array
from ...data.calendar import LAST_DAY, date_of
from ...data.column_spec import Column
from ...data.parsing.currencies import currency_named
from ...data.parsing.values import is_blank
from ...data.payments import Interval, Payment
from ...data.text.cells import without_accents
from ...data.text.messages import Notice, count, first_few
from ..cells.table import Source
from ..settings import Settings
from .dated import DatedTable
from .qualifiers.states import DONE, States
from .qualifiers.unused import doubt_about
from .qualifiers.words import keys
from .schema import TEXT, Field, Schema, spelt
from .state_words import CANCELLED, DRAFT, OPEN

_UNITS = {
    "day|daily|taglich|tag|tage|jour|dia|dagelijks": Interval(days=1),
    "week|weekly|wk|wochentlich|woche|wochen|semaine|hebdomadaire|semana|semanal|settimanale|wekelijks": Interval(
        days=7
    ),
    "fortnight|fortnightly|biweekly|zweiwochentlich|vierzehntagig": Interval(days=14),
    "month|monthly|mth|pcm|monatlich|monat|monate|mois|mensuel|mes|mensual|mensile|maandelijks": Interval(months=1),
    "quarter|quarterly|vierteljahrlich|quartal|quartalsweise|trimestre|trimestriel|trimestral": Interval(months=3),
    "halfyear|halfyearly|semiannual|semiannually|halbjahrlich|semestriel|semestral": Interval(months=6),
    "year|yearly|annual|annually|annum|jahrlich|jahr|annuel|anual|annuale|jaarlijks": Interval(months=12),
}
_ONCE = keys("once, no, none, never, one-off, one-time, single, false, einmalig, nein")
_INTERVAL = re.compile(
    r"(?:(?:every|each|per|once an?|once per|an?|alle|jeden?|pro|par|chaque|cada) |/ ?)?"
    r"(?:(?P<count>[1-9]\d{0,2})[ -]?|(?P<word>other|second|two|three|four|six)[ -])?(?P<unit>[a-z]+)"
)
_COUNTS = {"other": 2, "second": 2, "two": 2, "three": 3, "four": 4, "six": 6}


def read_interval(text: str) -> Interval | None:
    """Read words such as "month" or "every 2 weeks". Return None for others, such as the unclear "bi-monthly".

    >>> read_interval("every 2 weeks"), read_interval("bi-weekly") == read_interval("every other week")
    (Interval(days=14, months=0), True)
    """
    plain = re.sub(r"\b(bi|half|semi)[ -]", r"\1", " ".join(without_accents(text).lower().split()))
    match = _INTERVAL.fullmatch(plain)
    for words, unit in _UNITS.items():
        if match and {match["unit"], match["unit"].removesuffix("s")} & set(words.split("|")):
            times = int(match["count"] or _COUNTS.get(match["word"], 1))
            return Interval(times * unit.days, times * unit.months)
    return None


_INVOICES = keys(
    "invoice, invoices, supplier, suppliers, goods, bill, vendor bill, supplier invoice, purchase invoice, in invoice, "
    "payable, rechnung, eingangsrechnung, lieferant, facture, factura, fattura, factuur, faktura, inv, pi"
)
_CREDITS = keys(
    "credit note, credit notes, credit memo, vendor credit, supplier credit, bill credit, purchase credit note, "
    "vendor credit note, in refund, refund, return, purchase return, overpayment, cn, crn, gutschrift, "
    "rechnungskorrektur, avoir, note de credit, abono, nota de credito, nota di credito, creditnota, kreditnota"
)
_INCOME = keys(
    "income, in, incoming, inflow, money in, receivable, sales invoice, customer invoice, revenue, einnahme, eingang, "
    "einzahlung, recette, ingreso, entrata, inkomsten"
)
_PAID = keys(
    "paid, fully paid, paid in full, settled, cleared, closed, reconciled, complete, completed, done, bezahlt, "
    "beglichen, ausgeglichen, erledigt, paye, regle, reglee, pagado, pagada, pagato, pagata, betaald, betalt, "
    "betald, maksettu"
)
_UNPAID = keys("unpaid, not paid, open, outstanding, unbezahlt, offen, impaye, impayee, pendiente, onbetaald, ubetalt")
_STATES = States(
    about="payment|bill|invoice|entry|voucher|zahlungs|rechnungs|paiement|pago",
    counting=OPEN
    | _UNPAID
    | _INVOICES
    | keys(
        "due, overdue, past due, not due, not yet due, to pay, awaiting payment, scheduled, expense, out, outgoing, "
        "outflow, money out, payment, bill payment, journal, direct debit, standing order, transfer, fixed, variable, "
        "rent, wages, salary, salaries, payroll, tax, vat, utilities, insurance, loan, lease, other, fallig, "
        "uberfallig, ausgabe, ausgang, miete, lohn, a payer, non paye, depense, vencida, gasto, da pagare, obetald"
    ),
    left_out=CANCELLED | DRAFT | keys("written off, reversed"),
    partly=keys("partial, partially paid, partly paid, part paid, teilweise bezahlt, teilbezahlt"),
    marks={DONE: _PAID, "credit": _CREDITS, "income": _INCOME, "invoice": _INVOICES},
    needed=_UNPAID,
    parts=_PAID | keys("payments, credited, invoice paid"),
    why="not owed",
)
_AMOUNT = Column("", "number", "", span="[-1e15, 1e15]")
PAYMENTS = Schema(
    "payments",
    {
        "pay_on": Field(TEXT, spelt("pay date, payment date, planned date, planned payment date"), date="day"),
        "due_on": Field(
            TEXT,
            spelt(
                "due date, due, date due, net due date, payment due, payment due date, pay by, fällig, fällig am, "
                "fälligkeit, fälligkeitsdatum, échéance, date d'échéance, vencimiento, fecha de vencimiento, "
                "scadenza, vervaldatum, forfallsdato, förfallodatum"
            ),
            date="day",
        ),
        "date": Field(TEXT, spelt("day, next date, next due, from, start, start date, datum, fecha, data"), date="day"),
        "outstanding": Field(
            _AMOUNT,
            spelt(
                "amount due, invoice amount due, "
                "open amount, open balance, balance due, outstanding amount, amount outstanding, "
                "remaining amount, amount remaining, due amount, unpaid amount, amount owed, remaining, open, unpaid, "
                "offener betrag, offen, restbetrag, reste à payer, montant dû, importe pendiente, residuo, openstaand"
            ),
            maybe="balance|due|open|outstanding|remaining|unpaid|rest|left|owed|owing|to pay|saldo|solde|offen\\w*",
        ),
        "amount": Field(
            _AMOUNT,
            spelt(
                "sum, total, total amount, invoice amount, value, payment, betrag, montant, importe, importo, bedrag"
            ),
        ),
        "every": Field(
            TEXT,
            spelt(
                "repeat, repeats, repeats every, repeat every, recurs, recurs every, recurring, recurrence, frequency, "
                "interval, how often, turnus, intervall, wiederholung, rhythmus, fréquence, frecuencia, frequenza"
            ),
            looks_like=read_interval,
        ),
        "until": Field(TEXT, spelt("to, end, end date, ends, last date, repeat until, bis"), date="last"),
        "what": Field(TEXT, spelt("description, purpose, name, payee, memo, note, text, verwendungszweck")),
        "supplier": Field(TEXT, spelt("vendor, supplier name, vendor name, creditor, lieferant, kreditor")),
        "currency": Field(TEXT, spelt("currency code, ccy, währung, devise, moneda, valuta")),
        "terms": Field(TEXT, spelt("payment terms, zahlungsziel, zahlungsbedingungen")),
    },
    _STATES,
    seldom=("pay_on", "date"),
)


def read_payments(source: Source, settings: Settings, today: int, notices: list[Notice]) -> list[Payment]:
    """Read the table, if there is one. What there is to tell goes to `notices`."""
    table = DatedTable.read(source, PAYMENTS, settings)
    if table is None:
        return []
    marks, name = table.records.marks, table.records.table.name
    amounts, days, intervals = _amounts(table), _days(table), _intervals(table)
    # Of a payment that repeats, only the first is paid.
    is_owed = ~marks[DONE] | np.array([every is not None for every in intervals], dtype=bool)
    table.require(table.first_of("outstanding", "amount"), is_owed & np.isnan(amounts))
    table.require("date", is_owed & np.array([day is None for day in days], dtype=bool))
    _warn_of_terms_and_currencies(table)

    payments, past = [], []
    columns = zip(days, table.days("until"), intervals, table.texts("what"), table.texts("supplier"), strict=True)
    for position, (day, until, every, purpose, supplier) in enumerate(columns):
        if day is None or not is_owed[position]:
            continue
        if until is not None and until < day:
            table.fault(position, "until", "lies before the date")
        elif day < today and not every:
            past += [f"row {table.records.table.rows[position]} ({date_of(day)})"] * bool(amounts[position])
        else:
            is_invoice = bool(marks["invoice"][position])
            amount, what = float(amounts[position]), purpose or supplier or ""
            payment = Payment(day, amount, every, until or LAST_DAY, what, is_invoice, supplier)
            payments.append(payment._replace(paid=int(marks[DONE][position])))
    notices += table.finish()
    if not is_owed.all():
        rows = table.records.table.rows[~is_owed].tolist()
        notices.append(Notice(f"{name}: left out as paid: row {first_few(rows, write=str)}", warning=False))
    if past:
        advice = "are past, and taken as paid; give one that is still owed today's date"
        notices.append(Notice(f"{name}: {first_few(past, write=str)} {advice}"))
    return payments


def _amounts(table: DatedTable) -> Array:
    """Return what is still to go out of each row: what the table says, or else its amount less what was paid."""
    records = table.records
    whole, rest = table.numbers("amount"), table.numbers("outstanding")
    unpaid = np.sign(whole) * np.maximum(np.abs(whole) - records.taken_off, 0)
    amounts = np.where(np.isnan(rest), unpaid, rest)
    amounts = np.where(records.marks[DONE] & ~np.isnan(whole), whole, amounts)  # for its repeats
    comes_in = records.marks["credit"] | records.marks["income"]
    bills = amounts[records.marks["invoice"] & ~comes_in]
    if len(bills) and (bills < 0).all() and "kind" not in records.table.headers:  # as a ledger writes what is owed
        text = f"{records.table.name}: its bills are negative, so what is negative is taken to go out"
        records.notices.append(Notice(text))
        amounts = -amounts
    if turned := int((comes_in & (amounts > 0)).sum()):
        text = f"{records.table.name}: taken to come in, as a credit note or income: {count(turned, 'row')}"
        records.notices.append(Notice(text, warning=False))
    return np.where(comes_in, -np.abs(amounts), amounts)


def _days(table: DatedTable) -> list[int | None]:
    """Return each row's day: that on which it is to be paid, or else is due, or else its date."""
    table.first_of("pay_on", "due_on", "date")
    columns = zip(table.days("pay_on"), table.days("due_on"), table.days("date"), strict=True)
    return [next(filter(None, days), None) for days in columns]


def _intervals(table: DatedTable) -> list[Interval | None]:
    intervals = []
    for position, text in enumerate(table.texts("every")):
        repeats = text and not is_blank(text) and not keys(text) <= _ONCE
        intervals.append(read_interval(text) if text and repeats else None)
        if repeats and intervals[-1] is None:
            table.fault(position, "every", "must be week, month, quarter, year, or such as '2 weeks'")
    return intervals


def _warn_of_terms_and_currencies(table: DatedTable) -> None:
    records = table.records
    doubts = {}
    currencies = sorted({currency_named(text) or text for text in table.texts("currency") if text})
    if len(currencies) > 1:
        doubts["currency"] = f"has {first_few(currencies)}, and nothing is converted. Give all amounts in one."
    if any(table.texts("terms")) and not (table.has("due_on") or table.has("pay_on")):
        doubts["terms"] = (
            "is not used: each row is paid on its date. If that is the invoice's, add a column 'Due date'."
        )
    for name, doubt in doubts.items():
        header = records.table.headers[records.places[name]]
        remedy = f"If all is right, add {records.units.options.option('--ignore', header)}"
        records.notices.append(doubt_about(records.table, header, doubt, remedy))
