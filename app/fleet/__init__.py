"""Use cases, one transaction each: register, record, replace, fit, forecast."""
