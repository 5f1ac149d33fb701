"""What exports call a sale, a return, and all that is neither. Words are looked up by their `key_of`."""

from ..qualifiers.states import States
from ..qualifiers.words import keys
from ..state_words import CANCELLED, DRAFT

SOLD = keys(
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
    "versendet, erledigt, vente, vendu, facture, paye, payee, livre, termine, venta, vendido, factura, pagado, "
    "entregado, completado, vendita, venduto, fattura, pagato, completato, verkoop, verkocht, factuur, betaald, "
    "voltooid, salg, solgt, faktura, betalt, forsaljning, sald, betald"
)
RETURNED = keys(
    "return, returns, returned, sales return, customer return, refund, refunded, refund receipt, credit memo, "
    "credit note, customer credit note, out refund, reversal, retoure, ruckgabe, gutschrift, erstattet, retour, avoir, "
    "remboursement, rembourse, devolucion, devuelto, reembolso, reso, rimborso, terugbetaling, creditnota, retur, "
    "kreditnota, refusion, aterbetalning"
)
_NOT_SOLD = keys(
    "draft, auto draft, checkout draft, quote, quotation, quotation sent, sent, estimate, pro forma, saved, parked, "
    "cancel, cancelled, canceled, void, voided, deleted, trash, failed, declined, rejected, expired, abandoned, test, "
    "pending payment, restocked, internal transfer, transfer, transfers, transfer in, transfer out, stock transfer, "
    "material transfer, internal transfers, receipts, goods receipt, purchase, purchases, purchase receipt, "
    "purchase invoice, purchase order, purchase return, bill, vendor bill, item receipt, received, in, incoming, "
    "adjustment, adjust, positive adjmt, negative adjmt, inventory adjustment, inventory qty adjust, "
    "inventory starting value, stock entry, stock reconciliation, stock count, stocktake, count, opening, "
    "opening balance, waste, wastage, scrap, write off, damage, damaged, loss, shrinkage, gift card, tip, tax, "
    "waiting, waiting another move, waiting availability, partially available, available, entwurf, angebot, storno, "
    "storniert, abgebrochen, einkauf, zugang, wareneingang, umlagerung, inventur, schwund, devis, achat, presupuesto, "
    "compra, preventivo, acquisto, offerte, inkoop, tilbud, drop ship, dropship, drop shipment"
)
NOT_SOLD = _NOT_SOLD | CANCELLED | DRAFT
HARMLESS_ELSEWHERE = keys("sent, expired, received, in, count")
"""In a column about shipping or the like, these do not say that nothing was sold."""

IS_RETURN, IS_UNDONE = "return", "undone"
FLAGS = States(
    left_out=CANCELLED
    | DRAFT
    | keys(
        "test, test order, training, training mode, drop ship, drop shipped, drop shipment, drop shipping, "
        "delivered by supplier, shipped by supplier, direct delivery, direct shipment, streckengeschaft, "
        "direktlieferung, livraison directe, envio directo, consegna diretta, directe levering"
    ),
    marks={
        IS_RETURN: keys(
            "return, sales return, refund, credit note, credit memo, retoure, ruckgabe, gutschrift, retour, avoir, "
            "remboursement, devolucion, reembolso, reso, rimborso, retur"
        ),
        IS_UNDONE: keys(
            "returned, refunded, transaction refunded, order refunded, item refunded, reversed, erstattet, "
            "retourniert, zuruckgegeben, rembourse, retourne, devuelto, reembolsado, rimborsato, terugbetaald, "
            "geretourneerd, returneret, returnert, refunderet, refundert, aterbetald"
        ),
    },
    parts=keys("returned, return, refunded, refund, cancelled, canceled, voided, retoure, storniert, retournee"),
    why="not sold from stock",
)
"""The headers of flags. One marks a line that is a return, and another a sale that was undone later."""
