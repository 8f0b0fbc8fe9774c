"""Numbers for a model that is stated as a cycle."""

from .simulation import simulate

__all__ = ["simulate"]
