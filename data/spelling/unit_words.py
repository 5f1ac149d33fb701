"""The words that `units` knows, in lower case and without accents."""

import re
from typing import TypeVar

T = TypeVar("T")
DAYS_A_YEAR = 365.0
_MONTH, _QUARTER = DAYS_A_YEAR / 12, DAYS_A_YEAR / 4


def _each(meanings: dict[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


def _all(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Time
PERIODS = _each(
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
SHORT_PERIODS = {"h": 1 / 24, "d": 1.0, "w": 7.0, "m": _MONTH, "y": DAYS_A_YEAR}
USUAL_PERIODS = (1.0, 7.0, _MONTH, _QUARTER, DAYS_A_YEAR)
MONTHS = [
    *("jan january januar", "feb february februar", "mar march marz mrz", "apr april", "may mai", "jun june juni"),
    *("jul july juli", "aug august", "sep sept september", "oct october okt oktober", "nov november"),
    "dec december dez dezember",
]
PARTS_OF_YEAR = _each({_MONTH: " ".join(MONTHS), _QUARTER: "q1 q2 q3 q4", DAYS_A_YEAR / 2: "h1 h2"})
YEAR_LABEL = re.compile(r"(?:fy|cy)?(?:199\d|20[0-4]\d)|(?:fy|cy)\d\d")
RECENT = _all("last past prior previous prev trailing rolling next letzte letzten")
WORKING = _all("working business work trading")
OPEN_PERIODS = _all(
    "ytd mtd qtd wtd ptd biweekly bimonthly biannual season seasonal lifetime alltime since cumulative minutes shift"
)
"""These name a period without saying how long it is, or one that cannot be made a year."""
AVERAGE = _all("avg average mean ave")

# Amounts
NUMBERS: dict[str, float] = dict(
    zip(
        re.findall(
            r"\w+", "one two three four five six seven eight nine ten eleven twelve thirteen thirty sixty ninety"
        ),
        (*range(1, 14), 30, 60, 90),
        strict=True,
    )
)
NUMBERS |= {"thousand": 1e3, "mille": 1e3}
FACTORS = _each(
    {
        1e2: "hundreds 100s",
        1e3: "000 000s 1000s thousands thousand tsd",
        1e6: "millions million mio",
        0.01: "cents cent pence",
    }
)
LOTS = _each({12.0: "dozen dozens doz dz dzn dutzend", 100.0: "hundred", 2.0: "pair pairs"})
PERCENT = _all("percent pct percentage prozent")
PER = ("per", "pro", "je", "por", "par", "every")

# What is counted
PIECE = "unit"
PIECES = _all("units pcs pieces stuck stk each eaches ea")
SINGLE_PIECES = _all("unit item items piece pc pce st")
"""These are also parts of names, as in "unit cost"."""
CONTAINERS = _each(
    {
        "case": "case cases cs",
        "box": "box boxes bx",
        "carton": "carton cartons ctn ctns karton kartons",
        "pack": "pack packs pk pkg package packages packet packets ve vpe gebinde",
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
CASES = ("case", "box", "carton", "pack")
"""An export that gives the size of only one of these uses the words for the same thing."""
MEASURES = _each(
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
VALUE = _all("value wert cost")
MONEY = _all("revenue turnover umsatz spend cogs")
AT_COST = _all("usage consumption spend cogs cost purchases verbrauch")

HARMLESS = _all(
    """order orders delivery shipment po setup batch line invoice sku product supplier vendor net netto gross brutto
    excl ex exc excluding incl inc including vat tax gst mwst duty freight fob cif exw ddp dap landed standard std
    actual actuals est estimate estimated approx forecast forecasted plan planned budget expected current new latest
    total all base qty quantity count number no of the a an at and for to over on with without calendar fixed rate
    share fraction decimal value cost price sales sold demand usage stock min max minimum maximum optional required
    purchase buy sell retail local store shop warehouse company contract list menge hand use"""
)
"""These may stand in brackets or after "per" without being a unit."""
SAME = {"costs": "cost", "prices": "price"}
COMPOUNDS = {
    f"{start}{end}": f"{period} {name}"
    for start, period in {"jahres": "annual", "monats": "monthly", "wochen": "weekly", "tages": "daily"}.items()
    for end, name in {"bedarf": "demand", "verbrauch": "usage", "absatz": "sold", "menge": "quantity"}.items()
}
COMPOUNDS |= dict.fromkeys(["workdays", "workday", "arbeitstage", "werktage", "weekdays"], "working days")
COMPOUNDS |= dict.fromkeys(["ltm", "ttm", "ly", "py", "vorjahr"], "last year")
PHRASES = [
    (r"\b[lr](\d+)([dwm])\b", r"last \1 \2"),
    (r"\b(?:half|semi)[ -](?:year(?:ly)?|annual(?:ly)?)\b", "semiannual"),
    (r"\bbi[ -](?=weekly|monthly|annual)", "bi"),
    (r"\b(?:(?:year|quarter|month|week)[ -])?to[ -]date\b|\b(?:this|current) (?:year|quarter|month|week)\b", "ytd"),
    (r"\ball[ -]time\b", "alltime"),
    (r"\bcalendar (?=day)", ""),
    (r"\bper (?:gross|gro)\b", "per 144"),
    (r"\bper c\b(?! ?\w)", "per 100"),
    (r"\bper cent\b", "percent"),
    (r"\b(?:x|times) ?1[,.]?000\b", "thousands"),
    (r"\b(last|past|per|pro|sales|sold|demand|usage|qty)(?=\d)", r"\1 "),
    (r"\b(?!0+s\b|10+s\b)(\d+)(?=[a-z])", r"\1 "),
    (r"\(s\)", "s"),
]
