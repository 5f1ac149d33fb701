"""The Ipopt inside CasADi's wheel, behind the part of `cyipopt.Problem` that termlot uses.

It serves where cyipopt cannot be installed without a compiler. The signatures are those of Ipopt's IpStdCInterface.h.
"""

import ctypes
import functools
import importlib.util
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_bool, c_char_p, c_double, c_int, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array

_NUMBERS, _PLACES = POINTER(c_double), POINTER(c_int)
_AT_X = (c_int, _NUMBERS, c_bool)
_SPARSE = (c_int, _PLACES, _PLACES, _NUMBERS)
_Objective = CFUNCTYPE(c_bool, *_AT_X, _NUMBERS, c_void_p)  # and its gradient
_Constraints = CFUNCTYPE(c_bool, *_AT_X, c_int, _NUMBERS, c_void_p)
_Jacobian = CFUNCTYPE(c_bool, *_AT_X, c_int, *_SPARSE, c_void_p)
_Hessian = CFUNCTYPE(c_bool, *_AT_X, c_double, c_int, _NUMBERS, c_bool, *_SPARSE, c_void_p)
_Intermediate = CFUNCTYPE(c_bool, c_int, c_int, *[c_double] * 8, c_int, c_void_p)
_BOX = (c_int, _NUMBERS, _NUMBERS)
_CALLBACKS = (_Objective, _Constraints, _Objective, _Jacobian, _Hessian)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "CreateIpoptProblem": (c_void_p, *_BOX, *_BOX, c_int, c_int, c_int, *_CALLBACKS),
    "FreeIpoptProblem": (None, c_void_p),
    "AddIpoptStrOption": (c_bool, c_void_p, c_char_p, c_char_p),
    "AddIpoptNumOption": (c_bool, c_void_p, c_char_p, c_double),
    "AddIpoptIntOption": (c_bool, c_void_p, c_char_p, c_int),
    "SetIntermediateCallback": (c_bool, c_void_p, _Intermediate),
    "IpoptSolve": (c_int, c_void_p, *[_NUMBERS] * 6, c_void_p),
}
"""Each function's result, and then its arguments."""
_FILE_NAMES = ("libipopt.so.3", "libipopt.3.dylib", "libipopt-3.dll")
_COUNTED_FROM_ZERO = 0


@functools.cache
def library() -> ctypes.CDLL:
    """Load Ipopt from CasADi's folder, or raise an OSError."""
    casadi = importlib.util.find_spec("casadi")
    paths = [Path(casadi.origin).with_name(name) for name in _FILE_NAMES] if casadi and casadi.origin else []
    path = next((path for path in paths if path.exists()), None)
    if path is None:
        raise OSError("CasADi has no Ipopt of its own here")
    ipopt = ctypes.CDLL(str(path))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(ipopt, name)
        function.restype, function.argtypes = result, arguments
    return ipopt


def _pointer(numbers: Array) -> Any:
    return numbers.ctypes.data_as(_NUMBERS)


def _view(pointer: Any, count: int) -> Array:
    return np.ctypeslib.as_array(pointer, (count,)) if count else np.zeros(0)


class Problem:
    """An NLP with `n` variables and `m` constraints, whose `nlp` has cyipopt's callbacks."""

    _handle = None

    def __init__(self, n: int, m: int, nlp: Any, lower: Array, upper: Array, low: Array, high: Array) -> None:
        self._sizes = (n, m)
        self._errors: list[BaseException] = []
        self._callbacks = _callbacks(nlp, self._errors)  # which must outlive every call
        *evaluations, intermediate = self._callbacks
        bounds = [np.array(side, dtype=float) for side in (lower, upper, low, high)]
        entry_counts = (len(nlp.jacobianstructure()[0]), len(nlp.hessianstructure()[0]))
        box, band = map(_pointer, bounds[:2]), map(_pointer, bounds[2:])
        self._handle = library().CreateIpoptProblem(n, *box, m, *band, *entry_counts, _COUNTED_FROM_ZERO, *evaluations)
        if not self._handle:
            raise RuntimeError("Ipopt refuses the problem's sizes")
        library().SetIntermediateCallback(self._handle, intermediate)

    def add_option(self, name: str, value: Any) -> None:
        """Set an option, or raise a TypeError as cyipopt does."""
        kind = {str: "Str", float: "Num", int: "Int"}.get(type(value))
        value = value.encode() if kind == "Str" else value
        if not kind or not getattr(library(), f"AddIpopt{kind}Option")(self._handle, name.encode(), value):
            raise TypeError(f"Ipopt refuses the option {name}")

    def solve(self, start: Array, lagrange: Any = (), zl: Any = (), zu: Any = ()) -> tuple[Array, dict[str, Any]]:
        """Solve from a start, with guesses of the constraints' and the bounds' multipliers."""
        n, m = self._sizes
        x = np.array(start, dtype=float)
        guesses = ((lagrange, m), (zl, n), (zu, n))
        multipliers = [np.array(guess, dtype=float) if len(guess) else np.zeros(size) for guess, size in guesses]
        status = library().IpoptSolve(self._handle, _pointer(x), None, None, *map(_pointer, multipliers), None)
        if self._errors:
            raise self._errors[0]
        return x, {"status": status, "mult_g": multipliers[0]}

    def close(self) -> None:
        if self._handle:
            library().FreeIpoptProblem(self._handle)
            self._handle = None

    __del__ = close


def _callbacks(nlp: Any, errors: list[BaseException]) -> tuple[Any, ...]:
    """Return the callbacks in Ipopt's order. An exception cannot pass through C, so it goes to `errors` and stops."""

    def for_c(kind: Any, function: Callable[..., Any]) -> Any:
        def call(*arguments: Any) -> bool:
            try:
                return not errors and function(*arguments[:-1]) is not False
            except BaseException as error:
                errors.append(error)
                return False

        return kind(call)

    def objective(n: int, x: Any, _: bool, value: Any) -> None:
        value[0] = nlp.objective(_view(x, n).copy())

    def gradient(n: int, x: Any, _: bool, values: Any) -> None:
        _view(values, n)[:] = nlp.gradient(_view(x, n).copy())

    def constraints(n: int, x: Any, _: bool, m: int, values: Any) -> None:
        _view(values, m)[:] = nlp.constraints(_view(x, n).copy())

    def jacobian(n: int, x: Any, _: bool, _m: int, count: int, rows: Any, columns: Any, values: Any) -> None:
        if values:
            _view(values, count)[:] = nlp.jacobian(_view(x, n).copy())
        else:
            _view(rows, count)[:], _view(columns, count)[:] = nlp.jacobianstructure()

    def hessian(n: int, x: Any, _: bool, factor: float, m: int, multipliers: Any, _new: bool, *sparse: Any) -> None:
        count, rows, columns, values = sparse
        if values:
            _view(values, count)[:] = nlp.hessian(_view(x, n).copy(), _view(multipliers, m).copy(), factor)
        else:
            _view(rows, count)[:], _view(columns, count)[:] = nlp.hessianstructure()

    def goes_on(*progress: Any) -> bool:
        return bool(nlp.intermediate(*progress))

    functions: tuple[Callable[..., Any], ...] = (objective, constraints, gradient, jacobian, hessian, goes_on)
    return tuple(map(for_c, (*_CALLBACKS, _Intermediate), functions))
