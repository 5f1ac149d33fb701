"""The jobs: list cases, have them solved, and pick. Start reading at `cases/`, or from the top at `planning/`.

Each imports only from those listed before it:

- `cases/`: the one runner, which solves the cases of any formulation; and the workers.
- `limits/`: limits that items share, such as a budget.
- `steady/`: items planned from their average demand.
- `days/`: items planned day by day.
- `suppliers/`: items that are ordered together from one supplier.
- `models/`: the public `Model`, with its audit and sweeps.
- `pyomo/`: users' own Pyomo models.
- `planning/`: sends each row to `steady`, `days` or `suppliers`, and joins the results.
- `kept/`: the slow decisions that a morning follows, and the file that keeps them.
- `morning/`: one morning's orders, and their replay over past sales.
- `studies/`: explain, sweep, compare and reproduce.
- `ahead/`: the dated orders and payments of the weeks ahead, within the cash.

Beside them, `forecast` is `termlot.forecast`,
`reading` reads a caller's items, and `lazy` gives results fields that are worked out on first use.
"""
