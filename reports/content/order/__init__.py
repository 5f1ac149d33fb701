"""Today's order, as a buyer reads it and as a supplier gets it. Start with `result`.

- `result`: the order's `Result`.
- `orders`: a slip for each supplier, the notes, the screen and the summary.
- `order_sheets`: a workbook's sheet for each supplier.
"""
