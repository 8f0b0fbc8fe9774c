"""The theorem on the least ratio of a mean cost N to a mean length D.

With the marginal cost m = N′/D′ and Q = mD − N, the ratio has the derivative D′Q/D², and Q′ = m′D.
So if m increases, the ratio is least where Q turns positive, and at a root of Q it equals m. For an
integer decision, read differences for derivatives.
"""

from .ratio import NamedDistributions, Ratio

__all__ = ["NamedDistributions", "Ratio"]
