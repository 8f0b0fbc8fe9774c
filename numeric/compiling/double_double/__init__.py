"""Code for double-double arithmetic, with about 30 digits."""
