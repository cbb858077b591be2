"""Which column means what: the age, the outcome, a signal, a quality."""
