"""Populations, assets and replacements."""
