"""How termlot is called. Only this folder imports `shop/`.

`functions/` has the public functions that read or write files, `cli/` the commands, and `plugins/` the solver for
Pyomo. Start with `functions/plan.py`.
"""
