"""Storing what gateways send, and working out the age of each reading."""
