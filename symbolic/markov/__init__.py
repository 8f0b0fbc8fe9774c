"""State a Markov decision model, and derive a policy's cost and where that policy is optimal."""

from .model import Model
from .ranges import Range, Ranges
from .results import OptimalPolicy
from .statement import Action

__all__ = ["Action", "Model", "OptimalPolicy", "Range", "Ranges"]
