"""A user's plain Pyomo model: `solve_model`, and the solver that Pyomo's factory hands out."""
