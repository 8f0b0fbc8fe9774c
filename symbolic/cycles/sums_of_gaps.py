"""A time that is a sum of independent gaps: the N-th renewal, or the shock that passes a level.

Its distribution has no plain form, but its moments and its transform have.
"""

from sympy import Add, Dummy, Expr, Integral, Product, S, Sum, Symbol, exp, expand, factor, oo

from ..expressions.binding import substituted
from .ordering import Scope
from .parts import FirstAbove, Nth, Renewals, Shocks, Time
from .time_distributions import Distributions

_S = Dummy("s", positive=True)


def is_a_renewal(time: Time) -> bool:
    return isinstance(time.event, Nth) and isinstance(time.event.source, Renewals)


def paid_in_all(payoff: Expr, rate: Expr, distributions: Distributions, scope: Scope) -> Expr:
    """If the race ends at the age t."""
    t, (x, _) = distributions.t, scope.fresh("xyz", positive=True)
    return payoff + Integral(substituted(rate, {t: x}), (x, 0, t)).doit(conds="none")


def averaged_over(
    time: Time, amount: Expr, distributions: Distributions, scope: Scope
) -> Expr | None:
    """The mean of an amount over one time of a renewal stream, with all else held fixed."""
    z = Dummy(positive=True)
    if not amount.has(time):
        return amount
    if (terms := _in_decays(amount.xreplace({time: z}), z)) is None:
        return None
    moments = [_moment(time, k, decay, distributions, scope) for _, k, decay in terms]
    return (
        None
        if None in moments
        else Add(*(own[0] * m for own, m in zip(terms, moments, strict=True)))
    )


def _moment(
    time: Time, k: int, decay: Expr, distributions: Distributions, scope: Scope
) -> Expr | None:
    """The mean of timeᵏ·exp(−decay·time)."""
    assert isinstance(time.event, Nth) and isinstance(time.event.source, Renewals)
    stream = time.event.source
    n, life = time.event.n, distributions.general[stream.name]
    x, j = (
        scope.fresh("xyz", positive=True)[0],
        scope.fresh("jil", integer=True, nonnegative=True)[0],
    )
    scale, gap = stream.ratio**-j, Integral(life.R(x), (x, 0, oo))

    def total(term: Expr) -> Expr:
        return n if stream.ratio == 1 else Sum(term, (j, 0, n - 1))

    if decay == 0 and k < 3:
        variance = 2 * Integral(x * life.R(x), (x, 0, oo)) - gap**2
        return (gap * total(scale)) ** k + (variance * total(scale**2) if k == 2 else 0)
    transform = Integral(exp(-_S * scale * x) * life.h(x) * life.R(x), (x, 0, oo))
    if stream.ratio == 1:
        return (-1) ** k * (transform**n).diff(_S, k).xreplace({_S: decay})
    return None if k else Product(transform.xreplace({_S: decay}), (j, 0, n - 1))


def by_the_shocks(
    event: FirstAbove,
    payoff: Expr,
    rate: Expr,
    distributions: Distributions,
    scope: Scope,
    beyond: tuple[FirstAbove, Expr] | None = None,
) -> Expr | None:
    """The mean payoff of a race that only this event can end, if a rule applies.

    ``beyond`` is a higher level, with what is paid instead if the same shock passes that too.
    """
    stream = event.source
    if not isinstance(stream, Shocks) or distributions.varies(stream.rate):
        return None
    damage, (x, _) = distributions.general[stream.name], scope.fresh("xyz", positive=True)
    mu = distributions.exponential.get(stream.name)
    if not any(map(distributions.varies, (payoff, rate, *(beyond[1:] if beyond else ())))):
        # Wald's identity. The mean number of shocks that stay below a level is M there.
        below = damage.M(event.level) if mu is None else mu * event.level
        total = payoff + rate * (1 + below) / stream.rate
        if beyond:
            level = beyond[0].level
            later = Integral(damage.R(level - x) * damage.m(x), (x, 0, event.level))
            total += (beyond[1] - payoff) * (damage.R(level) + later)
        return total
    if mu is None:
        return None
    gap = stream.rate / (stream.rate + _S)
    transform = gap * exp(-mu * event.level * factor(1 - gap))
    terms = _in_decays(paid_in_all(payoff, rate, distributions, scope), distributions.t)
    if terms is None:
        return None
    return Add(*(w * (-1) ** k * transform.diff(_S, k).xreplace({_S: s}) for w, k, s in terms))


def _in_decays(amount: Expr, t: Symbol) -> list[tuple[Expr, int, Expr]] | None:
    """As a sum of w·tᵏ·exp(−st), with no s negative."""
    found = []
    for term in Add.make_args(expand(amount)):
        weight, kernel = term.as_independent(t, as_Add=False)
        power, growth = kernel.as_independent(exp, as_Add=False)
        decay, k = (-growth.diff(t) / growth).cancel(), power.as_coeff_exponent(t)[1]
        if (
            power != t**k
            or not (k.is_Integer and k >= 0)
            or decay.has(t, Time)
            or not decay.is_nonnegative
        ):
            return None
        found.append((weight * growth.subs(t, S.Zero), int(k), decay))
    return found
