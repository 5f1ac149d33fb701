"""Numbers as people read them."""

import math
from typing import Any


def _decimals(value: float, digits: int) -> str:
    """`digits` that matter, but the whole part in full, never a power of ten, and nothing below a millionth."""
    if not math.isfinite(value):
        return str(value)
    text = f"{value:z,.{min(6, max(0, digits - 1 - math.floor(math.log10(abs(value) or 1))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float) -> str:
    """A number with about four digits that matter.

    >>> amount(1234567.8), amount(304.0468), amount(24.0), amount(0.012345), amount(-4.5e-13)
    ('1,234,568', '304', '24', '0.01235', '0')
    """
    return _decimals(value, 4)


def figure(value: Any) -> str:
    return value if isinstance(value, str) else _decimals(value, 6)


def money(value: float) -> str:
    return _decimals(value, 2) if 5e-5 <= abs(value) < 0.1 else f"{value:z,.2f}"


def percent(share: float) -> str:
    return f"{amount(100 * share)}%"
