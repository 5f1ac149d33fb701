"""What an item, a unit and a payment term are. Nothing here opens a file."""
