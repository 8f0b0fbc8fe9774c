"""Proving that a function is nondecreasing: from its parts, a known fact or its derivative."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Dummy, Expr, Integral, Limit, Max, Min, Sum, Symbol, exp, log, oo
from sympy.core.function import AppliedUndef

from ...expressions.binding import canonical, opened, outermost, substituted
from ...expressions.relations import at_most
from ...expressions.shapes import Monotone
from ...expressions.walking import BINDERS, free_in, has_any
from ..algebra import plainly
from ..cases import first_breakpoint, tests_on
from ..domain import Domain, inside
from ..facts import applies, bindings, known_slope, rewritten, slope_in
from ..identities import vanishes
from ..limits import limit_of
from .goal import Positive, holds, sign_of
from .slopes import is_continuous


@dataclass(frozen=True)
class Run:
    """A variable, the range that it runs over, and what is known of everything else."""

    x: Symbol
    lower: Expr
    upper: Expr
    domain: Domain
    positive: Positive

    @property
    def within(self) -> Domain:
        return self.domain.between(self.x, self.lower, self.upper)

    def halves(self, place: Expr) -> tuple["Run | None", "Run | None"]:
        """The runs below and above a place, or None for one that is empty."""
        if holds(at_most(place, self.lower), self.domain, self.positive):
            return None, self
        if self.upper is not oo and holds(at_most(self.upper, place), self.domain, self.positive):
            return self, None
        return replace(self, upper=place), replace(self, lower=place)


def rises(f: Expr, run: Run, strictly: bool = False) -> bool:
    if run.x not in free_in(f):
        return not strictly
    rules: tuple[Callable[[Expr, Run, bool], bool], ...]
    is_explicit = not (run.x.is_integer or has_any(f, AppliedUndef, Limit, Min, Max, *BINDERS))
    if is_explicit or known_slope(f, run.x, run.within) is not None:
        rules = (_as_known, _piece_by_piece, _by_its_slope)
    else:
        rules = (
            _as_known,
            _by_its_parts,
            _term_by_term,
            _as_a_mean,
            _piece_by_piece,
            _by_its_slope,
        )
    return any(rule(f, run, strictly) for rule in rules)


def _as_known(f: Expr, run: Run, strictly: bool) -> bool:
    """A fact says so of this function, or of one that it applies to an increasing argument."""
    for fact in run.domain.facts:
        shape = fact.statement
        if not isinstance(shape, Monotone):
            continue
        known, y = shape.function, shape.variable
        for binding in bindings(known, (*fact.variables, y), f):
            found, own = canonical(substituted(known, binding)), canonical(f)
            argument = binding.pop(y, None)
            sign = shape.direction * (1 if found == own else -1 if found == -own else 0)
            if argument is None or not sign or (strictly and not shape.strictly):
                continue
            if any(run.x in free_in(value) for value in binding.values()):
                continue
            lower, upper = (substituted(end, binding) for end in (shape.lower, shape.upper))
            ends = [at_most(lower, argument)] * (lower is not -oo) + [at_most(argument, upper)]
            in_range = all(plainly(end, run.within) for end in ends)
            fits = in_range and (argument.is_integer or not y.is_integer)
            if (
                fits
                and applies(fact, binding, run.domain)
                and rises(sign * argument, run, strictly)
            ):
                return True
    return False


def _by_its_parts(f: Expr, run: Run, strictly: bool) -> bool:
    """A sum, minimum, maximum or limit of nondecreasing functions is nondecreasing."""
    weight, rest = f.as_independent(run.x, as_Add=False)
    sign = sign_of(weight, run.domain, run.positive, strictly) if not f.is_Add else 1
    rest = f if f.is_Add else rest
    if not sign:
        return False
    if rest.is_Add:
        terms = [sign * term for term in rest.args]
        return all(rises(term, run) for term in terms) and (
            not strictly or any(rises(term, run, True) for term in terms)
        )
    if isinstance(rest, Min | Max | exp):
        return all(rises(sign * part, run, strictly) for part in rest.args)
    if isinstance(rest, log) or (rest.is_Pow and run.x not in free_in(rest.exp)):
        power = 1 if isinstance(rest, log) else sign_of(rest.exp, run.domain, run.positive)
        base = rest.args[0]
        return (
            bool(power)
            and run.positive(base, run.within)
            and rises(sign * power * base, run, strictly)
        )
    if isinstance(rest, Limit):
        return not strictly and not rest.args[2].has(run.x) and rises(sign * rest.args[0], run)
    if rest.is_Mul:
        return not strictly and all(
            run.positive(part, run.within, False) and rises(sign * part, run) for part in rest.args
        )
    return weight not in (1, -1) and rises(sign * rest, run, strictly)


def _term_by_term(f: Expr, run: Run, strictly: bool) -> bool:
    """An integral or sum over a fixed range is nondecreasing if each of its terms is."""
    sign, node = f.as_coeff_Mul()
    if not isinstance(node, Integral | Sum) or strictly:
        return False
    *_, lower, upper = outermost(node)
    if run.x in free_in(lower) | free_in(upper):
        return False
    body, _, (within, *_) = inside(node, run.domain)
    length = upper - lower + int(isinstance(node, Sum))
    ordered = upper is oo or holds(at_most(0, length), run.domain, run.positive)
    return ordered and rises(sign * body, replace(run, domain=within))


def _as_a_mean(f: Expr, run: Run, strictly: bool) -> bool:
    """Σ pⱼgⱼ is nondecreasing if g is, and if each tail Σ pⱼ over j ≥ k is nondecreasing.

    Summation by parts writes it as the first g, plus each later increment of g times a tail.
    """
    if not isinstance(f, Sum) or strictly:
        return False
    body, j, first, last = opened(f)
    if run.x in free_in(first) | free_in(last):
        return False
    if isinstance(body, Sum):  # SymPy joins nested sums, and so buries the outer probability
        inner, k, *ends = opened(body)
        weight, inner = inner.as_independent(k, as_Add=False)
        body = weight * Sum(inner, (k, *ends))
    terms = replace(run, domain=run.domain.between(j, first, last))
    across = Run(j, first, last, run.within, run.positive)
    fixed, varying = body.as_independent(j, as_Add=False)
    for probability in (part for part in varying.as_ordered_factors() if run.x in free_in(part)):
        value, k = fixed * varying / probability, Dummy("k", **j.assumptions0)
        whole = rewritten(Sum(probability, (j, first, last)), run.within)
        if (
            run.x not in free_in(whole)
            and run.positive(probability, terms.within, False)
            and rises(
                Sum(probability, (j, k, last)),
                replace(run, domain=run.domain.between(k, first, last)),
            )
            and rises(value, across)
            and rises(value, terms)
        ):
            return True
    return False


def _piece_by_piece(f: Expr, run: Run, strictly: bool) -> bool:
    """Each piece is nondecreasing, and there is no downward jump between pieces."""
    corner = None if run.x.is_integer else first_breakpoint(f, run.x, run.domain)
    if corner is None:
        return False
    below, above = run.halves(corner.place)
    if below and above:
        ends = [limit_of(f, run.x, corner.place, side, run.domain) for side in (-1, 1)]
        middle = substituted(f, {run.x: corner.place})
        if None in ends or not all(
            vanishes(increase, run.domain) or run.positive(increase, run.domain, False)
            for increase in (middle - ends[0], ends[1] - middle)
        ):
            return False
    sides = ((corner.below, below), (corner.above, above))
    return all(rises(piece, half, strictly) for piece, half in sides if half)


def _by_its_slope(f: Expr, run: Run, strictly: bool) -> bool:
    """It is continuous and its slope is positive. For an integer, each difference is."""
    if run.x.is_integer:
        within = replace(run, upper=run.upper - 1).within
        increase = rewritten(substituted(f, {run.x: run.x + 1}) - f, within)
        return run.positive(increase, within, strictly)
    if (
        tests_on(f, run.x)
        or has_any(f, Limit)
        or not is_continuous(f, run.x, run.within, run.positive)
    ):
        return False
    return run.positive(slope_in(f, run.x, run.within), run.within, strictly)
