"""Judging models on components that they have not seen, and combining them by what that shows."""
