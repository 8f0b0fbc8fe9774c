"""Howard's policy iteration in exact arithmetic, for any number of recurrent classes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cmp_to_key
from itertools import groupby

from .equations import Choices, System, Values
from .polynomials import Polynomial, number_in, sign_of

Sign = Callable[[Polynomial], int]
Measures = tuple[Polynomial, Polynomial]
"""The drift and the excess of one action."""


@dataclass
class Iteration:
    """It remembers the policies that it has evaluated."""

    system: System
    _known: dict[Choices, tuple[Values, list[Measures]]] = field(default_factory=dict)

    def optimal(
        self, start: Choices | None = None, sign: Sign = lambda own: sign_of(number_in(own))
    ) -> tuple[Choices, Values]:
        """An optimal policy and its values. Of actions that tie, it takes the first where it can.

        ``sign`` orders the polynomials, which by default are numbers.
        """
        states = [equation.state for equation in self.system.equations]
        options = [tuple(own) for _, own in groupby(range(len(states)), states.__getitem__)]
        policy, has_broken_ties = start or tuple(own[0] for own in options), False
        while True:
            values, measures = self.evaluated(policy)
            best = [self._best(own, measures, sign, sign(values.denominator)) for own in options]
            better = tuple(k if k in own else own[0] for k, own in zip(policy, best, strict=True))
            # Ties are broken only once, since with average cost the iteration could undo that.
            if better == policy and not has_broken_ties:
                better, has_broken_ties = tuple(own[0] for own in best), True
            if better == policy:
                return policy, values
            policy = better

    def evaluated(self, policy: Choices) -> tuple[Values, list[Measures]]:
        if policy not in self._known:
            values, zero = self.system.evaluated(policy), self.system.ring.constant(0)
            self._known[policy] = (
                values,
                [
                    (zero, zero)
                    if k == policy[own.state]
                    else (self.system.drift(values, own), values.excess(own))
                    for k, own in enumerate(self.system.equations)
                ],
            )
        return self._known[policy]

    def _best(
        self, options: tuple[int, ...], measures: list[Measures], sign: Sign, way: int
    ) -> list[int]:
        """Those with the least drift, and among them those with the least excess."""

        def order(k: int, other: int) -> int:
            a, b = (self.system.equations[own].scale for own in (k, other))
            pairs = zip(measures[k], measures[other], strict=True)
            return (
                way * sign(a * b) * next(filter(None, (sign(x * b - y * a) for x, y in pairs)), 0)
            )

        least = min(options, key=cmp_to_key(order))
        return [k for k in options if k == least or not order(k, least)]
