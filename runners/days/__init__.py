"""Items run day by day: the simulation, and the searches that settle their whole numbers."""
