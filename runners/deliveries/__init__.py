"""Items that share a supplier's deliveries: on a calendar, or at a common cycle."""
