"""Solve a user's own Pyomo model. Start reading at `solving.find_answer`.

- `solving`: `solve_model`, which tries every combination of a model's choices and loads the best.
- `factory`: the same as a solver for Pyomo's `SolverFactory`, with its options, results and log.
"""
