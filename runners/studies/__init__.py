"""Questions about plans and models: explain, sweep, compare, reproduce and audit."""
