"""Life that depends on conditions, and life that several failure modes compete to end."""
