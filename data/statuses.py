"""The statuses that a row can end with."""

PLANNED = ["optimal", "feasible"]
"""The statuses of the rows that have a plan."""
