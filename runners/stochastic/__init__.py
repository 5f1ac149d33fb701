"""Items that are planned by the day: the simulation, and the searches that settle their whole numbers.

Start reading at `plan`, which takes items and gives policies.

From items to policies:

- `plan`: the steps from the items to their policies.
- `groups`: the items that are planned in one piece, and their plan.
- `restrictions`: the user's constraints and the shared limits, under which all are planned.
- `start`: the cases with safety stock, whose solutions are where the searches start.
- `outcomes`: an item's policy as it is reported, or the reason why it has none.
- `baselines`: the rules with which a plan is compared, the textbook's and the current practice.
- `rows`: an outcome as a row of the plan.

The searches:

- `lots`: the lot and the reorder point of an item that is ordered on its own.
- `levels`: the levels up to which an item on a calendar is ordered.
- `safety`: those levels again, for a morning that knows the age of its stock.
- `search`: one whole number, searched by simulation.

The simulation:

- `item`: an item as the simulation needs it.
- `rules`: the rules by which it can be ordered.
- `simulation`: the draws, and the accounts of a run.
- `kernel`: the four steps of a day, compiled.
"""
