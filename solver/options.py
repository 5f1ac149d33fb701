"""A caller's own options for Ipopt, beside ours."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyomo.common.tee import capture_output

from ..errors import InputError

IpoptProblem = Any
"""A `cyipopt.Problem`."""

# Ipopt's return codes.
SUCCEEDED = 0
ACCEPTABLE = 1
OUT_OF_ITERATIONS = -1
OUT_OF_CPU_TIME = -4
OUT_OF_WALL_TIME = -5

_LOOSEST_TOLERANCES = {
    "tol": 1e-10,
    "acceptable_tol": 1e-8,
    "dual_inf_tol": 1.0,
    "constr_viol_tol": 1e-4,
    "compl_inf_tol": 1e-4,
}
"""A caller may only tighten these, since a looser answer would not pass our own test."""
_STOPS = {"max_iter", "max_cpu_time", "max_wall_time"}
_DEFAULT_PRINT_LEVEL = 5
"""Ipopt's own default: a line for each iteration."""


@dataclass(frozen=True)
class IpoptOptions:
    """The options that a caller has `given`, by Ipopt's names for them.

    `log` is given Ipopt's report of each call, and `endings` gathers the calls' return codes.
    """

    given: Mapping[str, Any] = field(default_factory=dict)
    log: Callable[[str], None] | None = None
    endings: list[int] | None = None

    @property
    def limited(self) -> bool:
        """Whether the caller limits the iterations or the time."""
        return bool(_STOPS & set(self.given))

    @property
    def has_stopped(self) -> bool:
        """Whether a call has met the caller's own limit."""
        return self.limited and bool({OUT_OF_ITERATIONS, OUT_OF_CPU_TIME, OUT_OF_WALL_TIME} & set(self.endings or ()))

    def _set(self, ipopt: IpoptProblem) -> None:
        """Set each option in the first of its readings that Ipopt accepts."""
        for name, value in self.given.items():
            if not any(_try_option(ipopt, name, reading) for reading in _readings(name, value)):
                raise InputError(f"Ipopt does not accept the option {name}={value!r}")

    @contextlib.contextmanager
    def applied(self, ipopt: IpoptProblem) -> Iterator[None]:
        """Set the options for the one solve inside this context, and pass on its log afterwards.

        The log goes through a file, since Ipopt's own printing bypasses `sys.stdout`.
        """
        self._set(ipopt)
        if self.log is None:
            yield
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(self.given.get("output_file") or Path(folder, "ipopt.log"))
            ipopt.add_option("output_file", str(path))
            print_level = self.given.get("print_level", _DEFAULT_PRINT_LEVEL)
            ipopt.add_option("file_print_level", int(print_level))
            ipopt.add_option("print_level", 0)
            yield
            self.log(path.read_text() if path.exists() else "")


def _readings(name: str, value: Any) -> list[Any]:
    """Return the value as a float, as an integer and as it is, where those are equal. Ipopt insists on one type."""
    readings = [value]
    for number_type in (int, float):
        with contextlib.suppress(TypeError, ValueError):
            if number_type(value) == float(value):
                readings.insert(0, number_type(value))
    if name in _LOOSEST_TOLERANCES and isinstance(readings[0], float):
        return [min(readings[0], _LOOSEST_TOLERANCES[name])]
    return readings


def _try_option(ipopt: IpoptProblem, name: str, value: Any) -> bool:
    """Set an option, and tell whether Ipopt accepted it."""
    with capture_output(capture_fd=True):  # Ipopt prints its complaint
        try:
            ipopt.add_option(name, value)
        except TypeError:
            return False
    return True


NO_OPTIONS = IpoptOptions()
