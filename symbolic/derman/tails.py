"""When the remark on Theorem 2 applies: C₁P(V > t) − C₂P(X > t) must change sign once at most.

It starts negative, so it ends positive only if X has the lighter tail. That gives the conditions.
"""

from itertools import pairwise, product

from sympy import (
    Add,
    Basic,
    Expr,
    Integral,
    Lt,
    Piecewise,
    S,
    Tuple,
    erf,
    erfc,
    exp,
    expand,
    factor_terms,
    oo,
    powsimp,
    uppergamma,
)
from sympy.core.relational import Relational

from ..deriving.derivation import Derivation
from ..laws.law import Law
from ..proving import proof
from ..proving.domain import Domain
from ..proving.factoring import factor
from ..results.errors import DerivationError
from ..results.relations import at_most, gap, less
from .paper import t

Argument = tuple[str, Relational, list[Basic]]
"""Words, a claim that SymPy proves, and the ages for which it does."""

_POINTS = 6
_MULTIPLES = [S(2) ** k / 3 for k in range(-5, 7)]


def changes_sign(d: Derivation, cheap: Law, dear: Law, excess: Expr) -> bool:
    """Record why ``excess`` changes sign once at most, and say whether it can do so at all."""
    if backwards := _ordering(dear, cheap, d.domain):
        d.prove(f"It is never positive, as the dearer spares have {backwards[0]}", *backwards[1:])
        return False
    conditions = [c for c in _lighter_tail(cheap, dear) if c is not S.true]
    if S.false in conditions:
        raise DerivationError(
            "the cheap spare has no lighter tail than the others, nor is it shown to outlast them "
            "at every age: the best rule need not be a single threshold"
        )
    never = _never_without(conditions, cheap, dear, d.domain)
    (d.finite_if if never else d.assume)(*map(_by_scales, conditions))
    if once := _ordering(cheap, dear, d.domain) or _turning_once(cheap, dear, d.domain):
        d.prove(f"Its sign changes once, as the cheap spare has {once[0]}", *once[1:])
    else:
        _refuse_several_crossings(excess, cheap, dear, d.domain)
        d.cite(
            "The remark's premise, tried at sample points: once this holds, it holds for greater t",
            less(0, excess),
        )
    return True


def _leads(weak: Law, strong: Law) -> dict[str, Expr]:
    """Slopes of the logarithms of the two laws' ratios, where they are elementary.

    ``excess`` changes sign no more often than a weighted difference of the densities does, so the
    second serves as well as the first.
    """
    if Tuple(weak.survival, strong.survival).has(Piecewise):
        return {}
    leads = {"failure rate": weak.hazard(t) - strong.hazard(t)}
    is_mixture = max(len(decays(weak)), len(decays(strong))) > 1
    if weak.upper is oo and not is_mixture:
        leads["rate of decay of the density"] = _log_slope(strong.density(t)) - _log_slope(
            weak.density(t)
        )
    return {
        name: lead for name, lead in leads.items() if not lead.has(uppergamma, erf, erfc, Integral)
    }


def _ages(weak: Law) -> list[Basic]:
    return [] if weak.upper is oo else [t < weak.upper]


def _ordering(weak: Law, strong: Law, domain: Domain) -> Argument | None:
    """A provable statement by which ``weak`` has the higher failure rate at every age."""
    if strong.upper is not oo and (
        weak.upper is oo or not proof.proves(at_most(weak.upper, strong.upper), domain)
    ):
        return None
    for name, lead in _leads(weak, strong).items():
        if proof.proves(at_most(0, lead), domain.where(*_ages(weak))):
            return f"the higher {name}", at_most(0, lead), _ages(weak)
    return None


def _turning_once(weak: Law, strong: Law, domain: Domain) -> Argument | None:
    """A provable statement by which ``weak``, once it fails faster, goes on doing so."""
    for name, lead in _leads(weak, strong).items():
        if lead.has(exp):
            continue
        terms = Add.make_args(powsimp(expand(lead, power_exp=False)))
        for power in sorted({term.as_coeff_exponent(t)[1] for term in terms}, key=str):
            rise = Add(*(powsimp(term / t**power) for term in terms)).diff(t)
            if proof.proves(at_most(0, rise), domain.where(*_ages(weak))):
                words = f"a lead in the {name} that, over a power of t, has this slope"
                return words, at_most(0, rise), _ages(weak)
    return None


def _never_without(conditions: list[Basic], cheap: Law, dear: Law, domain: Domain) -> bool:
    """Whether the cheap spare is the longer-lived at every age where the one condition fails."""
    if len(conditions) != 1:
        return False
    margin = gap(conditions[0])
    in_step = (
        cheap.upper is oo and proof.proves(less(0, lead / margin), domain)
        for lead in _leads(cheap, dear).values()
    )
    return any(in_step) or bool(_ordering(dear, cheap, domain.where(~conditions[0])))


def _log_slope(density: Expr) -> Expr:
    density = factor_terms(density)
    return powsimp(expand(density.diff(t) / density))


def _lighter_tail(cheap: Law, dear: Law) -> list[Basic]:
    """Conditions under which P(X > t)/P(V > t) tends to zero."""
    if cheap.upper is not oo or dear.upper is not oo:
        return [cheap.upper < dear.upper]
    pairs = product(_slowest_decays(cheap), _slowest_decays(dear))
    return [c2 < c1 if p1 == p2 else p2 < p1 for (c1, p1), (c2, p2) in pairs]


def _by_scales(condition: Basic) -> Basic:
    """b⁻ᵏ < a⁻ᵏ as a < b, which also cannot underflow."""
    (lesser, power), (greater, other) = (side.as_base_exp() for side in condition.args)
    same = isinstance(condition, Lt) and power == other and power.is_negative
    return greater < lesser if same else condition


def decays(law: Law) -> list[tuple[Expr, Expr]]:
    """The (c, p) of the factors exp(−c·tᵖ) in the density; none if it has another kind."""
    found = set()
    for call in powsimp(expand(law.density(t))).atoms(exp):
        rate, shape = factor(expand(-call.args[0])).as_independent(t, as_Add=False)
        base, power = shape.as_base_exp()
        if base != t:
            return []
        found.add((rate, power))
    return sorted(found, key=str)


def _slowest_decays(law: Law) -> list[tuple[Expr, Expr]]:
    """Those of its decays that may be the slowest."""
    found = decays(law)
    return [
        (c, p)
        for c, p in found
        if not any((p - q).is_positive or (p == q and (c - b).is_positive) for b, q in found)
    ]


def _refuse_several_crossings(excess: Expr, cheap: Law, dear: Law, domain: Domain) -> None:
    scales = [c ** (-1 / p) for law in (cheap, dear) for c, p in decays(law)] or [S.One]
    for point in domain.points(Tuple(excess, cheap.upper).free_symbols - {t}, _POINTS):
        curve, end = excess.xreplace(point), cheap.upper.xreplace(point)
        if end is oo:
            ages = sorted(m * scale.xreplace(point).evalf() for scale in scales for m in _MULTIPLES)
        else:
            ages = [end * m / (1 + m) for m in _MULTIPLES]
        signs = [bool(curve.subs(t, age).evalf(15) > 0) for age in ages]
        if any(before > after for before, after in pairwise(signs)):
            raise DerivationError(
                f"the best order of the two spares changes more than once at {point}, so the best "
                "rule is not a single threshold"
            )
