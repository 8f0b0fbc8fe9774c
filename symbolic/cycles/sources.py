"""The functions that make a model's sources of randomness."""

import keyword

from sympy import Expr
from sympy.core.function import AppliedUndef

from ..expressions.errors import DerivationError
from .parts import (
    Every,
    KthFailure,
    Life,
    Poisson,
    Renewals,
    Repairs,
    Scalar,
    Shocks,
    Stream,
    Time,
    Units,
    Wear,
    age,
    as_count,
    as_positive,
    as_share,
)


def life(name: str, law: Expr | None = None) -> Time:
    """A random time, such as the lifetime of a unit.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    law : Expr, optional
        The distribution of the time: a ``sympy.stats`` variable, or a survival expression in t.
        Without one it is general, and ``name`` becomes a parameter that takes any lifetime.

    Returns
    -------
    Time
        A SymPy symbol, which ``Min``, ``Max`` and ``+`` combine with other times.

    Examples
    --------
    >>> from symrenew.symbolic import cycles as cy
    >>> cy.life("X") + 2
    X + 2
    """
    return Time(Life(_name(name), _distribution(name, law)))


def kth_failure(name: str, k: Scalar, n: Scalar, law: Expr | None = None) -> Time:
    """The time of the k-th failure among n identical, independent units.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    k, n : Expr or int
        Positive integers with k ≤ n. A series system has k = 1, and a parallel system k = n.
    law : Expr, optional
        The distribution of one unit's lifetime: a ``sympy.stats`` variable, or a survival
        expression in t. Without one it is general, and ``name`` becomes a parameter that takes any
        lifetime.

    Returns
    -------
    Time
        The time of that failure.
    """
    k, n = as_count(k, f"k of {name}"), as_count(n, f"n of {name}")
    if (k - n).is_positive:
        raise DerivationError(f"{name} has {n} units, and so no failure number {k}: choose k ≤ n")
    return Time(KthFailure(Units(_name(name), _distribution(name, law), n), k))


def repairs(
    name: str,
    law: Expr | None = None,
    *,
    pm: Stream | None = None,
    q: Scalar = 1,
    kijima: int = 1,
    hazard_factor: Scalar = 1,
) -> Repairs:
    """The failures of a unit under minimal repair, which leaves its failure rate unchanged.

    With imperfect preventive maintenance, the failure rate is that of the unit's virtual age.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    law : Expr, optional
        The distribution of the time to first failure: a ``sympy.stats`` variable, or a survival
        expression in t. Without one it is general, and ``name`` becomes a parameter that takes any
        lifetime.
    pm : Stream, optional
        The times of preventive maintenance, such as ``every(T)``.
    q : Expr or float, default 1
        The share of the age that maintenance leaves, from 0 (as good as new) to 1 (no effect).
    kijima : {1, 2}, default 1
        If the virtual age was v after the last maintenance, a time x ago, it becomes v + qx in
        Kijima's model 1, and q(v + x) in his model 2.
    hazard_factor : Expr or float, default 1
        Each maintenance also multiplies the failure rate by this.

    Returns
    -------
    Stream
        A nonhomogeneous Poisson process, whose intensity is the failure rate.
    """
    name, law, q = _name(name), _distribution(name, law), as_share(q, f"q of {name}")
    factor = as_positive(hazard_factor, f"the hazard factor of {name}")
    if isinstance(kijima, bool) or kijima not in (1, 2):
        raise DerivationError(f"kijima must be 1 or 2, not {kijima!r}")
    if pm is None:
        if not ((q - 1).is_zero and (factor - 1).is_zero):
            raise DerivationError("q and hazard_factor describe maintenance: add pm=every(T)")
        return Repairs(name, law)
    if not isinstance(pm, Stream) or getattr(pm, "pm", None):
        raise DerivationError(
            f"pm takes a stream that is not itself maintained, such as every(T), "
            f"not {getattr(pm, 'name', pm)}"
        )
    return Repairs(name, law, pm, q, int(kijima), factor)


def renewals(name: str, law: Expr | None = None, *, ratio: Scalar = 1) -> Renewals:
    """The failures of a unit that is replaced by a new one at each failure.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    law : Expr, optional
        The distribution of the lifetime: a ``sympy.stats`` variable, or a survival expression in t.
        Without one it is general, and ``name`` becomes a parameter that takes any lifetime.
    ratio : Expr or float, default 1
        The n-th gap is distributed as the first, divided by ``ratio ** (n - 1)``. Above 1 the gaps
        shrink, as the lives of a repaired unit do. Below 1 they grow, as its repair times do.

    Returns
    -------
    Stream
        A renewal process, or with another ratio a geometric process.
    """
    ratio = as_positive(ratio, f"the ratio of {name}")
    return Renewals(_name(name), _distribution(name, law), ratio)


def poisson(name: str, rate: Scalar) -> Poisson:
    """A Poisson process, such as one of opportunities for replacement.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    rate : Expr or float
        The expected number of events per unit time. It may depend on ``age``.

    Returns
    -------
    Stream
        The events.
    """
    return Poisson(_name(name), as_positive(rate, f"the rate of {name}", may_age=True))


def every(period: Scalar) -> Every:
    """Periodic events at T, 2T, …, such as inspections.

    Parameters
    ----------
    period : Expr or float
        The interval T, which is positive.

    Returns
    -------
    Stream
        The events.
    """
    return Every(as_positive(period, "the period of every(…)"))


def shocks(name: str, rate: Scalar, damage: Expr | None = None) -> Shocks:
    """A Poisson process of shocks, whose independent damages add up.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    rate : Expr or float
        The expected number of shocks per unit time. It may depend on ``age``.
    damage : Expr, optional
        The distribution of the damage of one shock: a ``sympy.stats`` variable, or a survival
        expression in t. Without one it is general, and ``name`` becomes a parameter that takes any
        lifetime.

    Returns
    -------
    Shocks
        A stream that also has ``first_above(level)``.
    """
    return Shocks(
        _name(name),
        as_positive(rate, f"the rate of {name}", may_age=True),
        _distribution(name, damage),
    )


def gamma_process(name: str, shape: Scalar, rate: Scalar) -> Wear:
    """Wear that grows by independent, gamma distributed increments.

    Parameters
    ----------
    name : str
        The name of this source of randomness. Sources with different names are independent.
    shape, rate : Expr or float
        The wear at the age t has the gamma distribution with the shape ``shape * t`` and this
        rate. Its mean is ``shape * t / rate``.

    Returns
    -------
    Wear
        Its method ``first_above(level)`` gives the time at which it exceeds a level.

    Examples
    --------
    >>> from symrenew.symbolic import cycles as cy
    >>> cy.every(2).next_after(cy.gamma_process("W", 0.5, 1).first_above(7))
    every(2).next_after(W.first_above(7))
    """
    shape, rate = (
        as_positive(shape, f"the shape of {name}"),
        as_positive(rate, f"the rate of {name}"),
    )
    return Wear(_name(name), shape, rate)


def _name(name: object) -> str:
    if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name):
        raise DerivationError(f"a name must be a valid Python identifier such as 'X', not {name!r}")
    return name


def _distribution(name: str, distribution: Expr | None) -> Expr | None:
    if distribution is None:
        return None
    if isinstance(distribution, Time) and isinstance(distribution.event, Life):
        return distribution.event.law
    if (
        isinstance(distribution, AppliedUndef) and distribution.args[0].is_Symbol
    ):  # R(t), the general distribution
        return None
    is_variable = hasattr(getattr(distribution, "pspace", None), "distribution")
    is_curve = isinstance(distribution, Expr) and "t" in {
        str(symbol) for symbol in distribution.free_symbols
    }
    if not (is_variable or is_curve):
        raise DerivationError(
            f"the distribution of {name} must be a sympy.stats variable or a survival "
            "expression in t, not "
            f"{distribution!r}. For a SciPy or fitted distribution, leave it out and pass "
            f"{name}=… with "
            "the values"
        )
    for symbol in (
        distribution.pspace.distribution.free_symbols
        if is_variable
        else getattr(distribution, "free_symbols", ())
    ):
        if hasattr(symbol, "pspace") or isinstance(symbol, Time) or symbol == age:
            raise DerivationError(
                f"the distribution of {name} has the parameter {symbol}, which is not known when a "
                "cycle starts: state the survival function of the mixture instead"
            )
    return distribution
