"""Quadrature and root finding."""
