"""Today's order as the first step of the best dated plan, where prices or days of credit differ between deliveries.

Start at `first_step.follow_dates`.

- `path`: one item's shortest path, on plain arrays and a price on each day's money. It knows nothing of a morning.
- `sharing`: the days on which a supplier comes, for several such paths.
- `choosing`: which lines need a dated plan at all.
- `problem`: a line as the arrays of a path; `days`: its possible deliveries.
- `caps`: how much it may buy ahead; `room`: what shared limits leave.
- `words`: the reasons.
"""
