"""The parts of a formula that are known by their values alone: general distributions, infinite
sums, and the integrals, sums and roots that hold them.

Each becomes a call that returns a value with a bound on its error. The rest of the formula is
lowered, and its rounding bounded, as that of any other.
"""

from . import binders, operations, products  # noqa: F401, as they add their rules to program
