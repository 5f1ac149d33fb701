"""From one piece of text to a value: numbers, units, money, payment terms, weekdays and dates.

What cannot be read with certainty is refused with an `InputError`, never guessed.
Start with `values.parse_column`, which picks the reader for a column's kind.

- `values`: the cells of one column, with a message for each that cannot be read.
- `quantities`: one numeric cell and its units, converted to the column's own unit.
- `numbers`: digits with thousands separators, decimal marks, signs and percent.
- `units`: what a header, or the words beside a number, say about it, such as "per 100" or "last 13 weeks".
- `packs`: a pack or a unit of purchase, such as "Ctn 12" or "12x330ml".
- `unit_words`: the words that those two know.
- `currencies`: the codes and signs of money in a text.
- `terms`: payment terms such as "2/10 net 30", and how to add a spelling or a way to pay.
- `instalments`: deposits and instalments, such as "30% on order, 70% in 60 days".
- `flags`: yes and no, and the statuses of items.
- `weekdays`: lists such as "Mon, Wed, Fri".
- `dates`: a column of dates, day-first or month-first.
"""
