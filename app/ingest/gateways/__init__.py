"""What gateways send, one file a format, to the same tag values."""
