"""What buyers and their programs call our columns. Units, currencies and periods are taken off before the look-up."""

_SYNONYMS = {
    "item": "sku, sku id, sku code, sku number, sku no, item id, item code, item number, item no, product id, "
    "product code, product number, product no, part number, part no, article number, article no, material number, "
    "stock code, artikelnummer, artikel nr, art nr, id, code, material, article, artikel, part, product, item name, "
    "product name, name",
    "demand": "demand rate, demand quantity, demand qty, demand forecast, forecast demand, bedarf, nachfrage",
    "unit_cost": "item cost, product cost, purchase cost, unit purchase cost, "
    "purchase price, unit purchase price, buying price, buy price, cost price, supplier price, standard cost, "
    "einkaufspreis, ek preis, stuckkosten",
    "order_cost": "ordering cost, setup cost, cost per order, order cost per order, ordering cost per order, "
    "fixed order cost, fixed ordering cost, fixed cost per order, reorder cost, bestellkosten",
    "holding_cost": "carrying cost, storage cost, unit holding cost, inventory holding cost, inventory carrying cost, "
    "lagerkosten",
    "holding_rate": "carrying rate, holding cost rate, carrying cost rate, carrying charge, holding charge, "
    "lagerkostensatz",
    "terms": "payment terms, payment term, terms of payment, credit terms, pay terms, supplier terms, vendor terms, "
    "zahlungsbedingungen, zahlungsbedingung, zahlungsziel",
    "cost_of_money": "cost of capital, wacc",
    "interest_charged": "borrowing rate, interest paid, interest payable, interest charged rate",
    "interest_earned": "deposit rate, interest earned rate",
    "spoilage": "spoilage rate",
    "decay_scale": "weibull scale",
    "decay_shape": "weibull shape",
    "salvage_value": "salvage, scrap value",
    "shelf_life_days": "haltbarkeit",
    "backorder_cost": "backlog cost, backordering cost",
    "lost_sale_cost": "lost sales cost",
    "min_fill_rate": "minimum fill rate, target fill rate",
    "price": "selling price, sales price, sale price, sell price, retail price, unit selling price, verkaufspreis",
    "price_elasticity": "elasticity",
    "min_price": "minimum price",
    "max_price": "maximum price",
    "min_order": "moq, minimum order, minimum order quantity, minimum order qty, min order quantity, min order qty, "
    "mindestbestellmenge",
    "max_order": "maximum order, maximum order quantity, maximum order qty, max order quantity, max order qty",
    "pack_size": "order multiple, lot multiple",
    "price_breaks": "quantity breaks, quantity discounts, staffelpreise",
    "lead_time_days": "supplier lead time, delivery time, lieferzeit",
    "volume": "unit volume, space",
    "current_order_quantity": "current order qty, current order size, current lot size",
    "current_order_up_to": "current par, current par level",
    "supplier": "vendor, supplier id, vendor id, supplier code, vendor code, supplier name, vendor name, lieferant",
}
SYNONYMS = {name: words.split(", ") for name, words in _SYNONYMS.items()}
"""The sure spellings of each column, the surest first."""

PERIODIC_DEMAND = [
    "usage",
    "consumption",
    "volume",
    "quantity",
    "qty",
    "sold",
    "unit sales",
    "sales qty",
    "forecast",
    "",
]
"""These mean demand only together with a period, as in "annual usage" or "units per week"."""

_FURTHER = {
    "item": "variant sku, seller sku, merchant sku, internal reference, default code, inventory id, material no, "
    "article code, article id, part code, part id, stock number, stock no, item ref, product ref, reference, ref, "
    "lineitem sku, line item sku, system id, custom sku, product variant sku, "
    "no, plu, barcode, ean, upc, gtin, asin, handle, index",
    "description": "item description, product description, material description, article description, desc, "
    "lineitem name, line item name, menu item, "
    "item desc, bezeichnung, artikelbezeichnung, beschreibung, kurztext, materialkurztext, "
    "title, product title, display name",
    "supplier": "supplier no, supplier number, vendor no, vendor number, supplier account, vendor account, "
    "preferred vendor, preferred supplier, default supplier, primary supplier, primary vendor, main supplier, "
    "lieferantennummer, lieferanten nr, kreditor, fournisseur, proveedor, default vendor, default vendor name",
    "unit_cost": "last cost, last purchase price, last direct cost, landed cost, std cost, net cost, purchasing price, "
    "vendor price, supplier cost, vendor cost, unit cost price, current cost, default purchase price, ek, "
    "purchases unit price, einstandspreis, supply price, default unit cost, default cost, purchase rate, "
    "last purchase rate, prix d achat, precio de compra, prezzo di acquisto, inkoopprijs",
    "terms": "terms code, payment terms code, payment conditions, zahlungskonditionen, konditionen",
    "cost_of_money": "capital cost rate, overdraft rate, kapitalkosten, kalkulationszins",
    "spoilage": "waste rate, shrink rate, shrinkage rate, wastage rate",
    "shelf_life_days": "product shelf life, total shelf life, max shelf life, maximum shelf life, life, expiry, "
    "to expiry, until expiry, best before, use by, mhd, mindesthaltbarkeit",
    "min_order": "min qty, minimum qty, min quantity, minimum quantity, min ord qty, min purchase qty, "
    "minimum purchase quantity, minimum purchase, min purchase, min buy, minimum buy, order minimum, order min, "
    "min order size, minimum order size, min lot size, minimum lot size, min po qty, min reorder qty, "
    "minimum reorder quantity, mindestmenge, mindestabnahme, mindestabnahmemenge, mindestlosgroße, mbm",
    "min_order_value": "minimum order value, mov, min spend, minimum spend, minimum purchase value, min po value, "
    "mindestbestellwert",
    "max_order": "max lot size, maximum lot size, max order size, maximum order size, order maximum, "
    "max purchase qty, maximum purchase quantity, hochstbestellmenge",
    "pack_size": "multiple, multiples, order multiples, multiple qty, qty multiple, quantity multiple, "
    "order increment, order qty multiple, purchase multiple, rounding, rounding value, rounding qty, spq, "
    "standard pack, bestellvielfaches, gebindegroße, rundungswert",
    "lead_time_days": "vendor lead time, purchase lead time, delivery lead time, planned delivery time, lead, "
    "lead time calculation, wiederbeschaffungszeit",
    "on_hand": "stock, in stock, stock on hand, on hand qty, on hand quantity, qty on hand, quantity on hand, qoh, "
    "soh, current stock, stock level, stock qty, stock quantity, qty in stock, quantity in stock, inventory, "
    "current inventory, "
    "inventory on hand, on hand inventory, inventory level, inventory qty, inventory quantity, variant inventory qty, "
    "closing stock, bestand, lagerbestand, physical stock, actual qty",
    "reserved": "reserved qty, reserved quantity, qty reserved, quantity reserved, reserved stock, committed, "
    "committed qty, committed quantity, qty committed, quantity committed, committed stock, allocated, allocated qty, "
    "allocated quantity, qty allocated, quantity allocated, allocated stock, qty on sales order, on sales order, "
    "reserviert, reservierter bestand",
    "available": "qty available, available qty, available stock, available quantity, quantity available, "
    "stock available, available to sell, free, free stock, free qty, free quantity, free to use, "
    "free to use quantity, verfugbar, verfugbarer bestand, frei verwendbar",
    "expires_on": "expiry date, expiration date, exp date, expires, expires at, expiry, expiration, best before, "
    "best before date, best by, bbd, use by, use by date, sell by, sell by date, mhd, mindesthaltbarkeitsdatum, "
    "verfallsdatum, ablaufdatum, dlc",
    "due_on": "expected delivery date, expected delivery, eta, due date, delivery date, expected date, expected on, "
    "expected arrival, expected arrival date, arrival date, expected receipt date, next delivery, next delivery date, "
    "scheduled date, promised date, required by, po due date, liefertermin, lieferdatum",
    "max_stock": "maximum stock, max stock level, maximum stock level, max level, maximum level, max inventory, "
    "maximum inventory, max on hand, max stock qty, shelf capacity, hochstbestand, maximalbestand",
    "status": "item status, product status, article status, lifecycle, lifecycle status, artikelstatus",
    "active": "is active, enabled, is enabled, aktiv, can be purchased",
    "discontinued": "is discontinued, inactive, is inactive, archived, is archived, disabled, blocked, "
    "purchasing blocked, obsolete, gesperrt",
    "preferred": "is preferred, primary, is primary, is default, hauptlieferant",
    "location": "store, warehouse, branch, site, outlet, shop, store name, store id, store code, store number, "
    "warehouse name, warehouse code, warehouse id, location name, location code, location id, filiale, standort, lager",
    "supplier_item": "supplier sku, vendor sku, supplier item code, supplier item no, supplier item number, "
    "vendor item, vendor item no, vendor item number, vendor item code, supplier part no, supplier part number, "
    "vendor part no, vendor part number, supplier product code, vendor product code, supplier article number, "
    "lieferantenartikelnummer, default vendor code",
    "category": "product category, item category, item group, product group, department, warengruppe, kategorie",
    "statement_day": "statement date, statement cut off, statement closing day, billing day, billing cut off, "
    "invoice cut off, abrechnungstag",
    "tax_rate": "vat, vat rate, gst, gst rate, hst, hst rate, tax, sales tax, sales tax rate, mwst, mwst satz, "
    "mehrwertsteuer, mehrwertsteuersatz, ust, ust satz, umsatzsteuer, steuersatz, tva, taux tva, taux de tva, iva, "
    "aliquota iva, btw, btw tarief, moms",
    "price_includes_tax": "price includes vat, price includes gst, prices include tax, prices include vat, "
    "tax included, vat included, gst included, tax inclusive, vat inclusive, gst inclusive",
    "cost_includes_tax": "cost includes vat, cost includes gst, costs include tax, costs include vat",
    "trade_discount": "trade disc, supplier discount, vendor discount, purchase discount, line discount, "
    "list discount, discount off list, off list, off invoice discount, dealer discount, wholesale discount, rabatt, "
    "rabattsatz, handlerrabatt, lieferantenrabatt, remise",
    "rebate": "rebate rate, supplier rebate, vendor rebate, volume rebate, retro, retro discount, "
    "retrospective discount, jahresbonus, ruckvergutung, ristourne",
    "valid_from": "price valid from, effective from, effective date, price from date, price start date, "
    "start date, starting date, date start, validity start, gultig ab, gultig von",
    "valid_to": "valid until, valid till, valid upto, valid up to, valid through, price valid to, price valid until, "
    "effective to, effective until, price end date, end date, ending date, date end, validity end, gultig bis",
    "free_delivery_value": "free delivery, free delivery above, free delivery over, free delivery from, "
    "free delivery threshold, free delivery minimum, free shipping above, free shipping over, free shipping from, "
    "free shipping threshold, free shipping minimum, free freight, free freight above, free freight minimum, "
    "free freight threshold, prepaid freight minimum, carriage paid, carriage paid above, carriage paid value, "
    "carriage paid order, frei haus ab, frachtfrei ab, versandkostenfrei ab, frachtfreigrenze, franco, franco de port",
    "supplier_credit_limit": "credit limit, vendor credit limit, credit line, account limit, trade credit limit, "
    "kreditlimit, kreditlinie",
    "order_days": "order weekdays, bestelltage",
    "on_order": "on order qty, on order quantity, qty on order, quantity on order, stock on order, open orders, "
    "open order qty, open po, open po qty, on po, qty on po, on purchase order, incoming, incoming qty, inbound, "
    "qty on purch order, qty on purchase order, "
    "in transit, bestellt, bestellbestand, offene bestellungen",
    "currency": "currency code, curr, ccy, cur, cost currency, price currency, purchase currency, wahrung, devise, "
    "moneda",
    "price_unit": "price basis, price qty, price quantity, price unit qty, pricing unit, cost basis qty, "
    "preiseinheit, pe, peinh",
    "discount_percent": "discount, cash discount, early payment discount, prompt payment discount, payment discount, "
    "settlement discount, terms discount, disc, skonto, skontosatz, skontoprozent",
    "discount_days": "cash discount, discount period, discount within, disc, skonto, skontotage, skontofrist, "
    "early payment discount, settlement discount",
    "net_days": "due, net due, due in, payment, credit, payment due, netto, nettotage, nettofrist, to pay",
}
FURTHER = {name: words.split(", ") for name, words in _FURTHER.items()}
"""Looser spellings. They rank below `SYNONYMS`, and such a column is carried to the output as well as read."""
FURTHER_DEMAND = [
    *("quantity sold", "qty sold", "sold qty", "sold quantity", "sales quantity", "sales volume", "net sold"),
    *("total sold", "items sold", "total demand", "total usage", "usage qty", "usage quantity", "issued", "shipped"),
    *("qty shipped", "qty issued", "used", "qty used", "consumed", "absatz", "verbrauch", "menge", "sales velocity"),
    *("usage value", "consumption value", "demand value", "usage cost", "spend", "cogs", "net items sold"),
]
"""Looser spellings that, like `PERIODIC_DEMAND`, mean demand only together with a period."""
DESCRIBING = ["item name", "product name", "name", "product", "article", "artikel"]
"""These are the description where another column is the item's code."""
PREFIXES = ("supplier", "vendor", "purchase", "purchasing", "item", "product", "variant", "default")
"""Words before a buying rule that do not change it, as in "Supplier MOQ"."""
QUALIFIERS = (
    "excl",
    "ex",
    "excluding",
    "vat",
    "gst",
    "tax",
    "netto",
    "fob",
    "cif",
    "exw",
    "est",
    "estimated",
    "actual",
)
"""Words that do not change which column is meant, as in "Unit cost (excl. VAT)"."""
DATES = [
    *("date", "day", "week", "month", "period", "year month", "week starting", "week ending", "timestamp", "datetime"),
    *("order date", "invoice date", "sale date", "sales date", "posting date", "transaction date", "ship date"),
    *("document date", "date sold", "created at", "datum", "belegdatum", "buchungsdatum", "fecha", "monat", "woche"),
    *("business date", "sent date", "date created", "created on", "created", "txn date", "trans date", "date time"),
    *("week start", "week end", "week commencing", "month ending", "period end", "period start", "completed at"),
    *("dato", "salgsdato", "data", "jour", "mois", "semaine", "mes", "semana", "mese", "maand", "pvm", "paivamaara"),
]
"""The headers that make a table one of dated lines, if its items are repeated. The surest come first."""
QUANTITIES = [
    "quantity refund",  # WooCommerce's "Quantity (- Refund)"
    *("quantity", "qty", "units", "units sold", "quantity sold", "qty sold", "sold", "sold qty", "sales qty"),
    *("sales quantity", "unit sales", "net quantity", "net items sold", "items sold", "lineitem quantity", "demand"),
    *("pieces", "pcs", "count", "usage", "quantity ordered", "order quantity", "order qty", "shipped", "qty shipped"),
    *("qty ordered", "ordered quantity", "item quantity", "item qty", "product quantity", "product qty", "line qty"),
    *("line item quantity", "quantity net", "stock qty", "qty change", "quantity change", "actual qty", "qty out"),
    "out qty",
    *("product uom qty", "qty invoiced", "invoiced quantity", "qty delivered", "delivered quantity", "quantity done"),
    *("menge", "anzahl", "stuck", "absatz", "quantite", "cantidad"),
    *("qte", "unidades", "quantita", "qta", "quantidade", "aantal", "antal", "antall", "mængde", "mengde", "maara"),
]
"""The headers of the units sold in sales records, the surest first."""

_UNCLEAR = {
    "unit price, price, preis": ("unit_cost", "price"),
    "list price, rrp, msrp, variant price, regular price, default price, sales unit price": ("price",),
    "cost, kosten": ("unit_cost",),
    "interest, interest rate": ("cost_of_money", "interest_charged", "interest_earned"),
    "shortage cost, stockout cost": ("backorder_cost", "lost_sale_cost"),
    "decay rate, deterioration rate": ("decay_scale", "spoilage"),
    "credit period, credit, payment": ("terms", "customer_credit_days"),
    "lot size, order quantity, order qty, reorder qty, reorder quantity": ("current_order_quantity", "pack_size"),
    "minimum order amount, min order amount": ("min_order_value", "min_order"),
    "sales, usage, consumption, forecast, sold, qty sold, quantity sold, net sales, menge, absatz, verbrauch": (
        "demand",
    ),
    "demand std, demand stdev, demand std dev, demand standard deviation, sales sd, sales std, std dev demand": (
        "demand_sd",
    ),
    "delivery charge, delivery fee, cost per delivery, freight charge, lieferkosten": ("delivery_cost", "order_cost"),
    "delivery day, delivery weekdays, delivers on, liefertage": ("delivery_days",),
    "minimum delivery value, minimum delivery, min delivery": ("min_delivery_value",),
    "par, par level, par stock": ("current_order_up_to", "max_stock"),
    "fill rate": ("min_fill_rate",),
}
UNCLEAR = {word: names for words, names in _UNCLEAR.items() for word in words.split(", ")}
"""Headers that are not read, since they could mean several columns or lack a period, and what they might be."""


def spellings_of(name: str) -> list[str]:
    """Return all other headers of one of our columns, the surest first."""
    return [*SYNONYMS.get(name, []), *FURTHER.get(name, [])]
