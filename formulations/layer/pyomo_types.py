"""Names for Pyomo's objects in annotations. Pyomo builds their attributes at run time, so all are `Any`."""

from typing import Any

Expr = Any
"""A Pyomo expression or a plain number."""

Block = Any
"""A Pyomo model or block, always called `m`. Its parameters, decisions and outputs are its attributes."""

Variable = Any
"""A Pyomo variable."""
