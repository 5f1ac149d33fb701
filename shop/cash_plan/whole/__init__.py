"""The dated plan as one model for HiGHS: for small shops, and under users' limits. Start at `method.InOneModel`.

- `programme`: the model's columns, and a point of it as a schedule.
- `search`: whole numbers, by diving and by solving parts again.
"""
