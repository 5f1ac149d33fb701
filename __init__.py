"""How much to order, how often and when to pay, for stock that spoils and suppliers that give credit."""

__version__ = "0.1.0"
