"""Call a user's function of the model, with a clear message for each usual slip."""

import contextlib
import difflib
import logging
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from .quadrature import Expr

Function = Callable[[Any], Any]
_SLIPS = {
    r"to bool|Boolean context": "it tests a value with if, max(), min(), and, or, or a chained comparison. A formula "
    "is written once for all values: give each branch a case of its own with when=, and list relations as [a <= b, "
    "b <= c]",
    r"to (?:float|int) is disabled|as an integer|ufunc|no callable": "it uses math or numpy, or needs a plain number. "
    "Write pyo.exp, pyo.log and pyo.sqrt, after 'import pyomo.environ as pyo'",
    r"No value for|uninitialized|is currently set to an invalid value": "it asks for a value. A formula is written "
    "once for all values: use m.NAME itself, without value()",
    r"unsupported operand type\(s\) for \^": "it uses ^. Write a power as **",
}


class NotYet(Exception):
    """An output uses one that is declared after it."""


def explain_slip(error: Exception, source: str, names: list[str]) -> InputError:
    text = " ".join(str(error).split())
    if isinstance(error, AttributeError) and (unknown := re.search(r"has no attribute '(\w+)'", text)):
        same = [name for name in names if name.lower() == unknown[1].lower()]
        near = same or difflib.get_close_matches(unknown[1], names, 1, 0.5)
        advice = f"did you mean '{near[0]}'?" if near else f"it has {', '.join(names)}"
        if re.search("Model|Block|Parameters", text):
            return InputError(f"{source}: the model has no '{unknown[1]}'; {advice}")
    advice = next((advice for slip, advice in _SLIPS.items() if re.search(slip, text)), "")
    return InputError(f"{source} cannot be built: {advice or text}" + f" ({type(error).__name__})" * (not advice))


@contextlib.contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs an error before it raises it, and ours is the better message."""
    log = logging.getLogger("pyomo.core")
    log.addFilter(below_errors := lambda record: record.levelno < logging.ERROR)
    try:
        yield
    finally:
        log.removeFilter(below_errors)


def call(function: Function, m: Any, source: str, names: list[str], later: tuple[str, ...] = ()) -> Any:
    """A user's function of the model. `later` are the names that the model does not have yet."""
    try:
        with quiet_pyomo():
            return function(m)
    except Exception as error:
        if isinstance(error, AttributeError) and any(f"attribute '{name}'" in str(error) for name in later):
            raise NotYet from error
        raise explain_slip(error, source, names) from error


def as_formula(made: Any, source: str) -> Expr:
    if made is None:
        raise InputError(f"{source} returns nothing; end it with 'return' and its formula")
    is_pyomo = hasattr(made, "is_numeric_type") and made.is_numeric_type() and not made.is_indexed()
    if isinstance(made, bool) or not (is_pyomo or isinstance(made, int | float | np.number)):
        raise InputError(f"{source} must return one formula, not {type(made).__name__}; relations belong in when=")
    return made
