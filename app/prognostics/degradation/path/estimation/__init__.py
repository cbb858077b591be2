"""From a population's histories to a path model's parameters."""
