"""The one runner: for any formulation, start each case, solve it, check it, and pick the best."""
