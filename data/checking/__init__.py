"""From values that were read to items that can be planned: converted to one unit, and checked.

Start with `checks.check`, which records every row's faults and notes in a `Catalogue`.

- `checks`: applies the rules to a catalogue, or to values that were typed.
- `rules`: what makes a cell a fault, and what earns it a note. A new rule goes here.
- `conversions`: brings cases, kilograms and money to the unit in which the item is planned.
- `tax`: whether prices include tax.
- `two_readings`: the warning on terms like "45 days end of month".
- `item`: the public `Item`, one checked item for use from Python.
- `variations`: reads and checks what a sweep varies, and lays out its rows.
"""
