"""Bytes to rows, and readings to ages. No SQL or HTTP."""
