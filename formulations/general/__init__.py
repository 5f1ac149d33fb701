"""The general model, which `plan` solves. docs/model.md gives its formulas in one piece.

Start with `model`, which builds one case, and `item_features`, which splits an item into its cases.

- `features/`: a file for each subject, such as decay or payment, with its data and its formulas.
- `item_features`: all features together, and the cases that they make of an item.
- `model`: one case as a Pyomo block.
- `outputs`: what is reported of a solved case.
- `cases`: the cases as the one runner sees them.
- `starts`: where the solver starts.
- `ranges`: how far it searches.
- `endless`: how to tell that an item has no optimum.
- `safety`: the model with terms for varying sales, as a start for the simulation.
- `closed_forms`: the square-root rules that plans are compared with.
"""
