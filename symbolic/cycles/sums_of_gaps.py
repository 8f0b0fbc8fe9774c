"""A time that is a sum of like gaps: the N-th renewal, or the shock that passes a level.

Its distribution has no plain form, but its mean and its transform have.
"""

from sympy import Add, Dummy, Expr, Integral, S, exp, expand, factor, oo

from ..expressions.binding import substituted
from ..expressions.walking import free_in
from .ordering import Scope
from .parts import FirstAbove, Nth, Renewals
from .time_distributions import Distributions


def by_the_gaps(
    event: FirstAbove | Nth,
    payoff: Expr,
    rate: Expr,
    distributions: Distributions,
    scope: Scope,
    beyond: tuple[FirstAbove, Expr] | None = None,
) -> tuple[Expr] | None:
    """The mean payoff of a race that only this event can end, if a rule applies.

    ``beyond`` is a higher level, with what is paid instead if the same shock passes that too.
    """
    t, name = distributions.t, event.source.name
    if isinstance(event, Nth) and not isinstance(event.source, Renewals):
        return None
    distribution, (x, _) = distributions.general[name], scope.fresh("xyz", positive=True)
    if not any(t in free_in(amount) for amount in (payoff, rate, *(beyond or ())[1:])):
        if isinstance(event, Nth):
            return (payoff + rate * event.n * Integral(distribution.R(t), (t, 0, oo)),)
        # Wald's identity. The mean number of shocks that stay below a level is M there.
        below = (
            distributions.exponential[name] * event.level
            if name in distributions.exponential
            else distribution.M(event.level)
        )
        total = payoff + rate * (1 + below) / event.source.rate
        if beyond:
            level = beyond[0].level
            later = Integral(distribution.R(level - x) * distribution.m(x), (x, 0, event.level))
            total += (beyond[1] - payoff) * (distribution.R(level) + later)
        return (total,)
    s = Dummy("s", positive=True)
    if isinstance(event, Nth):
        transform = (
            Integral(exp(-s * t) * distribution.h(t) * distribution.R(t), (t, 0, oo)) ** event.n
        )
    elif name in distributions.exponential:
        gap = event.source.rate / (event.source.rate + s)
        transform = gap * exp(-distributions.exponential[name] * event.level * factor(1 - gap))
    else:
        return None
    paid = _in_decays(
        payoff + Integral(substituted(rate, {t: x}), (x, 0, t)).doit(conds="none"), distributions
    )
    if paid is None:
        return None
    moments = ((w, (-1) ** k * transform.diff(s, k).xreplace({s: decay})) for w, k, decay in paid)
    return (Add(*(weight * moment for weight, moment in moments)),)


def _in_decays(amount: Expr, distributions: Distributions) -> list[tuple[Expr, int, Expr]] | None:
    """As a sum of w·tᵏ·exp(−st), with no s negative."""
    found, t = [], distributions.t
    for term in Add.make_args(expand(amount)):
        weight, kernel = term.as_independent(t, as_Add=False)
        power, growth = kernel.as_independent(exp, as_Add=False)
        decay, k = (-growth.diff(t) / growth).cancel(), power.as_coeff_exponent(t)[1]
        if (
            power != t**k
            or not (k.is_Integer and k >= 0)
            or decay.has(t)
            or not decay.is_nonnegative
        ):
            return None
        found.append((weight * growth.subs(t, S.Zero), int(k), decay))
    return found
