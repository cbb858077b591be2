"""Spreadsheets and CSV as people save them, to the same rows that clean JSON gives."""
