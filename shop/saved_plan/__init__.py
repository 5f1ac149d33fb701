"""The slow decisions: made from a plan, kept in a file, and brought up to date. Start reading at `in_force`.

- `in_force`: the decisions that hold on a morning, with or without a kept plan.
- `entries`: a row's names and cells, by which it is found in a kept plan and seen to have changed.
- `matching`: which entries of a kept plan still hold.
- `promises`: the deliveries that an earlier plan had announced, and that a new one still makes.

Only these load the solver, and a morning imports them only if something must be planned:

- `assortment`: plans the rows that are really ordered from.
- `deciding`: turns a plan into decisions.
- `additions`: plans some rows as of an earlier day, on the days that their suppliers already have.
- `keeping`: a plan that is to be kept, and the review of one that was.
- `changes`: what such a review changes.
"""
