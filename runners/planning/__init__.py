"""A table's plan: each row is sent to `steady/`, `stochastic/` or `joint_replenishment/`.

Start reading at `plan.py`, and go on with `planner.py`.

- `plan.py`: the steps in order, and the `Plan` that they give.
- `offers.py`: chooses among the suppliers of one article.
- `planner.py`: plans the steady rows and the groups, first without shared limits and then within them.
- `grouping.py`: finds the groups of rows that are planned in one piece, and hands them to the workers.
- `routing.py`: sends each group to the way in which it is planned.
- `limits.py`: shares limits among the groups and the steady rows.
- `tables.py`: the results as the tables that users get.
- `one_item.py`: `termlot.solve` and `termlot.cases`, for one item from Python.
- `pyomo_models.py`: one case, or a whole plan, as a plain Pyomo model.
"""
