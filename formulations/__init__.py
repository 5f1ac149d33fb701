"""The mathematics, as Pyomo expressions."""
