"""Build the library that Pyomo's own route to cyipopt needs. It takes g++ and Debian's libamplsolver-dev."""

import subprocess
from pathlib import Path

import pyomo


def build(config: Path) -> str | None:
    """Build it under `config`, which is to be PYOMO_CONFIG_DIR. Returns what went wrong, if anything did."""
    source = Path(pyomo.__file__).parent / "contrib" / "pynumero" / "src" / "AmplInterface.cpp"
    target = config / "lib" / "libpynumero_ASL.so"
    target.parent.mkdir(parents=True, exist_ok=True)
    command = ["g++", "-O2", "-shared", "-fPIC", "-I/usr/include/ampl-netlib-solvers", str(source), "-lamplsolver"]
    try:
        built = subprocess.run([*command, "-o", target], capture_output=True, text=True, check=False)
    except OSError as error:
        return str(error)
    return built.stderr.strip()[:300] if built.returncode else None
