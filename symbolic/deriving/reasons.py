"""The sentences with which the steps of the theorem on an optimum open."""

from sympy import Derivative, Expr, Integral, Symbol

from ..expressions.binding import substituted
from ..minimising.cases import Kind
from ..minimising.moves import Move
from ..minimising.rules import Problem

RESCALED = (
    "Substitute the given distributions, and multiply the numerator and the denominator by a "
    "common positive factor. The numerator becomes",
    "The denominator becomes",
)


def marginal_cost(problem: Problem, sides: tuple[Expr, Expr] | None) -> tuple[str, Expr | None]:
    """With the quotient that defines m, if the cost and the length have names."""
    x = problem.ratio.decision
    if sides is None:
        change = "increment" if x.is_integer else "derivative"
        quotient = f"the {change} of the numerator divided by that of the denominator"
        return f"The marginal cost, {quotient}, is", None
    cost, length = (
        substituted(side, {x: x + 1}) - side if x.is_integer else Derivative(side, x)
        for side in sides
    )
    return "Define the marginal cost", cost / length


def first_order_condition(problem: Problem) -> str:
    found, x = problem.solution, problem.ratio.decision
    C, Q = problem.ratio.letter, problem.Q.name
    change = f"{C}({x} + 1) − {C}({x})" if x.is_integer else f"{C}′({x})"
    if found.found.cost is None:
        worse, better = "nondecreasing", "nonincreasing"
        worse, better = (better, worse) if problem.ratio.is_maximised else (worse, better)
        reason = (
            f"Then {C}({x}) is {worse} where {Q} is positive, and {better} where it is negative. "
            f"Here {Q} is the numerator of {change} without its positive factors, which is"
        )
    else:
        sign = "the opposite sign to" if problem.ratio.is_maximised else "the same sign as"
        reason = f"Then {change} has {sign}"
    if found.ratio.span == found.whole.span:
        return reason
    return (
        f"Outside the range of {x} that is shown next, {C}({x}) is no better than at the nearer "
        "end of "
        f"that range. Inside the range {reason.removeprefix('Then ')}"
    )


def increasing_marginal_cost(problem: Problem) -> str:
    found, x, m = problem.solution, problem.ratio.decision, problem.monotone.name
    increase = found.known.by_ageing
    if set(found.known.increasing or ()) <= set(found.known.finite_if) and increase is None:
        opening = "Next,"
    else:
        opening = "Under the hypotheses,"
    if increase is None:
        is_a_reciprocal = x.is_integer and isinstance(1 / found.found.core, Integral)
        if is_a_reciprocal and found.known.is_unbounded:
            return f"The integrand in the denominator of {m} decreases to 0 as {x} increases, so"
        return opening
    nouns = list(dict.fromkeys(own.noun for own in increase.quantities if own.noun))
    if nouns in ([], ["the failure rate"], ["the renewal density"]):
        return opening
    if len(nouns) == 1 and increase.lemmas:
        return "Under the hypotheses, it follows that"
    listed = " and ".join(filter(None, [", ".join(nouns[:-1]), nouns[-1]]))
    return f"Under the hypotheses, {m} depends monotonically on {listed}, so"


def place(problem: Problem, optimum: Expr, is_increasing: bool) -> str:
    """``is_increasing`` says that an earlier step has shown when m is strictly increasing."""
    ratio, Q = problem.solution.ratio, problem.Q.name
    if optimum in (ratio.lower, ratio.upper) and problem.solution.places[1:]:
        return (
            f"The optimum is the lower end of the range if {Q} is positive there, and the upper "
            f"end if {Q} is never positive. In the main case this gives"
        )
    if optimum == ratio.upper:
        return f"Since {Q} is never positive, the optimum is the upper end of the range"
    if optimum == ratio.lower:
        return f"Since {Q} is never negative, the optimum is the lower end of the range"
    if ratio.decision.is_integer:
        where = f"the least integer at which {Q} is nonnegative"
    else:
        where = f"the point at which {Q} changes from negative to positive"
    reason = f"Hence the optimum is {where}, or an end of the range if {Q} keeps one sign"
    known = problem.solution.known
    if not (known.finite_if and is_increasing):
        return reason
    why = f"{problem.m.name} is {known.otherwise}, and " * bool(known.otherwise)
    failing = f"If a condition for the increase of {problem.m.name} fails"
    return f"{failing}, then {why}{Q} never becomes positive. {reason}"


def comparative_statics(problem: Problem, cost: Symbol, move: Move, is_repeated: bool) -> str:
    """``is_repeated`` says that the argument by monotonicity was given for an earlier cost."""
    word = "nondecreasing" if move.way == 1 else "nonincreasing"
    if not move.is_monotone:
        return f"The optimum is {word} in {cost}, because"
    if is_repeated:
        return f"By the same argument, the optimum is {word} in {cost}, because"
    sign, trend = ("nonpositive", "decreases") if move.way == 1 else ("nonnegative", "increases")
    Q, m, x = problem.Q.name, problem.m.name, problem.ratio.decision
    return (
        f"The derivative of {Q} with respect to {cost} is {sign} at the lower end of the range, "
        f"and {trend} with {x} since that of {m} does. So the optimum is {word} in {cost}, because"
    )


def value(problem: Problem, by_the_margin: bool, has_other_cases: bool = False) -> str:
    found, ratio = problem.solution, problem.ratio
    has_a_root = any(case.kind is Kind.ROOT for case in found.places)
    C = f"{ratio.letter}({ratio.decision})"
    ends = f"At an end of the range, the optimal value is the limit of {C}. " * has_other_cases
    if by_the_margin and found.has_a_true_root and has_a_root:
        m, Q = (f"{own.name}({ratio.decision})" for own in (problem.m, problem.Q))
        quotient = (
            "the ratio"
            if ratio.sides is None
            else "/".join(f"{s}({ratio.decision})" for s in ratio.sides)
        )
        return f"{ends}Where {Q} = 0, we see that {quotient} equals {m}, which gives"
    return f"{ends}Substituting the optimum into {C} gives"
