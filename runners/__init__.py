"""The jobs of the modelling layer: list cases, have them solved, and pick. They take records, and open no file.

Start at `cases/`, the one runner, or from the top at `planning/`. That sends each row to `steady/`, `stochastic/` or
`joint_replenishment/`, and brings them within the `limits/`. `models/` and `pyomo/` solve users' own models, and
`games/` sets two of them against each other. `studies/` asks questions about plans.
"""
