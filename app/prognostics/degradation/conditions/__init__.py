"""What surrounds any model of wear: operating conditions, load, and other ways of failing."""
