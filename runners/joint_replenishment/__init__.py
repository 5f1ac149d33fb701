"""Suppliers whose items share deliveries: when to deliver, what comes each time, and how to pay.

Start reading at `plan`, which takes items and gives policies. A supplier is planned in one of two ways.

On a calendar, with the items run day by day:

- `calendar`: the steps from the items to their policies and the supplier's deliveries.
- `review_schedules`: the rhythms in which an item can come, and what it costs under each.
- `choices`: the sets of delivery days, each priced with its best rhythms and ways to pay.

At a common cycle, under the cycle model (joint replenishment):

- `cycles`: the steps from the items to their solved cases and the supplier's deliveries.
- `curves`: each case's objective as a function of its cycle.
- `multiples`: the search on those curves for the base cycle and each item's multiple of it.

For both:

- `free_delivery`: which deliveries are large enough to bear no charge.
- `credit_limit`: what it costs to pay earlier, so as to owe no more than the supplier allows.
- `summary`: a supplier's deliveries as they are reported, and which items share an invoice.
"""
