"""Anyone's case model, solved by the one runner, with its audit, sweeps, closed forms and evidence.

Start with `answers`. Each method of the public `Model` leads to one module:

- `one_row`: `solve` and `build`, for one set of parameters.
- `tables`: `solve_table`.
- `sensitivity`: `sweep`, with `limit_sweep` for a limit's amount.
- `frontier`, `alpha_cuts`: the methods of those names.
- `closed_forms`: `compare`.
- `audit`: `audit`.
- `evidence`: `explain`, with `landscape` for its figure.

Those are built on:

- `cases`: a model's rows and cases, as the one runner sees them.
- `rows`: what is known of the rows before any solve.
- `answers`: solves the rows, and says what became of each. `records` holds that.
- `lengths`: the same for each length of a vector of decisions.
- `uncertain`: the same with random or fuzzy parameters. `scenarios` has their values, and `expectation` the check.
- `limits`: shares limits among the rows.
- `probing`: evaluates a model along lines, for the audit.
"""
