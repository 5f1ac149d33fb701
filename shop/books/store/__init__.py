"""The shop's one SQLite file. Start reading at `version-1.sql`.

- `database`: opens it, keeps its version, and makes each change one transaction.
- `imports`: the files that were dropped, and how each is read.
- `buying`: orders, deliveries and invoices.
- `entries`: what else the buyer has typed in: settings, counts, changes, events, payments.
- `results`: what was worked out. All but the plan can be made again.
"""
