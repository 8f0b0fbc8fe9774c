"""What an argument has shown so far, so that later steps can use its names and its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sympy import Basic, Eq, Expr, Tuple

from ..expressions.names import is_name
from ..kernel import OF_THE_MODEL, ON_TRUST, Standing
from ..results.steps import Step
from .names import is_same, named, recalled
from .pen import Pen
from .sentences import opening, pointing


@dataclass
class Transcript:
    pen: Pen
    result: Basic | None = None
    """The statement of the page's proposition, which is referred to and not shown again."""
    numbers: dict[Basic, int] = field(default_factory=dict)
    """Of the steps' statements."""
    values: dict[tuple[Expr, Expr], int] = field(default_factory=dict)
    """What is short to write, with its value and the equation that says so."""
    last: Basic | None = None
    """The right side of the step before."""
    borrowed: dict[int, str] = field(default_factory=dict)
    """The ID of the earlier result behind an equation, by the equation's number."""

    explained: set[Basic] = field(default_factory=set)
    """The inequalities between parameters for which a reason has been given."""

    @property
    def result_name(self) -> Expr | None:
        name = self.result.lhs if isinstance(self.result, Eq) else None
        return name if is_name(name) else None

    def asked(self, expr: Basic, but: Basic | None = None) -> Basic:
        """An expression that a step starts from, written with all the names introduced so far."""
        values = [(name, value) for name, value in self.values if name != but]
        return self.answer(recalled(expr, values), but)

    def answer(self, expr: Basic, but: Basic | None = None) -> Basic:
        """A step's value, written with the proposition's names only. ``but`` is a name to leave
        out.
        """
        return named(expr, [pair for pair in self.pen.where if not is_same(pair[0], but)])

    def number_of(self, sides: Sequence[Basic]) -> int | None:
        """Under which this equation stands, perhaps with the result's own name on its left."""
        forms = [sides] + [[self.result_name, sides[-1]]] * (self.result_name is not None)
        return next(filter(None, (self.pen.number_of(form, ["=="]) for form in forms)), None)

    def defining(self, name: Basic) -> int | None:
        written = self.pen.written(name)
        return next((n for key, n in self.pen.numbers.items() if key[0] == written), None)

    def references(self, step: Step) -> set[int]:
        """The numbers of the equations that a step uses, other than the one just before it."""
        lemmas = {self.numbers.get(lemma, 0) for lemma in step.by}
        if step.standing in OF_THE_MODEL or step.uses:
            return lemmas - {0}
        left = step.equation.lhs if isinstance(step.equation, Eq) else None
        before = Tuple(*(part for part in (step.via, step.solves, left) if part is not None))
        fresh = [pair for pair in self.values if not before.has(pair[0])]
        after = recalled(before, fresh)
        fresh *= after != before
        named = {self.values[n, v] for n, v in fresh if after.has(n.func if n.is_Function else n)}
        return (lemmas | (named - {self.pen.count})) - {0}

    def show(
        self,
        step: Step,
        references: set[int],
        sides: Sequence[Basic],
        signs: Sequence[str] | None = None,
        stop: str = ".",
    ) -> str:
        """The step's sentence, with a chain of equals or of these signs, and its conditions."""
        pen, start = self.pen, opening(step, self.pen, references)
        self.numbers[step.equation] = pen.count + 1
        given = [self.asked(condition) for condition in step.given]
        signs = ["=="] * (len(sides) - 1) if signs is None else signs
        if any(map(pen.is_long, given)):
            return f"{start}{pen.display(sides, signs, '')}for {pen.listed(given, stop)}"
        tail = f"for {pen.listed(given)}" if given else ""
        if step.standing in ON_TRUST and step.for_all and not tail:
            tail = "for all " + ", ".join(map(pen.inline, step.for_all))
        return start + pen.display(sides, signs, stop, tail)

    def recall(
        self, step: Step, references: set[int], number: int, name: Basic | None, stop: str = "."
    ) -> str:
        """The sentence of a step whose equation stands on the page already."""
        self.numbers[step.equation] = number
        if step.standing is Standing.DEFINITION:
            return ""
        pen, start = self.pen, opening(step, self.pen, references - {number})
        called = "" if name is None else pen.inline(name)
        return pointing(start, pen.refer(number), called, bool(step.uses)) + stop
