"""Scoring models on components that they have not seen, and calibrating them by the result."""
