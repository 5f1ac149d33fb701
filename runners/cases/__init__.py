"""The one runner: for any formulation, start each case, solve it, check it, and pick the best.

A *case* is one smooth piece of an item's problem, such as one way to pay at one price. Cases with the same Pyomo model
have one *form*. Start reading at `solving.solve_cases`.

- `solving`: solve a table of cases, or evaluate it at given decisions.
- `forms`: compile each form once, with its cases as the instances of a batch.
- `additions`: the user's constraints and the limits' measures, added to every model.
- `starts`: where Ipopt starts in each case.
- `picking`: each item's best case, and the status of the others.
- `proving`: prove that case the best there is.
- `workers`: run batches of items here, in other processes, or on a cluster.
"""
