"""Keeping spikes, error codes, idle zeros and leaked answers from the models."""
