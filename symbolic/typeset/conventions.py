"""The notation of the literature: F for 1 − R, f for hR, and μ for the mean.

The rules work with the survival function R and the failure rate h alone. A page rewrites what they
have proved, just before it is printed, and only by exact identities.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Function,
    Integral,
    Limit,
    Min,
    Mul,
    Piecewise,
    S,
    Subs,
    Symbol,
    count_ops,
    exp,
    expand,
    factor_terms,
    oo,
    together,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import is_inequality
from ..expressions.root import Implicit
from ..expressions.shapes import Shape, sidewise
from ..expressions.walking import BINDERS, free_in
from .regrouping import regrouped, with_positive_brackets


@dataclass(frozen=True)
class Lifetime:
    """The names of one distribution's functions on a page."""

    names: GeneralDistribution
    cdf: str
    density: str
    mean: str
    """Empty if the mean stays an integral."""

    def R(self, age: Expr) -> Expr:
        return self.names.function("survival")(age)

    def F(self, age: Expr) -> Expr:
        return Function(self.cdf)(age)

    def f(self, age: Expr) -> Expr:
        return Function(self.density)(age)


def lifetimes(
    distributions: Iterable[GeneralDistribution], taken: Collection[str], with_means: bool
) -> list[Lifetime]:
    """A letter that the page uses for something else gets the distribution's name as subscript."""
    found = []
    for names in distributions:
        suffixes = [""] * (names.survival == "R") + [f"_{names.name}"]
        cdf, density, mean = (
            next((letter + own for own in suffixes if letter + own not in taken), "")
            for letter in ("F", "f", "mu")
        )
        found += [Lifetime(names, cdf, density, mean * with_means)] * bool(cdf and density)
    return found


@dataclass
class Conventions:
    """Called with an expression or a statement, it returns the form to print."""

    lifetimes: Collection[Lifetime] = ()
    functions: Mapping[Basic, Expr] = field(default_factory=dict)
    """For the name of a quantity that depends on the decision, such as N: its form N(T)."""
    regroups: bool = False
    """Whether like terms are collected. A derivation by hand has chosen its own forms."""
    positive: Collection[Expr] = ()
    """Differences that the page's conditions make positive, which are not written reversed."""
    _known: dict[Basic, Basic] = field(default_factory=dict)

    def __call__(self, node: Basic) -> Basic:
        if not (self.lifetimes or self.functions or self.regroups):
            return node
        if node not in self._known:
            self._known[node] = self._rewritten(node)
            self._known.setdefault(self._known[node], self._known[node])
        return self._known[node]

    def _rewritten(self, node: Basic) -> Basic:
        if not node.args or isinstance(node, Implicit | Derivative | Limit | Subs):
            return self.functions.get(node, node)
        if isinstance(node, Relational | Shape):
            return sidewise(node, self)
        if isinstance(node, BINDERS):
            parts = (self(node.function), *node.args[1:])
        else:
            parts = tuple(map(self, node.args))
        if parts != node.args:
            is_kept = isinstance(node, Piecewise)
            node = node.func(*parts, evaluate=False) if is_kept else node.func(*parts)
        if isinstance(node, Integral):
            return self._integral(node)
        if node.is_Add:
            return self._sum(node)
        if node.is_Pow and node.exp == -1 and self.regroups:
            return min(node, _without_inner_fractions(node), key=count_ops)
        return self._product(node) if node.is_Mul else node

    def _integral(self, integral: Integral) -> Expr:
        body, (t, *ends) = integral.function, integral.limits[0]
        if integral.limits[1:] or len(ends) != 2:
            return integral
        lower, upper = ends
        if t not in free_in(body) and not any(end.is_infinite for end in ends):
            return self(body * (upper - lower))
        if (parts := _cut_at_the_breakpoint(body, t, lower, upper)) is not None:
            return self(parts)
        weight, rest = body.as_independent(t, as_Add=False)
        for own in self.lifetimes:
            if _is_call(rest, own.density) and rest.args == (t,):
                start = S.One if lower == 0 else own.R(lower)
                return self(weight * (start - (S.Zero if upper is oo else own.R(upper))))
            is_survival = _is_call(rest, own.names.survival) and rest.args == (t,)
            if is_survival and own.mean and (lower, upper) == (0, oo):
                return weight * Symbol(own.mean)
        return integral

    def _product(self, product: Expr) -> Expr:
        for own in self.lifetimes:
            for rate in [p for p in Mul.make_args(product) if _is_call(p, own.names.hazard)]:
                for base, power in [p.as_base_exp() for p in Mul.make_args(product)]:
                    is_survival = _is_call(base, own.names.survival) and base.args == rate.args
                    if is_survival and power.is_Integer and power > 0:
                        product = product * own.f(*rate.args) / (rate * base)
                        break
        if not self.regroups:
            return product
        bases = (part.as_base_exp()[0] for part in Mul.make_args(product))
        reversed_sums = [-base for base in bases if base.is_Add and _looks_negative(base)]
        return with_positive_brackets(product, [*self.positive, *reversed_sums])

    def _sum(self, total: Expr) -> Expr:
        total = self._with_complements(total)
        if not self.regroups:
            return total
        shorter = regrouped(total)
        terms = Add.make_args(shorter)
        return total if shorter == total else Add(*map(self._product, terms))

    def _with_complements(self, total: Expr) -> Expr:
        for own in self.lifetimes:
            calls = [c for c in total.atoms(AppliedUndef) if c.name == own.names.survival]
            for survival in sorted(calls, key=str):
                cdf = own.F(*survival.args)
                total = _with_complement(total, survival, cdf)
                total = _with_constant_moved(total, survival, cdf)
                total = _homogeneous(total, survival, cdf)
        return total


def _is_call(expr: Basic, name: str) -> bool:
    return isinstance(expr, AppliedUndef) and expr.name == name


def _looks_negative(total: Expr) -> bool:
    """Whether it has only minus signs, or is e⁻ˣ − 1."""
    is_a_decay = isinstance(total + 1, exp) and (total + 1).exp.could_extract_minus_sign()
    return is_a_decay or all(term.could_extract_minus_sign() for term in total.args)


def _cut_at_the_breakpoint(body: Expr, t: Symbol, lower: Expr, upper: Expr) -> Expr | None:
    """The integral of a function with two pieces, as the sum of their integrals."""
    if not (isinstance(body, Piecewise) and len(body.args) == 2 and body.args[1].cond is S.true):
        return None
    (early, condition), (late, _) = body.args
    if not is_inequality(condition) or condition.lts != t or t in free_in(condition.gts):
        return None
    if not all((end - lower).is_extended_nonnegative for end in (condition.gts, upper)):
        return None
    middle = Min(condition.gts, upper)
    pieces = ((early, lower, middle), (late, middle, upper))
    return Add(*(Integral(piece, (t, *ends)) for piece, *ends in pieces if piece != 0))


def _without_inner_fractions(reciprocal: Expr) -> Expr:
    """1/(1 + a/b) is b/(a + b)."""
    above, below = together(reciprocal.base).as_numer_denom()
    return below / above


def _with_complement(total: Expr, R: Expr, F: Expr) -> Expr:
    """w − wR is wF, and wR + wF is w."""
    for term in Add.make_args(total) if total.is_Add else ():
        if R in Mul.make_args(term):
            weight = term / R
            others = set(Add.make_args(total)) - {term}
            if -weight in others:
                return _with_complement(Add(*others - {-weight}, -weight * F), R, F)
            if weight * F in others:
                return _with_complement(Add(*others - {weight * F}, weight), R, F)
    return total


def _with_constant_moved(total: Expr, R: Expr, F: Expr) -> Expr:
    """w(x + R) − c is w(x − F) − (c − w), if c − w is no longer than c."""
    fixed = Add(*(term for term in Add.make_args(total) if not term.has(AppliedUndef)))
    for term in Add.make_args(total) if fixed != 0 else ():
        weight, bracket = term.as_independent(AppliedUndef, as_Add=False)
        is_inside = bracket.is_Add and R in bracket.args
        if is_inside and count_ops(moved := expand(fixed + weight)) <= count_ops(fixed):
            return total - term - fixed + moved + weight * (bracket - R - F)
    return total


def _homogeneous(total: Expr, R: Expr, F: Expr) -> Expr:
    """A polynomial in R, as one in F and R whose terms all have one sign: 3 − 2R is 3F + R."""
    r, q = Dummy(), Dummy()
    in_r = total.xreplace({R: r, F: 1 - r})
    if not total.is_Add or in_r.free_symbols != {r} or in_r.has(AppliedUndef, *BINDERS):
        return total
    signs = {term.could_extract_minus_sign() for term in total.args}
    is_a_complement = len(total.args) == 2 and 1 in total.args
    if len(signs) == 1 or is_a_complement or not in_r.is_polynomial(r):
        return total
    polynomial = in_r.as_poly(r)
    degree = polynomial.degree()
    form = expand(Add(*(c * r**k * (r + q) ** (degree - k) for (k,), c in polynomial.terms())))
    if len({term.could_extract_minus_sign() for term in Add.make_args(form)}) > 1:
        return total
    return factor_terms(form).xreplace({r: R, q: F})
