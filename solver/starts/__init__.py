"""Find the points from which Ipopt starts, for all instances of a batch at once. Start reading at `scan.scan`.

To find the valleys:

- `scan`: a start in each valley of a coarse grid.
- `explore`: the grid for a problem of which not even the scale is known.
- `ranking`: the order of points, feasible or not, and moves of one variable to its best candidate.

To get near the bottom of one:

- `newton`: Newton's method, with a step length for each instance.
- `newton_step`: one step, from a scaled quadratic model.
- `quadratic`: the solver of those quadratic programs.
- `line_search`: how far to go along a step.

The words are those of `compile.problem`: the *box* is the variables' bounds, and the *band* the rows'. Docstrings give
an array's axes in brackets: [instance, variable].
"""
