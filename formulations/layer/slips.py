"""Call a user's function of the model, with a clear message for each usual slip."""

import contextlib
import difflib
import logging
import re
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from .pyomo_types import Block, Expr

Function = Callable[[Any], Any]
"""A user's function of the model."""

_SCIPY_ADVICE = (
    "it uses SciPy, which needs plain numbers. Write termlot.normal_cdf(z), termlot.normal_loss(z) and "
    "termlot.integral(f, a, b), and a density with pyo.exp"
)
_ADVICE_BY_PATTERN = {
    r"cannot be interpreted as an integer|sequence by non-int|indices must be integers": (
        "it needs a plain whole number, as range(m.n) does. m.n is one only if it is the length of a vector: "
        'declare Model(..., lengths={"length": "n"}). Or write the sum in closed form'
    ),
    r"to bool|Boolean context": (
        "it tests a value with if, max(), min(), and, or, or a chained comparison. A formula is written once for all "
        "values: give each branch a case of its own with when=, and list relations as [a <= b, b <= c]"
    ),
    r"to (?:float|int) is disabled|as an integer|ufunc|no callable": (
        "it uses math or numpy, or needs a plain number. "
        "Write pyo.exp, pyo.log and pyo.sqrt, after 'import pyomo.environ as pyo'"
    ),
    r"No value for|uninitialized|is currently set to an invalid value": (
        "it asks for a value. A formula is written once for all values: use m.NAME itself, without value()"
    ),
    r"units not compatible|units found in expression": (
        "units.convert needs an amount whose unit Pyomo knows and can convert, such as 30 * units.day or "
        "m.T * units.year. What is compared is converted without it"
    ),
    r"unsupported operand type\(s\) for \^": "it uses ^. Write a power as **",
}
"""The usual slips, by a pattern in the error that Pyomo, NumPy or Python raises for them."""

_MODEL_CLASSES = "Model|Block|Parameters"
"""A pattern for the classes of what a user's function is given, as an AttributeError names them."""

_LEAST_LIKENESS = 0.5
"""How like a mistyped name another must be to be suggested. It is low, since symbols are short."""


class NotYet(Exception):
    """An output uses one that is declared after it."""


def call(function: Function, m: Block, source: str, names: list[str], later: tuple[str, ...] = ()) -> Any:
    """Call a user's function of the model, and turn any error into one that explains the slip.

    `source` names the function in a message, and `names` are those that it may use. `later` are the names that the
    model does not have yet; using one raises `NotYet`.
    """
    try:
        with quiet_pyomo():
            return function(m)
    except Exception as error:
        if _asks_for_any(error, later):
            raise NotYet from error
        raise explain_slip(error, source, names) from error


def _asks_for_any(error: Exception, names: tuple[str, ...]) -> bool:
    """Say whether the error comes from using one of these names as an attribute."""
    if not isinstance(error, AttributeError):
        return False
    return any(f"attribute '{name}'" in str(error) for name in names)


def explain_slip(error: Exception, source: str, names: list[str]) -> InputError:
    """Return the error to show for one that a user's function raised, with advice if the slip is a usual one."""
    text = " ".join(str(error).split())
    if isinstance(error, AttributeError) and re.search(_MODEL_CLASSES, text):
        missing = re.search(r"has no attribute '(\w+)'", text)
        if missing:
            name = missing[1]
            return InputError(f"{source}: the model has no '{name}'; {advice_on_name(name, names)}")
    if any("scipy" in Path(frame.filename).parts for frame in traceback.extract_tb(error.__traceback__)):
        return InputError(f"{source} cannot be built: {_SCIPY_ADVICE}")
    if re.search(r"ufunc '(?:ndtr|erfc?)'|\b(?:ndtr|erfc?)\b", text):
        return InputError(f"{source} cannot be built: {_SCIPY_ADVICE}")
    for pattern, advice in _ADVICE_BY_PATTERN.items():
        if re.search(pattern, text):
            return InputError(f"{source} cannot be built: {advice}")
    return InputError(f"{source} cannot be built: {text} ({type(error).__name__})")


def advice_on_name(unknown: str, names: list[str]) -> str:
    """Suggest the name that differs only in letter case, or else the nearest. Without either, list them all."""
    matches = [name for name in names if name.lower() == unknown.lower()]
    if not matches:
        matches = difflib.get_close_matches(unknown, names, n=1, cutoff=_LEAST_LIKENESS)
    if matches:
        return f"did you mean '{matches[0]}'?"
    return f"it has {', '.join(names)}"


@contextlib.contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Keep Pyomo from logging errors. It logs one before it raises it, and ours is the better message."""

    def is_below_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    logs = [logging.getLogger(name) for name in ("pyomo.core", "pyomo.common.numeric_types")]
    for log in logs:
        log.addFilter(is_below_error)
    try:
        yield
    finally:
        for log in logs:
            log.removeFilter(is_below_error)


def as_formula(returned: Any, source: str) -> Expr:
    """Return what a user's function returned if it is one formula or number, and raise an error if not."""
    if returned is None:
        raise InputError(f"{source} returns nothing; end it with 'return' and its formula")
    is_pyomo = hasattr(returned, "is_numeric_type") and returned.is_numeric_type() and not returned.is_indexed()
    is_number = isinstance(returned, int | float | np.number) and not isinstance(returned, bool)
    if not (is_pyomo or is_number):
        raise InputError(f"{source} must return one formula, not {type(returned).__name__}; relations belong in when=")
    return returned
