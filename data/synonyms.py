"""What buyers and their programs call our columns. Units, currencies and periods are taken off before the look-up."""

_SYNONYMS = {
    "item": "sku, sku id, sku code, sku number, sku no, item id, item code, item number, item no, product id, "
    "product code, product number, product no, part number, part no, article number, article no, material number, "
    "stock code, artikelnummer, artikel nr, art nr, id, code, material, article, artikel, part, product, item name, "
    "product name, name",
    "demand": "demand rate, demand quantity, demand qty, demand forecast, forecast demand, bedarf, nachfrage",
    "unit_cost": "cost per unit, cost per item, cost each, item cost, product cost, purchase cost, unit purchase cost, "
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
    "interest_charged": "cost of capital, borrowing rate, interest paid, interest payable, interest charged rate, wacc",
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
    "pack_size": "order multiple, case pack, case size, pack quantity, pack qty, units per case, units per pack, "
    "lot multiple, verpackungseinheit",
    "price_breaks": "quantity breaks, quantity discounts, staffelpreise",
    "lead_time_days": "supplier lead time, delivery time, lieferzeit",
    "volume": "unit volume, space",
    "current_order_quantity": "current order qty, current order size, current lot size",
    "supplier": "vendor, supplier id, vendor id, supplier code, vendor code, supplier name, vendor name, lieferant",
}
SYNONYMS = {name: words.split(", ") for name, words in _SYNONYMS.items()}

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
COMPOUNDS = {"jahresbedarf": "annual demand", "monatsbedarf": "monthly demand", "wochenbedarf": "weekly demand"}

_UNCLEAR = {
    "unit price, price each, list price, preis": ("unit_cost", "price"),
    "cost": ("unit_cost", "order_cost"),
    "interest, interest rate": ("interest_charged", "interest_earned"),
    "shortage cost, stockout cost": ("backorder_cost", "lost_sale_cost"),
    "decay rate, deterioration rate": ("decay_scale", "spoilage"),
    "credit period, credit, payment": ("terms", "customer_credit_days"),
    "lot size, order quantity, order qty": ("current_order_quantity", "pack_size"),
    "sales, usage, consumption, forecast": ("demand",),
    "fill rate": ("min_fill_rate",),
}
UNCLEAR = {word: names for words, names in _UNCLEAR.items() for word in words.split(", ")}

MONTHS = [
    *("jan january januar", "feb february februar", "mar march marz mrz", "apr april", "may mai", "jun june juni"),
    *("jul july juli", "aug august", "sep sept september", "oct october okt oktober", "nov november"),
    "dec december dez dezember",
]
