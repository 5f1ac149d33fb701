"""Today's order, as a buyer reads it and as a supplier gets it. Start with `result`.

- `result`: the order's `Result`.
- `screen`: what needs a person, each supplier's order, and who is not due.
- `slips`: one supplier's order, with nothing about any other.
- `sheets`: a slip as the sheet of a workbook.
- `sending`: a workbook and a page for each slip.
"""
