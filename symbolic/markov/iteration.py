"""Howard's policy iteration in exact arithmetic, for any number of recurrent classes."""

from collections.abc import Callable
from itertools import groupby

from .equations import Choices, System, Values
from .polynomials import Polynomial, number_in, sign_of

Sign = Callable[[Polynomial], int]


def optimal(
    system: System, start: Choices | None = None, sign: Sign = lambda own: sign_of(number_in(own))
) -> tuple[Choices, Values]:
    """An optimal policy and its values. Of actions that tie, it takes the first where it can.

    ``sign`` orders the polynomials, which by default are numbers. Each equation has the scale 1.
    """
    states = [equation.state for equation in system.equations]
    options = [tuple(own) for _, own in groupby(range(len(states)), states.__getitem__)]
    policy, has_broken_ties = start or tuple(own[0] for own in options), False
    while True:
        values = system.evaluated(policy)
        best = [_best(system, values, own, sign) for own in options]
        better = tuple(k if k in own else own[0] for k, own in zip(policy, best, strict=True))
        # Ties are broken only once, since with average cost the iteration could undo that.
        if better == policy and not has_broken_ties:
            better, has_broken_ties = tuple(own[0] for own in best), True
        if better == policy:
            return policy, values
        policy = better


def _best(system: System, values: Values, options: tuple[int, ...], sign: Sign) -> list[int]:
    """Those with the least drift, and among them those with the least excess."""
    best, way = list(options), sign(values.denominator)
    for measure in (lambda own: system.drift(values, own), values.excess):
        sizes = {k: way * measure(system.equations[k]) for k in best}
        least = sizes[best[0]]
        for size in sizes.values():
            least = size if sign(size - least) < 0 else least
        best = [k for k, size in sizes.items() if size == least]
    return best
