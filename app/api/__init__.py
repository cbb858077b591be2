"""The HTTP edge: thin routes, schemas and errors."""
