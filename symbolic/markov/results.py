"""A policy's cost as a formula, and an optimal policy with its theorem."""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Basic, Eq, Expr, Function, Sum, Symbol, Tuple

from ..expressions.errors import DerivationError
from ..expressions.names import in_order, parameter_name
from ..expressions.relations import equal
from ..expressions.walking import free_in
from ..kernel import Context, Proof, Standing, admit, instantiate, weaken
from ..proving.budget import guarded
from ..results import Formula, Setting, Source, Step, Theorem
from ..typeset.notation import Plain
from ..typeset.tables import Table
from .equations import Choices, stated_actions
from .notation import Notation, quoted
from .rules import optimal_policy, policy_value
from .sampling import Question
from .statement import Pairs, Policy
from .values import Values

MOST_STATES = 150
MOST_ACTIONS = 5_000
_SOURCE = Source("a Markov decision model")


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPolicy:
    """A policy that is optimal at a point, and the region of the symbols in which it stays so.

    Attributes
    ----------
    policy : mapping
        The action for each state.
    """

    policy: Policy
    _question: Question
    _at: Values

    @cached_property
    def value(self) -> Formula:
        """The least cost from the start, under the conditions of the theorem."""
        question, choices = self._question, self._choices
        with deriving(question.pairs):
            proofs = optimal_policy(Context(), question, choices, self._at)
            policy = Notation(question.pairs, question.discount).in_words(choices)
            title = f"Conditions under which it is optimal to choose {policy}"
            found = _formula(question, choices, proofs, title)
        return replace(found, outside="this policy is not known to be optimal there")

    @cached_property
    def theorem(self) -> Theorem:
        """The policy is optimal from every state, wherever the conditions hold."""
        value = self.value
        proof = weaken(value.proof, value.signs)
        return Theorem(
            source=value.source,
            steps=value.steps,
            given=proof.hypotheses,
            title=value.title,
            setting=value.setting,
            certificate=proof,
            conclusion=value.steps[-1],
        )

    def table(self) -> Table:
        """Return the action for each state."""
        rows = [[str(state), str(action)] for state, action in self.policy.items()]
        return Table("", ["state", "action"], rows)

    def latex(self, steps: bool = False, *, standalone: bool = False) -> str:
        """Return the theorem in LaTeX.

        Parameters
        ----------
        steps : bool, default False
            Add the model and the proof.
        standalone : bool, default False
            Wrap the fragment in a complete document.
        """
        return self.theorem.latex(steps, standalone=standalone)

    @property
    def _choices(self) -> Choices:
        return tuple(self.policy.entries.tolist())

    def __repr__(self) -> str:
        return repr(self.theorem)

    def _repr_markdown_(self) -> str:
        return self.theorem.markdown()


def deriving(pairs: Pairs) -> AbstractContextManager[None]:
    """Refuse a large model at once, and end a long derivation at the time limit."""
    for count, noun, most in (
        (len(pairs.states), "states", MOST_STATES),
        (pairs.action.size, "pairs of a state and an action", MOST_ACTIONS),
    ):
        if count > most:
            raise DerivationError(
                f"{count:,} {noun} are past the limit of {most:,} for exact results: "
                "call numeric.markov.solve"
            )
    return guarded("the derivation", "use fewer symbols, or call numeric.markov.solve")


def value_of(question: Question) -> Formula:
    assert question.policy is not None
    policy = Notation(question.pairs, question.discount).in_words(question.policy)
    title = f"The {'average' if question.discount == 1 else 'discounted'} cost of choosing {policy}"
    return _formula(question, question.policy, policy_value(Context(), question), title)


def _formula(question: Question, policy: Choices, proofs: list[Proof], title: str) -> Formula:
    notation, (*shown, proof) = Notation(question.pairs, question.discount), proofs
    name = Symbol(notation.total + "_star" * (question.policy is None))
    proof = instantiate(proof, {proof.conclusion.lhs: name})
    parameters = in_order(free_in(Tuple(proof.conclusion.rhs, *proof.hypotheses)))
    unused = {*question.pairs.symbols, *question.discount.free_symbols} - {*parameters}
    return Formula(
        lhs=name,
        expr=proof.conclusion.rhs,
        parameters=parameters,
        given=proof.hypotheses,
        unused=tuple(map(parameter_name, in_order(unused))),
        certificate=proof,
        steps=(
            *_steps(question, policy, shown, proof.conclusion),
            Step.of(_last_reason(question, shown), proof),
        ),
        source=_SOURCE,
        title=title,
        setting=_setting(question, name),
    )


def _steps(question: Question, policy: Choices, shown: list[Proof], result: Eq) -> list[Step]:
    """The policy's equations, their solution, and the excess of each other action."""
    notation, stated = Notation(question.pairs, question.discount), stated_actions(question.pairs)
    known = {own.conclusion.lhs for own in shown}
    states = [i for i in range(len(policy)) if notation.value(i) in known]
    equations = [notation.equation(i, [stated[policy[i]]], result.lhs) for i in states]
    excess = (
        "The excess cost of another action is the right side of its own equation, less the left. "
        "It is"
    )
    premises = [admit(Standing.PREMISE, own) for own in equations or [_general(notation)]]
    solution = [
        own
        for own in shown[: len(states)]
        if own.conclusion.rhs != result.rhs or question.discount == 1
    ]
    steps = []
    for reason, own in (
        ("The policy's cost satisfies", premises),
        ("Substitution verifies that these equations hold with the result and with", solution),
        (excess, shown[len(states) :]),
    ):
        steps += [Step.of("" if k else reason, proof) for k, proof in enumerate(own)]
    return steps


def _general(notation: Notation) -> Basic:
    i, j, n = Symbol("i"), Symbol("j", integer=True), len(notation.pairs.states)
    value, duration = Function(notation.local), Function("tau")(i)
    later = Sum(Function("P")(i, j) * value(j), (j, 1, n))
    if notation.discount == 1:
        later -= Function(notation.total)(i) * duration
    return equal(value(i), Function("cost")(i) + notation.discount**duration * later)


def _last_reason(question: Question, shown: list[Proof]) -> str:
    solved = (
        "Here the states are numbered, and the costs, the durations τ and the probabilities P are "
        "those of the policy. Exact elimination solves these equations, and substitution verifies "
        "the solution. "
    ) * (not shown)
    if question.policy is not None:
        return f"{solved}Its cost is"
    return (
        f"{solved}Under the hypotheses, no other action improves on the policy in any state. So it "
        "satisfies the optimality equations, and the least cost is"
    )


def _setting(question: Question, name: Expr) -> Setting:
    notation, start = (
        Notation(question.pairs, question.discount),
        question.pairs.states[question.start],
    )
    least, is_average = "least " * (question.policy is None), question.discount == 1
    criterion = "long-run average cost per unit time" if is_average else "expected discounted cost"
    factor = Plain().doprint(question.discount)
    discounting = f", with the factor {factor} for each unit of time" * (not is_average)
    meanings = {
        name.name: f"the {least}{criterion} from state {quoted(start)}{discounting}",
        notation.local: f"the {'relative ' * is_average}value of each state under the policy",
        notation.excess: "the excess cost of an action in a state",
    }
    words = (
        f"A Markov decision process has {len(question.pairs.states)} states. The cost of an "
        "action is paid when it begins, and the next action is chosen when it ends."
    )
    return Setting(words, tuple((re.escape(letter), own) for letter, own in meanings.items()))
