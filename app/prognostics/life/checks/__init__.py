"""Whether a life model fits its records, and whether the records can be believed."""
