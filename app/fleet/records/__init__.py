"""A population's lifetimes and signal histories, and which of them are doubted."""
