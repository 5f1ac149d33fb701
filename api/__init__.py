"""The two public functions that also write files, as their commands do. All others are in `runners`.

- `plan`: `termlot.plan`, which may keep its plan.
- `order`: `termlot.order`, which may write a file for each supplier.
"""
