"""The parts that `studies.explanation` puts together. Start with `sentences`.

- `sentences`: why a steady item's plan is what it is.
- `binding`: the bounds that hold each case's optimum.
- `curves`: the points behind a steady item's charts.
- `by_day`: the sentences and curves of an item that is planned by the day.
- `deliveries`: why a supplier delivers as it does.
"""
