"""What each command does: check the outputs, read, solve, and deliver the result.

Each module has a function `run` that returns the exit code. `main` imports a module only when its command runs, so
that no command waits for the libraries of another. Start with `plan`.

- `plan`: plans every item of a table.
- `order`: lists what to order today.
- `ahead`: plans the weeks ahead within the cash.
- `web_page`: is `termlot app`.
- `replay`: runs the plan on recorded sales.
- `forecast`: shows the sales to expect.
- `explain`: gives the reasons for one item's or supplier's plan.
- `sweep`: plans again with other values.
- `compare`: sets each plan beside the closed-form rules.
- `reproduce`: sets published tables beside the solver's results.
- `solve`: solves a declared model.
- `fit_decay`: fits decay to spoilage records.
- `example`: lists or writes the bundled examples.
"""
