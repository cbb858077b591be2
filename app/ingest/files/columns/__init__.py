"""What one column holds, by its heading and its cells."""
