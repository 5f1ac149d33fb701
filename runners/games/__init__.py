"""Games between two declared models. Start with `pair`, which links them, and go on to one of the plays.

- `stackelberg`: the first model leads.
- `nash`: neither leads.
- `centralized`: the two act as one.
- `sweeps`: all three, at other values of the parameters.

Those are built on:

- `sides`: one side's best replies, from the one runner, and what it earns at given decisions.
- `scan` and `search`: look over one side's decisions in batches, and close in on each valley.
- `records`: what a play gives.
- `curves`: the lines of a figure.
"""
