"""Wearline: remaining useful life, replacement and order times for plant machinery."""

__version__ = "0.1.0"
