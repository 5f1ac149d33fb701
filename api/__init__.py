"""The public names that need `reports`. All others are in `runners`.

- `model`: `termlot.Model`, which also draws and typesets.
- `plan`: `termlot.plan`, which may keep its plan.
- `order`: `termlot.order`, which may write a file for each supplier.
"""
