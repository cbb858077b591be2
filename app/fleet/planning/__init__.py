"""The work list, spares, systems, and comparisons of policies."""
