"""The columns that say what a row means, for every table but that of the items. Each works on distinct cells.

- `states`: statuses, types and flags, which leave a row out or mark it.
- `units`: units and packs, which say what a quantity counts.
- `unused`: what is said of the columns that remain.
- `words`: the headers by which those three know their columns.
"""
