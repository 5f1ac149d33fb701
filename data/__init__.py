"""What things are: an item's columns, a catalogue of items, a supplier, a way to pay, sales. Nothing here opens a file.

Start with `columns`, which lists all that can be said of an item, and then read `catalogue`.

- `columns`: the input columns, and how to add one.
- `column_spec`: what the definition of a column holds, in this table or any other.
- `catalogue`: many items as one array for each column, with each row's faults and notes.
- `ways`: payment terms as the ways to pay that they offer, and how to add one.
- `dues`, `payments`: what is to be paid for goods and when; and other money that goes out.
- `suppliers`: which items share deliveries, and which are planned by the day.
- `sales`: an item's recorded sales, and random draws of those to expect.
- `prices`: an item's list prices, by the size of the order.
- `assortment`: which rows are one article, and which may be ordered from.
- `stock`: batches and open orders.
- `calendar`: days, weekdays and rhythms.
- `events`: closures, promotions and public holidays.
- `deliveries`, `shop_calendar`: on which days an item can be ordered and delivered, and each item's such calendar.
- `decisions`: what a kept plan holds.
- `statuses`: those of the rows that have a plan.
- `currencies`: the codes and signs of money, and which of them can mean the same.
- `cell_text`: cells and headers as text that can be shown and compared.
- `messages`: notices for the user, and the pieces that messages are made of.
- `figures`: numbers as people read them.

The folders build on these modules, and none of these modules imports from a folder: `spelling` turns a piece of text
into a value, `checking` finds the faults of items, and `files` reads and writes tables.
"""
