"""Modules that are imported as `termlot.NAME`. In the root, pyomo.py would hide Pyomo from a Python started there.

- `pyomo`: registers `SolverFactory("termlot")`. The solver itself is in `runners/pyomo/`.
"""
