"""Age replacement: renew the unit when it fails, or at age T if it gets that far."""

from sympy import Expr

from ..cycles import Cycle, End, life
from ..deriving import derivation
from ..results import Formula
from ..stable import textbook as stable
from .paper import PAPER, T, alpha, cf, cp
from .stated import or_weibull, with_parameters


def age_replacement(lifetime: Expr | None = None) -> Cycle:
    """Replace on failure, or at the age T (Barlow and Proschan, 1965).

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``, ``T`` and ``cp``.

    Examples
    --------
    >>> from symrenew.symbolic import textbook
    >>> textbook.age_replacement().mean_length().expr
    Integral(R(t), (t, 0, T))
    """
    X = life("X", lifetime)
    return Cycle(
        End("failure", at=X, cost=cf),
        End("preventive replacement", at=T, cost=cp),
        source=PAPER.at("age replacement"),
    )


def run_to_failure(lifetime: Expr | None = None) -> Cycle:
    """Replace only on failure.

    Parameters
    ----------
    lifetime : Expr, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is general.

    Returns
    -------
    Cycle
        The model, in the symbols ``cf``.
    """
    return Cycle(End("failure", at=life("X", lifetime), cost=cf), source=PAPER.at("run to failure"))


@derivation
def age_cost(lifetime: Expr | None = None) -> Formula:
    """Long-run cost per unit time of replacing at age T, or on failure before it.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``C`` in terms of ``T``, ``cp``, ``cf``, ``eta`` and ``k``, for the default arguments.
    """
    cost = age_replacement(or_weibull(lifetime)).cost_rate()
    return with_parameters(cost, lifetime, T, cp, cf)


@derivation
def run_to_failure_cost(lifetime: Expr | None = None) -> Formula:
    """Long-run cost per unit time of replacing only on failure.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``C`` in terms of ``cf``, ``eta`` and ``k``, for the default arguments.
    """
    return with_parameters(run_to_failure(or_weibull(lifetime)).cost_rate(), lifetime, cf)


@derivation(stable=stable.optimal_age)
def optimal_age(lifetime: Expr | None = None) -> Formula:
    """The age at which to replace, for the least long-run cost.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cp``, ``cf``, ``eta`` and ``k``, for the default arguments.
    """
    best = age_replacement(or_weibull(lifetime)).optimum(T)
    return with_parameters(best.decision, lifetime, cp, cf)


@derivation
def discounted_age_cost(lifetime: Expr | None = None) -> Formula:
    """Present value of all replacements at age T or on failure, from a new unit on.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``V`` in terms of ``T``, ``cp``, ``cf``, ``alpha``, ``eta`` and ``k``, for the default
        arguments.
    """
    value = age_replacement(or_weibull(lifetime)).present_value()
    return with_parameters(value, lifetime, T, cp, cf, alpha)


@derivation
def discounted_run_to_failure_cost(lifetime: Expr | None = None) -> Formula:
    """Present value of replacing only on failure, from a new unit on.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``V`` in terms of ``cf``, ``alpha``, ``eta`` and ``k``, for the default arguments.
    """
    value = run_to_failure(or_weibull(lifetime)).present_value()
    return with_parameters(value, lifetime, cf, alpha)


@derivation
def optimal_discounted_age(lifetime: Expr | None = None) -> Formula:
    """The age at which to replace, for the least present value.

    Parameters
    ----------
    lifetime : Lifetime, optional
        A ``sympy.stats`` variable, or a survival expression in t. By default it is Weibull with
        scale ``eta`` and shape ``k``.

    Returns
    -------
    Formula
        ``T_star`` in terms of ``cp``, ``cf``, ``alpha``, ``eta`` and ``k``, for the default
        arguments.
    """
    best = age_replacement(or_weibull(lifetime)).optimum(T, "present_value")
    return with_parameters(best.decision, lifetime, cp, cf, alpha)
