"""The public `Model`: anyone's case model, solved by the one runner, with its audit, sweeps and closed forms.

Start with `model`. Each of its methods leads to one module:

- `model`: the class `Model`.
- `one_row`: `solve` and `build`, for one set of parameters.
- `tables`: `solve_table`.
- `sensitivity`: `sweep`.
- `closed_forms`: `compare`.
- `audit`: `audit`.

Those are built on:

- `cases`: a model's rows and cases, as the one runner sees them.
- `rows`: what is known of the rows before any solve.
- `answers`: solves the rows, and says what became of each.
- `limits`: shares limits among the rows.
- `probing`: evaluates a model along lines, for the audit.
"""
