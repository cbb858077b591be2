"""A sheet to rows, one file for each kind of record."""
