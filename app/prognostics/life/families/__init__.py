"""The life distributions, one file each. `life/registry.py` lists them."""
