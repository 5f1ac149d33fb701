"""Load the compiled libraries when they are needed: Ipopt, or a word on how to get it, and Numba."""

import contextlib
import ctypes
import hashlib
import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import SolverError

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
"""Ipopt's systems are too sparse to gain from threads, which only get in the way of other processes."""
OBJECTS_BETWEEN_COLLECTIONS = 500_000
"""Imports and models make many objects that stay, and by default the garbage collector walks them often."""


def require_ipopt(lean: bool = False) -> Any:
    """Import and return cyipopt; without it, the module that stands in for it; or raise an error that says what to do.

    cyipopt imports SciPy for an interface that is not used here, and Pyomo then adds scipy.stats: a second in all.
    `lean` hides SciPy from that import. It is for processes that run nothing but termlot.
    """
    hide_scipy = lean and "scipy" not in sys.modules
    try:
        if hide_scipy:
            sys.modules["scipy"] = None  # type: ignore[assignment]
        import cyipopt
    except (ImportError, OSError) as error:
        return _bundled_ipopt(error)
    finally:
        if hide_scipy:
            del sys.modules["scipy"]
    return cyipopt


def _bundled_ipopt(why: Exception) -> Any:
    from . import bundled_ipopt

    try:
        bundled_ipopt.library()
    except OSError as error:
        raise SolverError(
            f"the solver Ipopt cannot be loaded ({why}; {error}). Install it with "
            "'pip install cyipopt-wheels==1.7.0.dev0' or 'conda install -c conda-forge cyipopt'"
        ) from error
    return bundled_ipopt


def machine_code(function: Callable[..., Any], *helpers: Callable[..., Any]) -> Any:
    """Compile a function, and the `helpers` that it calls, with Numba.

    Numba takes most of a second to load, so this is called only where that pays.
    """
    if sys.platform == "win32":
        _load_cpp_runtime()
    import numba.extending

    for helper in helpers:
        numba.extending.register_jitable(error_model="numpy", forceinline=True)(helper)
    # Numba checks its cache against the function's own file only, and pip leaves the cache in place. The cache's files
    # have this name, so code that was compiled with other helpers is never found.
    function.__qualname__ = f"{function.__name__}_{_fingerprint(function, *helpers)}"
    uncached = numba.njit(error_model="numpy")(function)
    try:
        return _Cached(numba.njit(cache=True, error_model="numpy")(function), uncached)
    except RuntimeError:  # there is no folder in which to keep the compiled code
        return uncached


def _load_cpp_runtime() -> None:
    """Load the library that Numba's wheel needs and a new Windows lacks. scikit-learn loads its own copy of it."""
    try:
        ctypes.CDLL("msvcp140.dll")
    except OSError:
        importlib.import_module("sklearn")


def _fingerprint(*functions: Callable[..., Any]) -> str:
    """Return a digest of the files of some functions, and of the numbers that they import."""
    digest = hashlib.sha256()
    for function in functions:
        source = Path(function.__code__.co_filename)
        numbers = [each for each in function.__globals__.values() if isinstance(each, int | float)]
        digest.update((source.read_bytes() if source.is_file() else b"") + repr(numbers).encode())
    return digest.hexdigest()[:16]


class _Cached:
    """A compiled function that is kept on disk. If that copy is damaged or cannot be written, it is compiled again."""

    def __init__(self, cached: Any, uncached: Any) -> None:
        self._function = cached
        self._uncached = uncached

    def __call__(self, *arguments: Any) -> Any:
        # A damaged pickle can raise nearly anything. A fault of the function's own comes again in the end.
        with contextlib.suppress(Exception):
            return self._function(*arguments)
        with contextlib.suppress(Exception):
            if not self._function.signatures:  # else it was compiled, and only could not be written
                self._function.recompile()  # which empties the cache
            return self._function(*arguments)
        self._function = self._uncached
        return self._function(*arguments)
