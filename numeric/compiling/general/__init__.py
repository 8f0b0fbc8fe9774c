"""Formulas whose terms are known by their values alone: general laws, and infinite sums."""
