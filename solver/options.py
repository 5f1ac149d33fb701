"""A caller's own options for Ipopt, beside ours."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyomo.common.tee import capture_output

from ..errors import InputError

_TOLERANCES = {
    "tol": 1e-10,
    "acceptable_tol": 1e-8,
    "dual_inf_tol": 1.0,
    "constr_viol_tol": 1e-4,
    "compl_inf_tol": 1e-4,
}
_STOPS = {"max_iter", "max_cpu_time", "max_wall_time"}


@dataclass(frozen=True)
class IpoptOptions:
    """`log` is given Ipopt's report of each call, and `endings` gathers the calls' return codes."""

    given: Mapping[str, Any] = field(default_factory=dict)
    log: Callable[[str], None] | None = None
    endings: list[int] | None = None

    @property
    def limited(self) -> bool:
        return bool(_STOPS & set(self.given))

    def _set(self, ipopt: Any) -> None:
        for name, value in self.given.items():
            readings = [value]
            for kind in (int, float):
                with contextlib.suppress(TypeError, ValueError):
                    readings += [kind(value)] if kind(value) == float(value) else []
            if name in _TOLERANCES and isinstance(readings[-1], float):
                readings = [min(readings[-1], _TOLERANCES[name])]  # a looser answer would not pass our own test
            if not any(_accepts(ipopt, name, each) for each in readings[::-1]):
                raise InputError(f"Ipopt does not accept the option {name}={value!r}")

    @contextlib.contextmanager
    def applied(self, ipopt: Any) -> Iterator[None]:
        """Around one solve. The log goes through a file, since Ipopt's own printing bypasses `sys.stdout`."""
        self._set(ipopt)
        if self.log is None:
            yield
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(self.given.get("output_file") or Path(folder, "ipopt.log"))
            ipopt.add_option("output_file", str(path))
            ipopt.add_option("file_print_level", int(self.given.get("print_level", 5)))
            ipopt.add_option("print_level", 0)
            yield
            self.log(path.read_text() if path.exists() else "")


def _accepts(ipopt: Any, name: str, value: Any) -> bool:
    with capture_output(capture_fd=True):  # Ipopt prints its complaint
        try:
            ipopt.add_option(name, value)
        except TypeError:
            return False
    return True


NO_OPTIONS = IpoptOptions()
