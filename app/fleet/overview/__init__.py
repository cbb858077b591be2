"""The whole fleet at a glance, from stored summaries."""
