"""The audit: every conclusion is evaluated with sample distributions and numbers put in.

It works in NumPy's floats, and shares no code with the rules or with their search for
counterexamples. It can only refute. A conclusion that no sample gives a value is left to its rule.
"""

from .audit import Evidence, audit, audit_substitution

__all__ = ["Evidence", "audit", "audit_substitution"]
