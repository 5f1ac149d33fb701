"""Twelve published models, each with its paper's own symbols, approximations and errors. Times are years."""
