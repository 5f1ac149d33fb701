"""Any smooth Pyomo model to Ipopt, one instance or a batch. Knows nothing of inventory.

Start with `Problem` in `compile.problem`. Each part below builds only on those before it.

- `loading`: loads Ipopt and Numba.
- `options`: a caller's own options for Ipopt.
- `clock`: a limit on the time.
- `calculus/`: integrals and subroutines as nodes of a Pyomo expression. Formulations import only this part.
- `compile/`: turns a Pyomo model into functions with exact derivatives.
- `starts/`: finds points to start from.
- `ipopt/`: calls Ipopt, and checks its answer.
- `checks/`: what else a user's own model needs before it is called optimal.
- `proof/`: bounds the objective by interval arithmetic.
- `linear/`: linear models with whole numbers, which go to HiGHS instead.
"""
