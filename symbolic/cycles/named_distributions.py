"""Putting a model's named distributions in place of the general ones."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Integral,
    Mul,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    erfc,
    exp,
    expand,
    expand_log,
    expand_mul,
    expand_power_base,
    expand_power_exp,
    factor,
    factor_terms,
    factorial,
    gamma,
    gammasimp,
    harmonic,
    log,
    oo,
    powsimp,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..deriving import Derivation
from ..distributions import Law, past_the_start
from ..distributions.ageing import failure_rate_trend
from ..distributions.distribution import AGE
from ..expressions.binding import is_endless, outermost, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import equal
from ..expressions.walking import BINDERS, free_in, parts_in
from ..kernel import Context, Inference, Proof, Standing, admit, rule, weaken
from ..minimising import NamedDistributions
from ..proving.algebra import is_plainly_positive
from ..proving.budget import attempt
from ..proving.calculus import carried_out
from ..proving.cases import decided
from ..proving.domain import Domain
from .letters import Letters
from .ordering import NoRule
from .reading import Reading
from .reducing import geometric
from .renewal_function import closed_renewals


@dataclass(frozen=True)
class Naming:
    reading: Reading

    @cached_property
    def for_the_optimum(self) -> NamedDistributions:
        parameters = frozenset(
            s for distribution in self.reading.named.values() for s in distribution.parameters
        )
        ways = self._spelled, self.put_in, self._ageing, self._support, self._measures
        return NamedDistributions(frozenset(self._roles), parameters, *ways)

    def definitions(
        self, names: Collection[str], renewing: Collection[str] = ()
    ) -> tuple[Proof, ...]:
        """Of the functions of these distributions, from the survival functions alone."""
        found = []
        for name in sorted(names):
            own, distribution = self.reading.distributions.general[name], self.reading.named[name]
            pairs = [
                (own.R, distribution.survival(AGE)),
                (own.H, -log(own.R(AGE))),
                (own.h, Derivative(own.H(AGE), AGE)),
            ]
            if name in renewing:
                found += _renewal_function(
                    self.reading.d.context,
                    own,
                    self._function(name, "renewal_function"),
                    distribution,
                )
                pairs.append((own.m, Derivative(own.M(AGE), AGE)))
            found += (
                admit(Standing.DEFINITION, equal(f(AGE), meaning), for_all=[AGE])
                for f, meaning in pairs
            )
        return tuple(found)

    def definitions_for(self, expr: Basic) -> tuple[Proof, ...]:
        used = [
            self._roles[call.name]
            for call in parts_in(expr, AppliedUndef)
            if call.name in self._roles
        ]
        return self.definitions(
            {name for name, _ in used}, {name for name, role in used if "renewal" in role}
        )

    def put_in(self, expr: Expr, domain: Domain) -> Expr:
        """With the integrals and sums done, as far as they have closed forms."""
        if not any(call.name in self._roles for call in parts_in(expr, AppliedUndef)):
            return expr
        return self._closed(self._spelled(expr), domain)

    @cached_property
    def _roles(self) -> dict[str, tuple[str, str]]:
        """For each function of a named distribution: the source's name, and the function's role."""
        records = (self.reading.distributions.general[name].names for name in self.reading.named)
        return {
            f: (distribution.name, role)
            for distribution in records
            for role, f in vars(distribution).items()
            if role != "name"
        }

    def _spelled(self, node: Basic) -> Basic:
        if not node.has(AppliedUndef):
            return node
        parts = list(node.args)
        for call in (part for part in parts if node.is_Mul and self._role(part) == "hazard"):
            name = self._roles[call.name][0]
            if (alive := self.reading.distributions.general[name].R(*call.args)) in parts:
                density = self.reading.named[name].density(self._spelled(call.args[0]))
                rest = Mul(*(part for part in parts if part not in (call, alive)))
                return density * self._spelled(rest)
        parts = [self._spelled(part) for part in parts]
        if role := self._role(node):
            return substituted(self._function(self._roles[node.name][0], role), {AGE: parts[0]})
        return node.func(*parts)

    def _role(self, node: Basic) -> str:
        return self._roles.get(node.name, ("", ""))[1] if isinstance(node, AppliedUndef) else ""

    def _function(self, name: str, role: str) -> Expr:
        distribution = self.reading.named[name]
        if role == "survival":
            return distribution.survival(AGE)
        if role in ("hazard", "cumulative_hazard"):
            return _piece_by_piece(
                distribution.survival(AGE), _hazard if role == "hazard" else _spent
            )
        count = closed_renewals(Derivation.within(self.reading.d.context), distribution, AGE)
        if count is None:
            raise NoRule(
                f"the renewal function of the distribution of {name}: leave that out, and give "
                f"it with the values as {name}=…"
            )
        return count if role == "renewal_function" else count.diff(AGE)

    def _closed(self, expr: Expr, domain: Domain) -> Expr:
        if not expr.has(*BINDERS):
            return decided(expr, domain) if expr.has(Piecewise) else expr
        if not isinstance(expr, BINDERS):
            return expr.func(*(self._closed(part, domain) for part in expr.args))
        body, x, low, high = outermost(expr)
        if isinstance(expr, Integral) and low != 0 and expand(high - low).is_Symbol:
            body, low, high = substituted(body, {x: x + low}), S.Zero, expand(high - low)
            body = body.replace(exp, lambda power: exp(expand(power)).expand())
            body = body.xreplace({f: f.func(expand(f.args[0])) for f in body.atoms(AppliedUndef)})
        body = self._closed(body, domain.between(x, low, high))
        if isinstance(expr, Product):
            return Product(body, (x, low, high))
        if isinstance(expr, Sum) and high is not oo:
            body = _with_the_scale_apart(body, x)
        weight, body = body.as_independent(x, as_Add=False)
        node = expr.func(powsimp(body, combine="exp"), (x, low, high))
        return weight * (_integral if isinstance(expr, Integral) else _sum)(node, domain)

    def _ageing(self, function: str, domain: Domain) -> Expr | None:
        name, role = self._roles[function]
        return (
            failure_rate_trend(_within_support(self.reading.named[name]), domain)
            if role == "hazard"
            else None
        )

    def _support(self, function: str) -> tuple[Expr, Expr]:
        distribution = self.reading.named[self._roles[function][0]]
        return past_the_start(distribution)[1], distribution.upper

    def _measures(self, condition: Expr, z: Symbol) -> list[Expr]:
        distributions = (
            past_the_start(_within_support(distribution))[0]
            for distribution in self.reading.named.values()
        )
        ways = (_by_a_power, _by_a_logarithm) if condition.has(log) else (_by_a_power,)
        found = (way(distribution, z) for distribution in distributions for way in ways)
        return [age for age in found if age is not None]


def _renewal_function(
    context: Context, own: Letters, count: Expr, distribution: Law
) -> list[Proof]:
    """The audit can tell only of the renewal equation that the closed form is its solution."""
    fits = _renewal_equation(context, count, distribution)
    return [
        weaken(admit(Standing.DEFINITION, equal(own.M(AGE), count), for_all=[AGE]), premises=[fits])
    ]


@rule("renewal function")
def _renewal_equation(context: Context, count: Expr, distribution: Law) -> Inference:
    x = Dummy("x", positive=True)
    if count != closed_renewals(Derivation.within(context), distribution, AGE):
        raise DerivationError(
            f"{brief(count)} is not the inverse of the renewal function's transform"
        )
    renewed = Integral(
        (1 + substituted(count, {AGE: AGE - x})) * distribution.density(x), (x, 0, AGE)
    )
    return Inference(equal(count, renewed), for_all=(AGE,))


def _with_the_scale_apart(term: Expr, j: Symbol) -> Expr:
    """(aT)ᵏ − (bT)ᵏ as Tᵏ(aᵏ − bᵏ), so that a period comes out of a sum over the periods."""
    factored = term.replace(Pow, lambda base, power: factor_terms(base) ** power)
    apart = factor_terms(powsimp(expand_power_base(factored), combine="exp", deep=True))
    (weight, rest), (_, written) = (own.as_independent(j, as_Add=False) for own in (apart, term))
    if not free_in(rest) < free_in(written):
        return term
    return expand_power_exp(weight) * powsimp(rest, combine="base", deep=True)


def _integral(node: Integral, domain: Domain) -> Expr:
    value = _of_exponential_units(node, domain)
    return powsimp(_if_closed(node, domain)) if value is None else value


def _sum(node: Sum, domain: Domain) -> Expr:
    """SymPy searches long and in vain, unless each term is a rational multiple of the last."""
    if (value := geometric(node, domain)) is not None:
        return value
    term, j, *ends = outermost(node)
    parts = (expand(part, mul=False) for part in Add.make_args(expand_mul(term)))
    series = [geometric(Sum(powsimp(part), (j, *ends)), domain) for part in parts]
    if None not in series:
        return Add(*series)
    steps = (substituted(part, {j: j + 1}) / part for part in Add.make_args(expand_mul(term)))
    ratios = [gammasimp(powsimp(expand(step, mul=False, deep=True))) for step in steps]
    if term.has(*BINDERS) or not all(ratio.is_rational_function(j) for ratio in ratios):
        return node
    value = _if_closed(node, domain)
    if value.has(Piecewise) and not is_endless(node):  # it is plainer than a case for q = 1
        return node
    return gammasimp(value) if node.has(factorial, gamma) and not value.has(Sum) else value


def _if_closed(node: Expr, domain: Domain) -> Expr:
    value, needs = attempt(lambda: carried_out(node, domain)) or (node, [])
    return node if needs or value.count(node.func) >= node.count(node.func) else value


def _piece_by_piece(survival: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    if isinstance(survival, Piecewise):
        return Piecewise(*((rule(value), condition) for value, condition in survival.args))
    return rule(survival)


def _within_support(distribution: Law) -> Law:
    curve = distribution.survival(AGE)
    if distribution.upper is oo:
        return distribution
    *early, (last, _), _ = curve.args
    return Law(distribution.survival.func(AGE, Piecewise(*early, (last, True))), distribution.upper)


def _hazard(survival: Expr) -> Expr:
    rate = oo if survival == 0 else powsimp(-survival.diff(AGE) / survival)
    is_plain = isinstance(survival, exp) or rate.has(uppergamma, erfc)
    return rate if is_plain else powsimp(factor(rate), combine="exp")


def _spent(survival: Expr) -> Expr:
    """−ln R."""
    if survival == 0:
        return oo
    survival = survival if isinstance(survival, exp) else powsimp(factor(survival), combine="exp")
    growth = [part.args[0] for part in Mul.make_args(survival) if isinstance(part, exp)]
    rest = Mul(*(part for part in Mul.make_args(survival) if not isinstance(part, exp)))
    return -sum(growth) - log(rest)


def _by_a_power(distribution: Law, z: Symbol) -> Expr | None:
    """The age at which the cumulative hazard is z, if that is a power of the age."""
    spent = _spent(distribution.survival(AGE))
    weight, growth = expand_log(log(spent)).expand().as_independent(AGE)
    power = factor(growth / log(AGE))
    return None if power.has(AGE) or power == 1 else exp(factor(-weight / power)) * z ** (1 / power)


def _by_a_logarithm(distribution: Law, z: Symbol) -> Expr | None:
    """With z the logarithm of a linear function of age, a root may be one of Lambert's W."""
    inner = [call.args[0] for call in _spent(distribution.survival(AGE)).atoms(log)]
    if len(inner) != 1 or inner[0].diff(AGE).has(AGE) or inner[0].subs(AGE, 0) != 1:
        return None
    return (exp(z if distribution.upper is oo else -z) - 1) / inner[0].diff(AGE)


def _of_exponential_units(node: Expr, domain: Domain) -> Expr | None:
    """With R = exp(−λt) = 1 − F, ∫FᵃRᵇ is a beta function over λ, and ∫(1 − Fⁿ) a sum of such."""
    body, t, low, high = outermost(node)
    probabilities = {
        p.base for p in parts_in(body, Pow) if t in free_in(p.base) and not p.exp.is_number
    }
    if not (isinstance(node, Integral) and (low, high) == (0, oo) and len(probabilities) == 1):
        return None
    (F,), u = probabilities, Dummy()
    rate = factor(F.diff(t) / (1 - F))
    if t in free_in(rate) or F.subs(t, 0) != 0:
        return None
    weight, kernel = body.xreplace({F: u}).as_independent(t, u, as_Add=False)
    if (1 - kernel).as_base_exp()[0] == u and is_plainly_positive(rate, domain):
        return weight * harmonic((1 - kernel).as_base_exp()[1]) / rate
    power, decay = kernel.as_independent(t, as_Add=False)
    a, b = power.as_base_exp()[1], factor(-decay.diff(t) / decay / rate)
    if power != u**a or t in free_in(b) or decay.subs(t, 0) != 1:
        return None
    if not all(is_plainly_positive(part, domain) for part in (a + 1, b, rate)):
        return None  # it may diverge
    return weight * gammasimp(factorial(a) * factorial(b - 1) / factorial(a + b)) / rate
