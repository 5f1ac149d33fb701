"""Any smooth Pyomo model to Ipopt, one instance or a batch. Knows nothing of inventory."""
