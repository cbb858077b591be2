"""Taking readings from an MQTT broker."""
