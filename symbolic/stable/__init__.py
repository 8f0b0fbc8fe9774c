"""Rewritings for floating point, and their proofs."""
