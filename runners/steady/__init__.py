"""Items whose sales are steady, planned under the cycle model: each on its own, and then within shared limits.

Start reading at `plan.py`, with `policies.py` beside it.

- `plan.py`: lists the items' cases, solves each, and keeps the best.
- `policies.py`: the tables of results, which all ways of planning fill.
- `rows.py`: turns solved cases into rows of those tables.
- `causes.py`: says why an item has no plan.
- `stock_levels.py`: the stock on any day of a cycle, and the reorder point.
- `batching.py`: hands a catalogue's rows to the workers.
- `limits.py`: counts who shares each limit, and changes the policies to fit.
- `given_policies.py`: prices a policy that someone else chose.
- `current_practice.py`: prices how the items are ordered at present, and what the plan saves.
- `empty_rates.py`: tells where a pay day rests on an empty interest rate.
- `proofs.py`: says which rows are proved best.
"""
