"""What a dropped file holds, read as its kind: `items`, `sales` or `counts`. Start at `source`."""
