"""Lifetime laws: the general one, the named ones, and a caller's own."""
