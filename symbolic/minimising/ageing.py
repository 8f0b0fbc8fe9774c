"""That a marginal cost increases, from hypotheses on the model's own ingredients.

The marginal cost is written in quantities that are known to increase with the decision: the
decision itself, the odds of failure, and, if the failure rate increases (IFR), that rate, the
reciprocal of the mean residual life, and their kin. It increases if it does so in each of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations

from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Integral,
    Mul,
    S,
    Sum,
    Tuple,
    exp,
    expand,
    factorial,
    gamma,
    gammasimp,
    lowergamma,
    oo,
    powsimp,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import outermost, outside_binders, substituted
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import at_most, less
from ..expressions.shapes import Decreasing, Increasing, Monotone, falls, rises
from ..expressions.walking import BINDERS, differentiated, free_in, parts_in, with_each
from ..proving.algebra import is_plainly_positive, plain_sign, plainly
from ..proving.domain import Domain
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from .marginal import averaged, difference, is_positive, may_jump, without_positive_factors
from .ratio import Ratio

_MOST_TERMS = 30
_NOUNS = {
    "survival": "the increasing odds of failure",
    "hazard": "the failure rate",
    "cumulative_hazard": "the cumulative hazard",
    "renewal_density": "the renewal density",
}
_AGE = Dummy("t", positive=True)


@dataclass(frozen=True)
class Quantity:
    """Something positive that never decreases as the decision grows."""

    symbol: Dummy
    limit: Expr
    """As the decision tends to ∞."""
    rate: Expr | None = None
    """The failure rate or renewal density that must increase for it to do so, with its age."""
    lemma: tuple[str, Monotone] | None = None
    """The reason, and the statement that a page shows."""
    survival: Expr | None = None
    """A survival function. If that strictly decreases, it strictly increases."""
    noun: str = ""
    """What a page calls it."""
    is_strict: bool = False
    """Whether it strictly increases under no further condition."""


@dataclass(frozen=True)
class Increase:
    """A function of the decision is strictly increasing under these conditions."""

    conditions: tuple[Basic, ...]
    lemmas: tuple[tuple[str, Monotone], ...]
    form: Expr
    quantities: tuple[Quantity, ...]


@dataclass
class _Rewriter:
    """Puts quantities in place of the parts of an expression."""

    ratio: Ratio
    domain: Domain
    quantities: dict[Basic, Quantity] = field(default_factory=dict)
    needs: list[Basic] = field(default_factory=list)
    """Conditions under which the ages in it grow."""

    def __call__(self, expr: Expr) -> Expr:
        expr = self._without_wear(self._without_sums(with_each(expr, Sum, _written_out)))
        for names in self.ratio.distributions:
            expr = self._without_means(expr, names)
            expr = self._without_integrals(expr, names)
            expr = self._without_calls(self._without_virtual_ages(expr, names), names)
        return expr

    def _new(
        self, key: Basic, limit: Expr, rate: Expr | None = None, why: str = "", way: int = 1
    ) -> Dummy:
        """``key`` is what the lemma is about, and ``way`` its direction."""
        x, moves = self.ratio.decision, rises if way > 0 else falls
        lemma = (why, moves(key, x, self.ratio.span)) if why else None
        own = Quantity(Dummy(positive=True), limit, rate, lemma, noun=self._noun(key, why))
        return self.quantities.setdefault(key, own).symbol

    def _noun(self, key: Basic, why: str) -> str:
        if why:
            return "what was just shown to be monotone"
        roles = {name: role for own in self.ratio.distributions for name, role in own.roles.items()}
        return _NOUNS[roles[key.name]]

    def _follow(self, key: Basic, survival: Expr) -> None:
        self.quantities[key] = replace(self.quantities[key], survival=survival)

    def _ages(self, expr: Expr, function: str) -> list[Expr]:
        """Those at which it takes the function, the earliest first, if they move on together."""
        x = self.ratio.decision
        calls = (c for c in outside_binders(expr, AppliedUndef) if c.name == function and c.has(x))
        ages = sorted((call.args[0] for call in calls), key=str)
        if not all(
            self._is_an_age(age) and x not in free_in(expand(age - ages[0])) for age in ages
        ):
            return []
        earliest = [first for first in ages if all(self._precedes(first, age) for age in ages)]
        return list(dict.fromkeys([earliest[0], *ages])) if earliest else []

    def _is_an_age(self, age: Expr) -> bool:
        slope = differentiated(age, self.ratio.decision)
        return self.ratio.decision not in free_in(slope) and plain_sign(slope, self.domain) > 0

    def _without_virtual_ages(self, expr: Expr, names: GeneralDistribution) -> Expr:
        """The expected number of failures in a period, from an age that grows with each period."""
        x, h, H = self.ratio.decision, *map(names.function, ("hazard", "cumulative_hazard"))
        calls = [c for c in outside_binders(expr, AppliedUndef) if c.func == H and c.has(x)]
        for first, later in permutations(calls if x.is_integer and len(calls) == 2 else (), 2):
            start, period = first.args[0], expand(later.args[0] - first.args[0])
            growth = factored(expand(difference(start, x)))
            pace = [part.as_base_exp()[0] for part in Mul.make_args(growth)]
            if self._is_an_age(start) or x in free_in(Tuple(period, *pace)):
                continue
            if plain_sign(period, self.domain) > 0 and all(own.is_nonnegative for own in pace):
                self.needs += (less(0, own) for own in pace if not plain_sign(own, self.domain))
                why = "The integral of an increasing failure rate over a fixed time increases, so"
                # An age that does not grow steadily may have a finite limit.
                limit = S.NaN if growth.has(x) else period * h(oo)
                expr = expr.xreplace({later: first + self._new(later - first, limit, h(_AGE), why)})
        return expr

    def _precedes(self, age: Expr, other: Expr) -> bool:
        return other is oo or is_plainly_positive(expand(other - age), self.domain, strictly=False)

    def _without_wear(self, expr: Expr) -> Expr:
        """Gamma wear is less likely to stay within a margin that shrinks."""
        x, values = self.ratio.decision, {}
        for part in outside_binders(expr, lowergamma, Integral):
            body, t, start, end = (
                outermost(part) if isinstance(part, Integral) else (part, x, S.Zero, S.One)
            )
            calls = [call for call in parts_in(body, lowergamma) if x in free_in(call)]
            if len(calls) != 1 or x in free_in(Tuple(calls[0].args[0], start, end)):
                continue
            shape, margin = calls[0].args
            if not self._is_an_age(-margin) or (t != x and t in free_in(margin)):
                continue
            if t == x:
                key = part / gamma(shape)
                why = "A higher limit leaves the wear a smaller margin, so"
                values[part] = gamma(shape) / (1 + self._new(key, oo, None, why, -1))
            elif body == calls[0] / gamma(shape) and start == 0 and end.is_positive:
                key = part
                why = "Wear is expected to stay within a smaller margin for less time, so"
                values[part] = 1 / self._new(key, oo, None, why, -1)
            else:
                continue
            self.quantities[key] = replace(self.quantities[key], is_strict=True)
        return expr.xreplace(values)

    def _without_sums(self, expr: Expr) -> Expr:
        """In a sum of terms aⱼzʲ, the last term's share increases with z."""
        x = self.ratio.decision
        sums = [total for total in outside_binders(expr, Sum) if x in free_in(total.function)]
        for total in sorted(sums, key=lambda own: -outermost(own)[3].as_coeff_Add()[0])[:1]:
            term, j, first, last = outermost(total)
            weight, growth = gammasimp(
                powsimp(substituted(term, {j: j + 1}) / term)
            ).as_independent(x, as_Add=False)
            sign = plain_sign(weight, self.domain.between(j, first, last - 1))
            is_fit = j not in free_in(growth) and x not in free_in(last) and not term.has(*BINDERS)
            increase = (
                increase_of(sign * growth, self.ratio, self.domain, strictly=False)
                if is_fit and sign
                else None
            )
            if increase and not increase.conditions and limit_of(increase, {}) is oo:
                top = substituted(term, {j: last})
                why = (
                    "The share of the last term in a sum increases with the ratio of its terms, so"
                )
                whole = top * (1 + 1 / self._new(top / total, oo, None, why))
                for own in (own for own in increase.quantities if own.survival):
                    self._follow(top / total, own.survival)
                shorter = {
                    own: whole - top for own in sums if own == Sum(term, (j, first, last - 1))
                }
                expr = factored(
                    gammasimp(powsimp(factored(expr.xreplace({total: whole, **shorter}))))
                )
        return expr

    def _without_means(self, expr: Expr, names: GeneralDistribution) -> Expr:
        """A mean of the failure rate over later and later ages increases as that rate does."""
        x, R, h = self.ratio.decision, names.function("survival"), names.function("hazard")
        why = "A weighted mean of an increasing failure rate is greater over later ages, so"
        integrals = sorted(outside_binders(expr, Integral), key=str)
        for top, bottom in permutations(integrals, 2):
            if averaged(top / bottom, x, self.domain) == h(x):
                expr = expr.xreplace({top: bottom * self._new(top / bottom, h(oo), h(_AGE), why)})
        for bottom in integrals:
            body, t, start, end = outermost(bottom)
            if body == R(t) and {start, end} == {*self._ages(expr, names.survival)}:
                mean = self._new((R(start) - R(end)) / bottom, h(oo), h(_AGE), why)
                if not (other := factored(expr.xreplace({R(end): R(start) - mean * bottom}))).has(
                    bottom
                ):
                    expr = other
        return expr

    def _without_integrals(self, expr: Expr, names: GeneralDistribution) -> Expr:
        x, s = self.ratio.decision, Dummy("s", positive=True)
        R, h, H = (names.function(role) for role in ("survival", "hazard", "cumulative_hazard"))
        for node in (node for node in outside_binders(expr, Integral) if x in free_in(node)):
            body, t, start, end = outermost(node)
            count = (body / R(t)).as_base_exp()[1]
            if (start, end) == (0, oo) and body == R(t) * H(t) ** count and (count - x).is_Integer:
                why = (
                    "The expected time between two failures is the mean of 1/h at the later one, so"
                )
                gaps = self._new(node / factorial(count), h(oo), h(_AGE), why, -1)
                expr = gammasimp(expr.xreplace({node: factorial(count) / gaps}))
            elif self._is_an_age(start):
                first, *_ = self._ages(expr, names.survival) or [start]
                weight = powsimp(expand(substituted(body / R(t), {t: first + s}), power_exp=False))
                span = Tuple(s, expand(start - first), expand(end - first))
                is_fit = x not in free_in(Tuple(weight, span)) and self._precedes(first, start)
                if is_fit and self._precedes(start, end) and plain_sign(weight, self.domain) > 0:
                    why = (
                        "Since the failure rate is increasing, "
                        "an older unit is less likely to survive each further time, so"
                    )
                    last = (
                        Integral(weight * exp(-h(oo) * s), span)
                        if (weight, span[1:]) != (1, (0, oo))
                        else 1 / h(oo)
                    )
                    residual = self._new(node / R(first), 1 / last, h(_AGE), why, -1)
                    expr = expr.xreplace({node: R(first) / residual})
        return expr

    def _without_calls(self, expr: Expr, names: GeneralDistribution) -> Expr:
        R, h, H = (names.function(role) for role in ("survival", "hazard", "cumulative_hazard"))
        values = {}
        for role in ("hazard", "renewal_density"):
            for call in (
                c for c in outside_binders(expr, AppliedUndef) if names.roles.get(c.name) == role
            ):
                if self._is_an_age(call.args[0]):
                    values[call] = self._new(call, call.func(oo), call)
        for first, *later in filter(None, [self._ages(expr, names.survival)]):
            values[R(first)] = alive = 1 / (1 + self._new(R(first), oo))
            self._follow(R(first), R(_AGE))
            why = "An increasing failure rate makes failure within a fixed time more probable, so"
            for age in later:
                odds = self._new(
                    (R(first) - R(age)) / R(first),
                    exp(expand(age - first) * h(oo)) - 1,
                    h(_AGE),
                    why,
                )
                values[R(age)] = alive / (1 + odds)
        for first, *later in filter(None, [self._ages(expr, names.cumulative_hazard)]):
            values[H(first)] = spent = self._new(H(first), oo)
            why = "The integral of an increasing failure rate over a fixed time increases, so"
            for age in later:
                values[H(age)] = spent + self._new(
                    H(age) - H(first), expand(age - first) * h(oo), h(_AGE), why
                )
        return expr.xreplace(values)


def increase_of(f: Expr, ratio: Ratio, domain: Domain, strictly: bool = True) -> Increase | None:
    """``domain`` holds the decision's range. None if no lemma applies."""
    x, rewriter = ratio.decision, _Rewriter(ratio, domain)
    form = rewriter(f)
    if any(x in free_in(part) for part in parts_in(form, AppliedUndef, *BINDERS)) or may_jump(
        form, x
    ):
        return None
    form = factored(form)
    used = [own for own in rewriter.quantities.values() if own.symbol in free_in(form)]
    variables = [own.symbol for own in used] + [x] * (x in free_in(form))
    conditions = list(rewriter.needs)
    if (form.has(factorial) and x in variables) or not _has_no_pole(form, variables, domain):
        return None
    trends = {
        own.symbol: _hypothesis(own, used, ratio, domain) for own in used if own.rate is not None
    }
    is_strict, always_strict = not strictly, {own.symbol for own in used if own.is_strict}
    for variable in variables:
        own, strictly_so = trends.get(variable, ([], variable in (x, *always_strict)))
        if own is None:
            return None
        if own or strictly_so or variable not in trends:  # else it is constant
            needs = _being_positive(differentiated(form, variable), variables, domain)
            if needs is None:
                return None
            conditions += [*needs, *own]
            is_strict |= strictly_so
    for survival in (own.survival for own in used if own.survival and not is_strict):
        alive = ratio.named.spelled(survival)
        ages = falls(alive, _AGE, strictly=True)
        if alive.has(AppliedUndef) or proves(ages, domain, BRIEFLY):
            conditions, is_strict = conditions + [ages] * alive.has(AppliedUndef), True
    conditions = list(dict.fromkeys(conditions))
    for condition in [c for c in conditions if not isinstance(c, Monotone)]:
        if plainly(condition, domain.where(*(c for c in conditions if c != condition))):
            conditions.remove(condition)
    ordered = sorted(conditions, key=lambda condition: isinstance(condition, Monotone))
    strict = {symbol for symbol, (_, strictly_so) in trends.items() if strictly_so} | always_strict
    lemmas = tuple(
        _strengthened(*own.lemma) if own.symbol in strict else own.lemma
        for own in used
        if own.lemma
    )
    return Increase(tuple(ordered), lemmas, form, (*used, Quantity(x, oo))) if is_strict else None


def limit_of(increase: Increase, rates: Mapping[Expr, Expr]) -> Expr | None:
    """Of the function, as the decision tends to ∞. ``rates`` gives the known limits h(∞)."""
    form, finite = increase.form, {}
    if any(own.limit is S.NaN for own in increase.quantities):
        return None
    for own in (own for own in increase.quantities if own.symbol in free_in(increase.form)):
        if own.limit is not oo and (own.rate is None or rates.get(own.rate.func(oo)) is not oo):
            finite[own.symbol] = own.limit.xreplace(rates)
        elif not form.is_rational_function(own.symbol):
            return None
        else:
            (top, a), (bottom, b) = (_leading(side, own.symbol) for side in form.as_numer_denom())
            if a > b:
                return oo  # since it increases
            form = factored(top / bottom) if a == b else S.Zero
    form = form.xreplace(finite)
    # With decaying exponentials alone, it can also be read at h(∞) = ∞.
    decays = {call: Dummy(positive=True) for call in outside_binders(form, exp)}
    form = (
        factored(form.xreplace({call: 1 / name for call, name in decays.items()}))
        if decays
        else form
    )
    return form.xreplace({name: exp(-call.exp) for call, name in decays.items()})


def _strengthened(reason: str, lemma: Monotone) -> tuple[str, Monotone]:
    """If the rate increases strictly, so does each quantity that follows it."""
    return reason, (Increasing if lemma.direction > 0 else Decreasing)(*lemma.args)


def _leading(polynomial: Expr, x: Expr) -> tuple[Expr, int]:
    terms = polynomial.as_poly(x)
    return terms.LC(), terms.degree()


def _hypothesis(
    own: Quantity, used: list[Quantity], ratio: Ratio, domain: Domain
) -> tuple[list[Basic] | None, bool]:
    """What makes its rate increase, or None if nothing does, and whether it does so strictly."""
    assert own.rate is not None
    x, rate, (age,) = ratio.decision, own.rate.func, own.rate.args
    if own.rate.name not in ratio.named.functions:
        is_alone = all(
            o.rate == own.rate for o in used if o.rate is not None and o.rate.func == rate
        )
        return [
            rises(rate(x), x, ratio.span, True)
            if is_alone and age == x and not x.is_integer
            else rises(rate(_AGE), _AGE, strictly=True)
        ], True
    first, last = ratio.named.support(own.rate.name)
    is_inside = (first, last) == (0, oo) or (
        age != _AGE and plainly(at_most(first, age), domain) and plainly(at_most(age, last), domain)
    )
    trend = ratio.named.ageing(own.rate.name, domain.without(x)) if is_inside else None
    if trend is None or trend == 0:
        return None if trend is None else [], False
    sign = plain_sign(trend := without_positive_factors(trend, domain), domain)
    return None if sign < 0 else [] if sign else [is_positive(trend)], True


def _being_positive(slope: Expr, variables: list[Expr], domain: Domain) -> list[Basic] | None:
    """Conditions on the parameters that make it so, whatever the quantities are."""
    deciding = without_positive_factors(slope, domain)
    if plain_sign(deciding, domain):
        return [] if plain_sign(deciding, domain) > 0 else None
    fixed, varying = deciding.as_independent(*variables, as_Add=False)
    if varying != 1 and (sign := plain_sign(varying, domain)):
        deciding = sign * fixed
    weights: dict[Expr, Expr] = {}
    for term in Add.make_args(expand(deciding) if deciding.has(*variables) else Add(deciding, 0)):
        weight, kernel = term.as_independent(*variables, as_Add=False)
        weights[kernel] = weights.get(kernel, S.Zero) + weight
    signs = {factored(weight): plain_sign(weight, domain) for weight in weights.values()}
    if -1 in signs.values() or not all(plain_sign(kernel, domain) > 0 for kernel in weights):
        return None
    open_ones = [
        without_positive_factors(weight, domain) for weight, sign in signs.items() if not sign
    ]
    return (
        None
        if any(weight.has(AppliedUndef, *BINDERS) for weight in open_ones)
        else [*map(is_positive, open_ones)]
    )


def _has_no_pole(form: Expr, variables: list[Expr], domain: Domain) -> bool:
    below: Iterator[Expr] = (
        part for part in Mul.make_args(form.as_numer_denom()[1]) if part.has(*variables)
    )
    return all(plain_sign(part, domain) for part in below)


def _written_out(total: Sum) -> Expr:
    term, j, first, last = outermost(total)
    is_short = (last - first).is_Integer and last - first < _MOST_TERMS
    return (
        Add(*(substituted(term, {j: first + k}) for k in range(last - first + 1)))
        if is_short
        else total
    )
