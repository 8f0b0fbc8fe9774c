"""Optimal replacement theory: ``symrenew.symbolic`` derives, and ``symrenew.numeric`` computes."""

__all__ = ["__version__"]

__version__ = "0.2.0"
