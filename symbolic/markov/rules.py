"""The two rules for a Markov decision model. Each verifies a solution by substitution.

A solution of a policy's equations has that policy's gain, or its discounted values. If no action
has a negative drift, and none with a drift of 0 has a negative excess, then no policy costs less
from any state, whether or not it is stationary (Puterman 1994, §6.2, §9.1 and §11.4).
"""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Basic, Function

from ..expressions.errors import DerivationError
from ..expressions.relations import equal, nonzero
from ..kernel import Context, Inference, rules
from .conditions import nonzero_factors, optimal_if
from .domain import domain, relation
from .equations import Choices, System, Values
from .notation import Notation
from .polynomials import Point, Ratio
from .region import Inequality
from .sampling import Cost, Question
from .values import Values as Numbers

MOST_SHOWN = 12
"""Of a model with more states, a page gives no equation for each."""


@rules("policy value")
def policy_value(context: Context, question: Question) -> Iterator[Inference]:
    """The solution in each state of a small model, and last the cost from the start."""
    system, policy = System.of(question.pairs, question.discount), question.policy
    assert policy is not None
    values = _verified(system, policy, system.reachable(policy, question.start))
    region, stated = domain(system, [policy[i] for i in values.gains], None)
    needs = [relation(system.ring, own) for own in stated]
    # With discounting the equations are never singular, so no denominator can vanish.
    for factor, way in nonzero_factors(values.denominator, region) if system.discount == 1 else ():
        if way and region.sign(factor):
            strict = relation(system.ring, Inequality(way * factor, True))
            needs = [*(need for need in needs if need.args != strict.args), strict]
        else:
            needs.append(nonzero(system.ring.expression(factor)))
    found = question, system, values, region.point
    for conclusion in (*_solution(*found), _answer(*found)):
        yield Inference(conclusion, tuple(needs))


@rules("optimal policy")
def optimal_policy(
    context: Context, question: Question, policy: Choices, at: Numbers
) -> Iterator[Inference]:
    """For a small model the solution and each other action's excess, and last the least cost."""
    system = System.of(question.pairs, question.discount)
    values = _verified(system, policy, list(range(len(policy))))
    region, stated = domain(system, range(len(system.equations)), at)
    inequalities = optimal_if(system, policy, values, region)
    strict = [own.polynomial for own in inequalities if own.is_strict]
    stated = [own for own in stated if own.polynomial not in strict]
    needs = [relation(system.ring, own) for own in (*stated, *inequalities)]
    found = question, system, values, region.point
    shown, notation = _solution(*found), Notation(question.pairs, question.discount)
    for pair, own in enumerate(system.equations if shown else ()):
        if pair != policy[own.state]:
            name = Function(notation.excess)(notation.state(own.state), notation.action(pair))
            excess = Ratio(values.excess(own), values.denominator * own.scale)
            shown.append(equal(name, system.ring.factored(excess, region.point)))
    for conclusion in (*shown, _answer(*found)):
        yield Inference(conclusion, tuple(needs))


def _verified(system: System, policy: Choices, states: list[int]) -> Values:
    values = system.evaluated(policy, states)
    several = replace(values, references=())  # so that the drift is computed, and not assumed
    for equation in (system.equations[policy[i]] for i in states):
        is_level = system.discount != 1 or system.drift(several, equation).is_zero()
        if not (is_level and values.excess(equation).is_zero()):
            raise DerivationError("the computed values do not solve the policy's equations")
    is_constant = all(gain == values.gains[states[0]] for gain in values.gains.values())
    if not is_constant and (system.discount != 1 or len(values.references) == 1):
        raise DerivationError("the computed gain is not the same in all states")
    return values


def _solution(question: Question, system: System, values: Values, point: Point) -> list[Basic]:
    """The relative values, or the discounted ones. They are left out if they would be too many."""
    if len(values.gains) > MOST_SHOWN or values.references[1:]:
        return []
    found = {i: Ratio(top, values.denominator) for i, top in values.relative.items()}
    if system.discount != 1:
        found = {i: system.value(values, i) for i in found}
    notation = Notation(question.pairs, question.discount)
    return [equal(notation.value(i), system.ring.factored(own, point)) for i, own in found.items()]


def _answer(question: Question, system: System, values: Values, point: Point) -> Basic:
    return equal(Cost(question), system.ring.factored(system.value(values, question.start), point))
