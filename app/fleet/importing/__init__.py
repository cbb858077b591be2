"""Imports of files, which can be listed, undone and replaced."""
