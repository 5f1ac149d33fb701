"""Headers in English, German, French, Spanish, Italian, Dutch and the Nordic languages, as `words_of` gives them."""

import re

from ....data.text.cells import key_of


def keys(words: str) -> frozenset[str]:
    """Return the keys of some spellings, which have commas between them."""
    return frozenset(map(key_of, words.split(",")))


# Statuses and flags
STATUS = "status|state|condition|disposition|stage|zustand|statut|etat|estado|situacion|stato|toestand|tila|tilstand"
TYPE = "type|kind|typ|art|tipo|nature|soort|tyyppi"
BEFORE_A_FLAG = re.compile(r"(?:(?:is|was|has been|has|already|fully|bereits|ist|est|deja|ya|es|gia|al|date) )+")
AFTER_A_FLAG = re.compile(r"(?: (?:flag|indicator|kennzeichen|kz|already|in full|y per n|yes per no|j per n|yn))+$")
DATE_OF_A_FLAG = re.compile(r" (?:on|at|date|am|datum|le|el|il|op)$")
ENDS = re.compile(r"cancel|void|delet|clos|paid|settled|refund|returned|block|storn|gesperrt|bezahlt|annul|anul|pa[gy]")
"""A date under such a flag is a yes. One under "Received" or "Inspection" is not."""
NO_FLAGS = keys("inspection, quality control, quality inspection, restricted, locked, quote, quotation, rfq, in")
"""As statuses these are clear, but a yes under them is not."""
COUNTABLE = keys("damaged, broken, defective, faulty, spoiled, spoilt, beschadigt, defekt, verdorben")
"""A 1 under these may be a yes, or one unit."""
AMOUNT = re.compile(r"\b(?:qty|quantity|units|stock|amount|total|menge|betrag|bestand|quantite|montant|cantidad)\b")

# Units
UNIT = keys(
    "unit, units, uom, u/m, um, unit of measure, unit of measurement, unit of measure code, uom code, uom name, "
    "unit code, unit name, unit type, measure, measuring unit, measurement unit, quantity unit, qty unit, qty uom, "
    "quantity uom, product uom, count unit, counted in, einheit, mengeneinheit, me, maßeinheit, unite, "
    "unite de mesure, udm, unidad, unidad de medida, unita, unita di misura, eenheid, enhet, enhed, yksikko, unidade"
)
_BOUGHT_IN = keys("order unit, order uom, purchase unit, purchase uom, po uom, bestelleinheit, einkaufseinheit")
_SOLD_IN = keys("sales unit, sales uom, selling unit, sold by, sold in, verkaufseinheit")
UNIT_IN = {"open-orders": _BOUGHT_IN, "prices": _BOUGHT_IN, "sales": _SOLD_IN, "forecast": _SOLD_IN}
"""By table, further headers of the row's unit. In another table they only describe the item."""
IN_BASE_UNIT = keys("stock qty, stock quantity, actual qty")
"""Beside a base unit, these quantities are in that."""
OWN_UNIT = keys("unit, uom, u/m, unit of measure, einheit, mengeneinheit, me, unite, unidad, unita, eenheid, enhet")
"""In the table of items, these and the next give the unit in which an item is planned."""
BASE_UNIT = keys(
    "stock uom, stock unit, stocking unit, base unit, base uom, base unit of measure, inventory uom, inventory unit, "
    "default unit of measure, basiseinheit, basismengeneinheit, lagereinheit"
)
FACTOR = keys(
    "conversion factor, uom conversion factor, conversion, factor, uom factor, qty per unit of measure, qty per uom, "
    "units per uom, umrechnungsfaktor, faktor, facteur de conversion, factor de conversion"
)
"""The units in one of the row's own unit, whatever that is."""
CONTENT = keys("inhalt, gebindegroße, colisage, pcb, unidades por caja, pezzi per collo")
"""The units in a pack, beside the headers that the table of items knows."""

# Columns that are not used
TELLING = re.compile(
    rf"\b(?:{STATUS}|flag|indicator|uom|sign|direction|reason|consign\w*|sample|internal|hold|dispute\w*)\b|status\b|"
    r"return|refund|void|cancel|revers|delete|block|quarantin|damage|reject|scrap|recall|drop ?ship|"
    r"storn|retour|sperr|annul|anula|bloq|devol|"
    r"availability|progress|quality|(?<!be)stand\b|verfugbarkeit"
)
"""Such a column may well change what a row means, if its cells differ."""
QUANTITY = re.compile(r"\b(?:qty|quantity|menge)\b")
OF_UNITS = re.compile(r"\b(?<!business )(?:unit|uom|unite|unidad|unita)\b|einheit|eenheid")
SIDES = keys(
    "debit, debits, dr, credit, credits, cr, in, out, money in, money out, paid in, paid out, income, receipts, "
    "deposits, withdrawals, inflow, outflow, soll, haben, einnahmen, ausgaben, eingang, ausgang, debe, haber, dare, "
    "avere, debet, kredit"
)
"""The headers of an account's two columns."""
AMOUNTS = re.compile(
    r"\b(?:price|prices|cost|costs|value|amount|total|subtotal|sum|net|gross|sales|revenue|balance|margin|profit|"
    r"discounts?|tax|taxes|taxable|vat|gst|tips?|fees?|rate|percent|weight|volume|days|age|aging|ageing|"
    r"qty|quantity|menge|commission|rating|mw st|steuer\w*|reorder|level|min|max|minimum|maximum|safety|"
    r"mwst|ust|steuer|rabatt|skonto|netto|brutto|umsatz|summe|prix|montant|tva|remise|precio|importe|iva|prezzo|"
    r"importo|prijs|bedrag|btw|pris|belopp|beløp|moms|hinta)\b|(?:preis|betrag|wert|kosten|gewicht)\b"
)
HARMLESS = re.compile(
    r"\b(?:e ?mail\w*|phone|fax|tax status|marketing|newsletter|"
    r"loyalty|member|printed|exported|synced|requires shipping|organic|"
    r"gender|weather|holiday|promo|promotion|temperature|abc|incoterms?|priority|itemization|ship (?:via|mode)|pocity|"
    r"vegan|risk|billing|shipping|address|street|city|town|zip|postcode|postal|province|county|country|region|"
    r"(?:ship|bill) to|time ?zone|telefon|adresse|straße|plz|ort|land|ville|pays|direccion|ciudad|indirizzo|adres)\b"
)
"""These say nothing of the row itself, even with yes and no, or beside a word such as "state"."""
NUMBERS = re.compile(
    r"\b(?:id|ids|uuid|guid|no|nr|num|number|code|ref|reference|sku|upc|ean|gtin|plu|barcode|line|row|pos|position|"
    r"index|idx|serial|register|till|terminal|table|seat|guests|covers|year|quarter|month|week|weekday|day|hour|time|"
    r"numero|codigo|codice|kasse|jahr|monat|woche|wochentag|uhrzeit|zeit|heure|hora|ora|tijd|tid)\b|(?:nummer|nr)\b"
)
NOTES = re.compile(
    r"\b(?:notes?|comments?|remarks?|memo|tags?|bin|shelf|rack|aisle|zone|area|location|warehouse|"
    r"notiz\w*|bemerkung\w*|kommentar\w*|anmerkung\w*|hinweis|lager\w*|remarques?|commentaires?|emplacement|"
    r"notas?|comentarios?|observaciones|ubicacion|almacen|opmerking\w*|notitie\w*|locatie|merknad|anteckning\w*)\b"
)
"""Free text and places."""
REMARKS = re.compile(
    r"(?:(?:event|deal|promotion|promo|price|row|line|record|internal|external|campaign) )?"
    r"(?:id|uuid|no|nr|number|code|ref|reference|index|name|title|notes?|comments?|remarks?|memo|details|text)|"
    r"(?:\w+ )?(?:description|by|e ?mail|phone|address|url|link)|(?:last )?(?:created|updated|modified)(?: \w+)?|"
    r"author|owner|user|contact|source|reason|notiz\w*|bemerkung\w*|kommentar\w*|bezeichnung|beschreibung|"
    r"remarques?|commentaires?|notas?|comentarios?|opmerking\w*"
)
"""Even in a table of rules, these only describe a row."""
NAMES = re.compile(
    r"\b(?:names?|description|desc|title|text|details|label|url|link|image|batch|lot|po|invoice|receipt|ticket|check|"
    r"document|order|transaction|item|product|article|part|variant|variation|option\d?|modifiers?|size|colou?r|brand|"
    r"manufacturer|origin|category|group|class|family|department|menu|customer|client|contact|supplier|vendor|payee|"
    r"company|account|bank|iban|bic|project|store|shop|site|branch|outlet|user|staff|employee|cashier|server|"
    r"salesperson|rep|buyer|author|by|channel|source|device|card|tender|method|payment|terms|carrier|currency|dining|"
    r"from|segment|shift|waiter|assigned|clerk|operator|agent|driver|manager|team|room|kellner|tisch|schicht|"
    r"service|date|created|updated|modified|"
    r"bezeichnung|beschreibung|artikel|charge|los|marke|hersteller|kategorie|\w*gruppe|kunde|lieferant|konto|filiale|"
    r"bediener|kassierer|verkaufer|mitarbeiter|benutzer|zahlungsart|zahlart|wahrung|beleg|bon|bestellung|\w*datum|"
    r"nom|libelle|designation|categorie|marque|fournisseur|magasin|vendeur|nombre|descripcion|lote|categoria|marca|"
    r"cliente|proveedor|tienda|vendedor|fecha|nome|descrizione|lotto|fornitore|data|naam|omschrijving|klant|"
    r"leverancier|partij|navn|namn|kund|kategori|butik|butikk|dato)\b"
)
"""Like those two, these matter only by their cells: yes and no under "Delivered by supplier", or "Quarantine"."""
OF_TIME_OR_BILLING = re.compile(r"\b(?:days|past|date|bill|billed|value|cost|price|no|id)\b")
"""Numbers under these are not what is left of a row."""
NO_DEADLINE = re.compile(
    r"\b(?:order|ordered|po|created|creation|entered|entry|posted|posting|document|invoice|bill|issued?|transaction|"
    r"received|count|counted|made|packed|mfg|manufactur\w*|production|updated|modified|changed|last|approv\w*|"
    r"inspect\w*|check\w*|time\w*)\b|"
    r"\b(?:batch|lot|charge|id|no|number|ref|reference|notes?|comments?)\b|"
    r"bestell|beleg|buchung|rechnung|erstellt|herstell|eingang|commande|fabrica|pedido"
)
"""Dates under these headers are no expiry, no day of delivery and no end."""
