"""The marks of money: ISO 4217 codes and the usual signs. termlot tells currencies apart, and never converts them."""

from collections.abc import Iterable

_CODES = """AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD
CDF CHE CHF CHW CLF CLP CNY COP COU CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF
GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL
LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG
QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS
UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG ZWL"""
CODES = frozenset(_CODES.split())

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP BRL UYU DOP JMD TTD BBD BSD BZD BMD FJD NAD XCD"
SIGNS = {
    "$": _DOLLARS,
    "US$": "USD",
    "A$": "AUD",
    "AU$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "S$": "SGD",
    "R$": "BRL",
    "NT$": "TWD",
    "MX$": "MXN",
    "€": "EUR",
    "£": "GBP EGP",
    "E£": "EGP",
    "₹": "INR",
    "¥": "JPY CNY",
    "￥": "JPY CNY",
    "円": "JPY",
    "元": "CNY TWD",
    "RMB": "CNY",
    "₩": "KRW",
    "원": "KRW",
    "₽": "RUB",
    "руб": "RUB",
    "₺": "TRY",
    "TL": "TRY",
    "₪": "ILS",
    "฿": "THB",
    "₫": "VND",
    "đ": "VND",
    "₦": "NGN",
    "₱": "PHP",
    "₴": "UAH",
    "грн": "UAH",
    "₸": "KZT",
    "₵": "GHS",
    "GH₵": "GHS",
    "₡": "CRC",
    "₲": "PYG",
    "৳": "BDT",
    "Tk": "BDT",
    "₾": "GEL",
    "₼": "AZN",
    "₮": "MNT",
    "₭": "LAK",
    "₨": "INR PKR LKR NPR",
    "Rs": "INR PKR LKR NPR",
    "Rp": "IDR",
    "RM": "MYR",
    "kr": "SEK NOK DKK ISK",
    "Fr": "CHF",
    "SFr": "CHF",
    "zł": "PLN",
    "Kč": "CZK",
    "Ft": "HUF",
    "lei": "RON MDL",
    "лв": "BGN",
    "R": "ZAR",
    "KSh": "KES",
    "USh": "UGX",
    "TSh": "TZS",
    "S/": "PEN",
    "SR": "SAR",
    "Dhs": "AED MAD",
    "CFA": "XAF XOF",
    "FCFA": "XAF XOF",
    "﷼": "SAR IRR",
    "ر.س": "SAR",
    "د.إ": "AED",
    "euro": "EUR",
    "euros": "EUR",
    "dollar": _DOLLARS,
    "dollars": _DOLLARS,
}
"""For each sign, the codes of the currencies that it can stand for."""


def _possible_codes(mark: str) -> set[str]:
    """Return the currencies that a sign can stand for. A code stands for itself."""
    return set(SIGNS.get(mark, mark).split())


def are_mixed(marks: Iterable[str]) -> bool:
    """Say whether the marks cannot all stand for one currency. "$" and "CAD" can."""
    meanings = [_possible_codes(mark) for mark in marks]
    return bool(meanings) and not set.intersection(*meanings)
