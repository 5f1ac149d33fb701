"""Declaring a `Model` and its cases. Nothing here knows any particular model."""
