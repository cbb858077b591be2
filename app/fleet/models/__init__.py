"""Fitting a population's models, numbering them, and choosing which serve."""
