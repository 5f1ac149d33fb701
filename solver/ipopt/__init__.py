"""Solve a batch of instances with Ipopt, and check each answer. Start reading at `local.solve_local`.

From the top down:

- `choices`: a model's disjunctions, ordered sets and listed domains, enumerated as instances.
- `runaway`: problems that may have no optimum.
- `kinks`: the same for an abs, a max or a min, one smooth side at a time.
- `whole_numbers`: branch and bound.
- `local`: the local optimum of each instance, with retries for those that fail the check.
- `infeasibility`: proofs of infeasibility that need no solve.
- `solution`: the result for each instance.
- `duals`: an optimum's multipliers in Pyomo's convention.
- `call`: one Ipopt call, and its options.
- `plain`: one Ipopt call as anyone would make it.
- `stacked`: many instances as the one NLP that Ipopt sees.
- `interrupts`: Ctrl-C during a call.

The words are those of `compile.problem`. An instance has *variables* and *rows*, which together are its *columns*;
row 0 is the objective. The *box* is the variables' bounds, and the *band* the rows'. Docstrings give an array's axes
in brackets: [instance, variable].
"""
