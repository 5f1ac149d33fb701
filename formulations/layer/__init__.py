"""Declaring a `Model` and its cases. Nothing here knows any particular model, any data or any solver.

Start with `model` for what a user writes, and with `table` for what the runner needs.

- `model`: the decorators that declare cases, outputs, constraints and closed forms.
- `building`: the `Declaration` that they fill, and the Pyomo model of one of its cases.
- `relations`: inequalities and equations, in all the forms in which users write them.
- `slips`: calls a user's function, and explains the usual mistakes in one.
- `quadrature`: `integral`, and the form that it takes in a formula.
- `stock`: `stock_curve`, the stock of any demand and decay.
- `uncertain`: a model with uncertain parameters, as a plain model of means.
- `variants`: a model with decisions held, or with another goal.
- `table`: `CaseTable`, the questions that the one runner asks of any formulation.
- `pyomo_types`: names for the types that Pyomo only settles at run time.
"""
