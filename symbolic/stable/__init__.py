"""Rewritings for floating point. A paper that needs more than these has a module here."""

from .keeping import as_log_of_one_plus, keeping_expm1, keeping_log1p
from .rewriting import with_expm1, with_log1p

__all__ = ["as_log_of_one_plus", "keeping_expm1", "keeping_log1p", "with_expm1", "with_log1p"]
