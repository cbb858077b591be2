"""What the models say of one asset."""
