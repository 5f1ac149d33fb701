"""The words that `units` knows, in lower case and without accents."""

import re
from typing import TypeVar

from ..calendar import DAYS_A_YEAR

Meaning = TypeVar("Meaning")
_MONTH = DAYS_A_YEAR / 12
_QUARTER = DAYS_A_YEAR / 4


def _by_word(words_by_meaning: dict[Meaning, str]) -> dict[str, Meaning]:
    """Turn a table of each meaning's words into one of each word's meaning."""
    return {word: meaning for meaning, words in words_by_meaning.items() for word in words.split()}


def _words(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Time
PERIODS = _by_word(
    {
        1 / 24: "hour hours hourly hr hrs stunde stunden heures horas",
        1.0: "day days daily tag tage tagen taglich jour jours dia dias giorni dagen",
        7.0: "week weeks weekly wk wks woche wochen wochentlich semaine semaines semana semanas semanal",
        14.0: "fortnight fortnights fortnightly",
        _MONTH: "month months monthly mo mos mth mths mnth monat monate monaten monatlich mois mes meses mensual pcm",
        _QUARTER: "quarter quarters quarterly qtr qtrs quartal",
        DAYS_A_YEAR / 2: "semiannual semiannually halbjahr",
        DAYS_A_YEAR: "year years yearly annual annually annualized annualised annum yr yrs pa jahr jahre jahrlich "
        "annee annuel annuelle ano anual",
    }
)
"""The days in each period."""
SHORT_PERIODS = {"h": 1 / 24, "d": 1.0, "w": 7.0, "m": _MONTH, "y": DAYS_A_YEAR}
"""These are periods only after a number, or where a unit must stand."""
USUAL_PERIODS = (1.0, 7.0, _MONTH, _QUARTER, DAYS_A_YEAR)
MONTHS = [
    "jan january januar",
    "feb february februar",
    "mar march marz mrz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
]
MONTH_NUMBERS = {word: number for number, words in enumerate(MONTHS, 1) for word in words.split()}
PARTS_OF_YEAR = _by_word({_MONTH: " ".join(MONTHS), _QUARTER: "q1 q2 q3 q4", DAYS_A_YEAR / 2: "h1 h2"})
"""The days in each named part of a year."""
YEAR_LABEL = re.compile(r"(?:fy|cy)?(?:199\d|20[0-4]\d)|(?:fy|cy)\d\d")  # 2025, fy2025, fy25
RECENT = _words("last past prior previous prev trailing rolling next letzte letzten")
WORKING = _words("working business work trading")
OPEN_PERIODS = _words(
    "ytd mtd qtd wtd ptd biweekly bimonthly biannual season seasonal lifetime alltime since cumulative minutes shift"
)
"""These name a period without saying how long it is, or one that cannot be made a year."""
AVERAGE = _words("avg average mean ave")

# Amounts
NUMBERS: dict[str, float] = {
    "one": 1,
    "two": 2,
    "three": 3,
    "four": 4,
    "five": 5,
    "six": 6,
    "seven": 7,
    "eight": 8,
    "nine": 9,
    "ten": 10,
    "eleven": 11,
    "twelve": 12,
    "thirteen": 13,
    "thirty": 30,
    "sixty": 60,
    "ninety": 90,
    "thousand": 1e3,
    "mille": 1e3,
}
FACTORS = _by_word(
    {
        1e2: "hundreds 100s",
        1e3: "000 000s 1000s thousands thousand tsd",
        1e6: "millions million mio",
        0.01: "cents cent pence",
    }
)
"""What every number of a column is to be multiplied by."""
LOTS = _by_word({12.0: "dozen dozens doz dz dzn dutzend", 100.0: "hundred", 2.0: "pair pairs"})
"""The units that are counted as one."""
PERCENT = _words("percent pct percentage prozent")
PER = ("per", "pro", "je", "por", "par", "every")

# What is counted
PIECE = "unit"
PIECES = _words("units pcs pieces stuck stk each eaches ea")
SINGLE_PIECES = _words("unit item items piece pc pce st")
"""These are also parts of names, as in "unit cost"."""
PURCHASE_UNIT = "purchase unit"
"""Whatever is bought as one, as a column such as "Purchase UoM" names it."""
CONTAINERS = _by_word(
    {
        PURCHASE_UNIT: "purchaseunit",
        "case": "case cases cs",
        "box": "box boxes bx",
        "carton": "carton cartons ctn ctns karton kartons",
        "pack": "pack packs pk pkg package packages packet packets ve vpe gebinde",
        "outer": "outer outers",
        "bag": "bag bags sack sacks",
        "tray": "tray trays",
        "crate": "crate crates kiste kisten",
        "bundle": "bundle bundles",
        "drum": "drum drums",
        "roll": "roll rolls reel reels",
        "layer": "layer layers",
        "pallet": "pallet pallets plt palette paletten",
        "container": "container containers truckload truckloads",
    }
)
CASES = ("case", "box", "carton", "pack", "outer")
"""An export that gives the size of only one of these uses the words for the same thing."""
OTHER_CONTAINERS = _by_word(
    {
        "case": "cse cas caisse caisses caja cajas cassa colis kasten",
        "box": "boite boites doos scatola scatole schachtel schachteln caixa",
        "carton": "crt kt kart krt cartone cartoni",
        "pack": "pck pkt pak pac pks inner packung packungen paket pakete paquet paquets paquete paquetes confezione",
        "bag": "bg sac sacs saco sacos sacco beutel zak",
        "sleeve": "sleeve sleeves",
        "pallet": "pal palet",
    }
)
OTHER_PIECES = _words(
    """ct count single singles nos stueck stucke unite unites unidad unidades ud uds un pz pezzo pezzi pieza piezas stuk
    stuks bottle bottles btl can cans tin tins jar jars flasche flaschen dose dosen"""
)
"""These two are known in the cell of a pack or a unit. In a header they may mean something else."""
MEASURES = _by_word(
    {
        "kg": "kg kgs kilo kilos kilogram kilograms",
        "g": "g gram grams gramm",
        "t": "t tonne tonnes tonnen",
        "lb": "lb lbs",
        "oz": "oz ounce ounces",
        "l": "l ltr litre litres liter liters",
        "ml": "ml",
        "hl": "hl",
        "m3": "m3 cbm",
        "metre": "metre metres meter meters",
        "m2": "m2 sqm",
        "gallon": "gal gallon gallons",
        "ton": "ton tons",
    }
)
SCALES = [
    {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": 0.45359237, "oz": 0.45359237 / 16},
    {"l": 1.0, "ml": 1e-3, "hl": 100.0, "m3": 1e3},
]
"""Measures that convert into each other. Tons and gallons differ from country to country."""

# Money where units might be expected
VALUE = _words("value wert cost")
"""These mean money beside other words, as in "usage value"."""
MONEY = _words("revenue turnover umsatz spend cogs")
"""These mean money even by themselves."""
AT_COST = _words("usage consumption spend cogs cost purchases verbrauch")
"""With these, an amount of money is at cost, not at selling prices."""

# Other words
HARMLESS = _words(
    """order orders delivery shipment po setup batch line invoice sku product supplier vendor net netto gross brutto
    excl ex exc excluding incl inc including vat tax gst mwst duty freight fob cif exw ddp dap landed standard std
    actual actuals est estimate estimated approx forecast forecasted plan planned budget expected current new latest
    total all base qty quantity count number no of the a an at and for to over on with without calendar fixed rate
    share fraction decimal value cost price sales sold demand usage stock min max minimum maximum optional required
    purchase buy sell retail local store shop warehouse company contract list menge hand use"""
)
"""These may stand in brackets or after "per" without being a unit."""
SAME = {"costs": "cost", "prices": "price"}
"""Words of a name that are read as another."""

# What is rewritten before the words are read
_GERMAN_PERIODS = {"jahres": "annual", "monats": "monthly", "wochen": "weekly", "tages": "daily"}
_GERMAN_NOUNS = {"bedarf": "demand", "verbrauch": "usage", "absatz": "sold", "menge": "quantity"}
COMPOUNDS = {
    f"{start}{end}": f"{period} {noun}"
    for start, period in _GERMAN_PERIODS.items()
    for end, noun in _GERMAN_NOUNS.items()
}
"""Single words that stand for two, such as "jahresbedarf" for "annual demand"."""
COMPOUNDS |= dict.fromkeys(["workdays", "workday", "arbeitstage", "werktage", "weekdays"], "working days")
COMPOUNDS |= dict.fromkeys(["ltm", "ttm", "ly", "py", "vorjahr"], "last year")
PHRASES = [
    (r"\b[lr](\d+)([dwm])\b", r"last \1 \2"),  # L12M, R13W
    (r"\b(?:half|semi)[ -](?:year(?:ly)?|annual(?:ly)?)\b", "semiannual"),
    (r"\bbi[ -](?=weekly|monthly|annual)", "bi"),
    (r"\b(?:(?:year|quarter|month|week)[ -])?to[ -]date\b|\b(?:this|current) (?:year|quarter|month|week)\b", "ytd"),
    (r"\ball[ -]time\b", "alltime"),
    (r"\bcalendar (?=day)", ""),
    (r"(?:^|(?<=per )|(?<=\())purchase (?:units?|uom)(?=\)|$)", "purchaseunit"),
    (r"(?<=^current )par\b|^par(?=\W*(?:level|stock|qty|\(|$))", "parlevel"),  # elsewhere the French for "per"
    (r"\bper (?:gross|gro)\b", "per 144"),
    (r"\bper c\b(?! ?\w)", "per 100"),  # the Roman numeral
    (r"\bper cent\b", "percent"),
    (r"\b(?:x|times) ?1[,.]?000\b", "thousands"),
    (r"\b(last|past|per|pro|sales|sold|demand|usage|qty)(?=\d)", r"\1 "),  # last30
    (r"\b(?!0+s\b|10+s\b)(\d+)(?=[a-z])", r"\1 "),  # 30days, but not 000s or 100s
    (r"\(s\)", "s"),
]
"""Patterns that are replaced in turn."""
