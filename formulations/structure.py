"""What makes two cases the same Pyomo model, differing only in their parameters' values."""

from dataclasses import astuple, dataclass, fields
from enum import IntEnum

import numpy as np


class Decay(IntEnum):
    NONE = 0  # also where the stock is gone before decay starts
    FROM_DELIVERY = 1
    DELAYED = 2


class Pricing(IntEnum):
    FIXED = 0
    LINEAR = 1
    ELASTIC = 2


class Moment(IntEnum):
    """Where a day, less the customers' credit, falls in the cycle."""

    AFTER_STOCK = 0  # or never
    BEFORE_DELIVERY = 1
    WHILE_FRESH = 2
    WHILE_DECAYING = 3


@dataclass(frozen=True)
class Structure:
    """`due` places the payment, and `late` the start of the second interest rate."""

    shaped: bool
    stock_effect: bool
    decay: Decay
    shortage: bool
    pricing: Pricing
    decides_credit: bool
    incremental: bool
    due: Moment
    late: Moment

    @staticmethod
    def encode(**parts: np.ndarray) -> np.ndarray:
        """One whole number for each case, from arrays named as the fields."""
        return np.sum([np.asarray(parts[f.name], dtype=int) << 2 * i for i, f in enumerate(fields(Structure))], axis=0)

    @classmethod
    def decode(cls, code: int) -> "Structure":
        kinds = astuple(cls(False, False, Decay.NONE, False, Pricing.FIXED, False, False, Moment(0), Moment(0)))
        return cls(*(type(kind)((code >> 2 * i) & 3) for i, kind in enumerate(kinds)))
