"""A derivation in progress, and the decorator that names one."""

from .registry import derivation
from .stabilising import Stable
from .toolbox import Derivation

__all__ = ["Derivation", "Stable", "derivation"]
