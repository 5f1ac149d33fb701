"""The public names that need `reports`. All others are in `runners`.

- `model`: `termlot.Model`, which also draws and typesets.
- `plan`: `termlot.plan`, which may keep its plan.
- `order`, `ahead`: `termlot.order` and `termlot.ahead`, which may write a file for each supplier; `mornings`: their
  common steps.
"""
