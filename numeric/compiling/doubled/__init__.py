"""Code for pairs of floats, with about 30 digits."""
