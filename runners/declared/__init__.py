"""A declared `Model` on the one runner: its rows, its cases, and their answers."""
