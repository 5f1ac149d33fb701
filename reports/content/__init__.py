"""What is shown: each module or folder turns one command's outcome into a `Result`.

Start with `replay`, which is short. No module imports a chart until that is drawn, as matplotlib is slow to load.

- `plan/`: the plan of every item.
- `order/`: today's order.
- `replay`: the plan on the recorded sales.
- `forecast`: the sales to expect.
- `ahead`: the orders and the cash of the weeks ahead.
- `evidence`: what holds at a declared model's optimum.
- `explanation`: the reasons for one plan.
- `sweep`: the plan at other values of a column or a limit.
- `comparison`: the plan beside the closed-form rules.
- `reproduction`: published tables beside the solver's results.
- `models`: the tables of a declared model.
- `fit`: decay fitted to records.
"""
