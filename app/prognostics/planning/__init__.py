"""Several parts together: systems, demand for spares, and choices of replacement times."""
