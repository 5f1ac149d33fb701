"""Four models that the literature builds on the published ones, each derived without truncation. Times are years.

Each is written as a user would write a `Model`. Start with `present_value`, which has a single case. The docstring of
a constraint is the message for a row that breaks it; one without a docstring shows the relation itself.

- `present_value`: decay and credit as discounted cash flows.
- `two_warehouse`: an own store and a rented one.
- `epq`: production at a finite rate.
- `ramp_demand`: demand that grows and then stays level.
- `exponentials`: the stock under constant decay, for the first three.
"""
