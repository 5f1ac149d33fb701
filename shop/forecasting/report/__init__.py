"""The `tables` of `termlot.forecast`, and how they are shown."""
