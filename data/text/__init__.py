"""Text for people: cells as they are compared and shown, numbers, and notices. Start with `messages`."""
