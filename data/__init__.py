"""Items, payment terms, and the tables they are read from and written to."""
