"""What waits for a person to accept or reject it."""
