"""From a Pyomo model to CasADi functions that evaluate many instances at once, with exact derivatives.

Start with `Problem` and `Batch` in `problem`.

- `problem`: a compiled model, and a batch of its instances.
- `point`: a batch at one point, with its scales and its test of optimality.
- `formulas`: Pyomo expressions that are only evaluated.
- `components`: lists a model's components, and refuses those that are not understood.
- `translate`: turns Pyomo expressions into CasADi's.
- `written_out`: integrals and the normal distribution, in CasADi's instructions.
- `constraints`: turns constraints into limits on variables and rows.
- `calls`: a model's calls of subroutines, and the chain rule through them.
- `routines`: a subroutine, compiled once for all models.
- `kernel`: evaluates a CasADi expression at many points.
- `instructions`: runs a CasADi function with NumPy, which is faster for very many points.
"""
