"""From the bytes of a file to named, typed columns, and back. `items.read_items` is the way in."""
