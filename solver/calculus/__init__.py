"""Integrals and stock equations as nodes of a Pyomo expression, and the two ways to get their values.

The solver writes each node out by a fixed rule, which has exact derivatives. Its answers are then checked by an
evaluation that shares no rule with it. Start with `operations`.

- `operations`: what an integral and a stock curve are, and the nodes that stand for them.
- `rules`: the fixed rules, for any kind of number.
- `gauss`: the nodes and weights of those rules.
- `normal`: the normal distribution's functions, as nodes.
- `cancellation`: quotients such as (eˣ − 1) / x, rewritten to keep their digits. `terms` is its algebra.
- `subroutines`: long formulas of which many models share one compiled copy.
- `program`: Pyomo expressions as a list of steps, run in floating point, with error bounds, or with many digits.
- `evaluation`: gives such a program the values of its integrals.
- `adaptive`: those values, by steps that are halved until they agree.
"""
