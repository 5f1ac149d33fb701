"""What exports call a sale, a return, and all that is neither. Words are looked up by their `key_of`."""

from ....data.text.cells import key_of


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(key_of, words.split(",")))


SOLD = _keys(
    "sold, sale, sales, sale line, done, complete, completed, closed, paid, partially paid, partly paid, unpaid, "
    "overdue, authorized, authorised, captured, settled, posted, submitted, confirmed, approved, locked, invoiced, "
    "billed, shipped, dispatched, delivered, fulfilled, unfulfilled, partial, processing, on hold, ok, success, "
    "successful, finished, final, valid, normal, active, partially refunded, credit note issued, consolidated, "
    "unpaid and discounted, overdue and discounted, partly paid and discounted, to deliver, to bill, "
    "to deliver and bill, onaccount, onaccount closed, on account, layby, layby closed, awaiting dispatch, "
    "ready for pickup, service, service closed, "
    "awaiting pickup, dispatched closed, picked up closed, order, sales order, sale order, invoice, sales invoice, "
    "pos invoice, customer invoice, out invoice, sales receipt, cash sale, delivery note, delivery, delivery orders, "
    "pos orders, shipment, sales shipment, issue, goods issue, out, outgoing, usage, consumption, "
    "verkauf, verkauft, rechnung, lieferschein, abgang, warenausgang, bezahlt, abgeschlossen, gebucht, geliefert, "
    "versendet, erledigt, vente, venta"
)
RETURNED = _keys(
    "return, returns, returned, sales return, customer return, refund, refunded, refund receipt, credit memo, "
    "credit note, customer credit note, out refund, reversal, retoure, ruckgabe, gutschrift, erstattet, retour, avoir"
)
NOT_SOLD = _keys(
    "draft, auto draft, checkout draft, quote, quotation, quotation sent, sent, estimate, pro forma, saved, parked, "
    "cancel, cancelled, canceled, void, voided, deleted, trash, failed, declined, rejected, expired, abandoned, test, "
    "pending payment, restocked, internal transfer, transfer, transfers, transfer in, transfer out, stock transfer, "
    "material transfer, internal transfers, receipts, goods receipt, purchase, purchases, purchase receipt, "
    "purchase invoice, purchase order, purchase return, bill, vendor bill, item receipt, received, in, incoming, "
    "adjustment, adjust, positive adjmt, negative adjmt, inventory adjustment, inventory qty adjust, "
    "inventory starting value, stock entry, stock reconciliation, stock count, stocktake, count, opening, "
    "opening balance, waste, wastage, scrap, write off, damage, damaged, loss, shrinkage, gift card, tip, tax, "
    "waiting, waiting another move, waiting availability, partially available, available, "
    "entwurf, angebot, storno, storniert, abgebrochen, einkauf, zugang, wareneingang, umlagerung, inventur, schwund, "
    "annule, brouillon, devis"
)
HARMLESS_ELSEWHERE = _keys("sent, expired, received, in, count")
"""In a column about shipping or the like, these do not say that nothing was sold."""
