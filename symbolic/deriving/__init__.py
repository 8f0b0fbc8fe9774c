"""A derivation in progress."""
