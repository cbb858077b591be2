"""From an asset's meter readings, flags and replacements to the age of each component."""
