"""Numbers as people read them."""

import math
from typing import Any

_MOST_DECIMALS = 6
# Between these two, an amount of money gets two digits that matter, since cents would hide most of it.
_NEGLIGIBLE_MONEY = 5e-5
_SMALL_MONEY = 0.1


def _with_digits(value: float, digits: int) -> str:
    """Write `digits` that matter, but the whole part in full, never a power of ten, and nothing below a millionth."""
    if not math.isfinite(value):
        return str(value)
    exponent = math.floor(math.log10(abs(value) or 1))
    decimals = max(0, digits - 1 - exponent)
    decimals = min(decimals, _MOST_DECIMALS)
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float) -> str:
    """Write a number with about four digits that matter.

    >>> amount(1234567.8), amount(304.0468), amount(24.0), amount(0.012345), amount(-4.5e-13)
    ('1,234,568', '304', '24', '0.01235', '0')
    """
    return _with_digits(value, 4)


def figure(value: Any) -> str:
    """Write a number with about six digits that matter. Text stays as it is."""
    return value if isinstance(value, str) else _with_digits(value, 6)


def money(value: float) -> str:
    """Write an amount of money to the cent, or a small one with two digits that matter."""
    if _NEGLIGIBLE_MONEY <= abs(value) < _SMALL_MONEY:
        return _with_digits(value, 2)
    return f"{value:z,.2f}"


def percent(share: float) -> str:
    """Write a fraction as a percentage."""
    return f"{amount(100 * share)}%"


def about(units: float) -> str:
    """Write units without more digits than a buyer wants."""
    return amount(round(units, 0 if units >= 10 else 1))
