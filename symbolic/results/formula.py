"""What a derivation yields: a formula or a theorem, with its steps."""

import keyword
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, IndexedBase, Symbol

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import equal, sign_condition, undecided_state
from .conclusion import yielding
from .sources import Setting, Source
from .steps import OF_THE_MODEL, ON_TRUST, Standing, Step, Steps, unproved

if TYPE_CHECKING:
    from .claims import Claim

_RESERVED = {"errors", "dps", "numpy", "scipy", "math", "mpmath", "abs", "min", "max", "self"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Derived:
    """What formulas and theorems share."""

    source: Source
    steps: tuple[Step, ...]
    given: tuple[Basic, ...] = ()
    claims: tuple["Claim", ...] = ()
    where: tuple[tuple[Expr, Expr], ...] = ()
    """Names for subexpressions, used in display only."""
    id: str = ""
    title: str = ""
    setting: Setting = field(default_factory=Setting)

    __getstate__ = undecided_state

    def __post_init__(self) -> None:
        steps = Steps(self.steps)
        steps.page = partial(self.markdown, steps=True)
        object.__setattr__(self, "steps", steps)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def equation(self) -> Basic:
        raise NotImplementedError

    @property
    def conditions(self) -> tuple[Basic, ...]:
        return self.given

    @property
    def citations(self) -> tuple[Step, ...]:
        """The arguments that it takes on trust, those of the results that it uses included."""
        return Steps(step for step in unproved(self.steps) if step.standing in ON_TRUST)

    @property
    def standing(self) -> Standing:
        """Cited if its conclusion is, stated if no step yields it, checked if any step under it
        is, and otherwise proved."""
        last = self._concluding_step
        if last is None or last.standing in OF_THE_MODEL:
            return Standing.STATED
        if last.standing in ON_TRUST:
            return last.standing
        under = unproved((*self.steps, *getattr(self, "stable_steps", ())))
        checked = any(step.standing is Standing.CHECKED for step in under)
        return Standing.CHECKED if checked else Standing.PROVED

    @property
    def standing_in_words(self) -> str:
        """The standing, with how much of the argument is taken on trust."""
        cited = len(self.citations)
        if self.standing not in ON_TRUST and cited:
            return f"{self.standing}, given {cited} cited step" + "s" * (cited > 1)
        return str(self.standing)

    @property
    def _concluding_step(self) -> Step | None:
        raise NotImplementedError

    def latex(
        self,
        steps: bool = False,
        *,
        standalone: bool = False,
        bare: bool = False,
        rename: Mapping[str, str | Symbol] | None = None,
        values: Mapping[str, Any] | None = None,
        width: float | None = None,
        stable: bool = False,
        label: str | None = None,
    ) -> str:
        """LaTeX for the result as a proposition, with its hypotheses and source.

        ``steps`` adds the model and the proof, and ``stable`` the proof of the form for floating
        point. ``standalone`` makes a whole document, and ``bare`` gives the equation alone for use
        inside math mode. ``rename`` maps symbols' names to text or to other symbols; ``values``
        puts numbers in their place. ``width`` is the line's, in ems. With ``label="age"`` the
        equations are labelled age:1, age:2 and so on.
        """
        return _pages().latex(
            self,
            steps=steps,
            stable=stable,
            standalone=standalone,
            bare=bare,
            rename=rename or {},
            values=values or {},
            width=width,
            label=label,
        )

    def text(self, steps: bool = False, *, stable: bool = False) -> str:
        """The same for a terminal."""
        return _pages().plain(self, steps, stable)

    def markdown(self, steps: bool = False, *, stable: bool = False) -> str:
        """The same as Markdown, with its mathematics between dollar signs."""
        return _pages().markdown(self, steps, stable)

    def __repr__(self) -> str:
        return self.text()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex(bare=True)}$"

    def _repr_markdown_(self) -> str:
        return self.markdown()


@dataclass(frozen=True, kw_only=True, repr=False)
class Theorem(Derived):
    """A statement with its proof. There is nothing in it to compile."""

    conclusion: Step

    @property
    def equation(self) -> Basic:
        return self.conclusion.equation

    @property
    def _concluding_step(self) -> Step:
        return self.conclusion


@dataclass(frozen=True, kw_only=True, repr=False)
class Formula(Derived):
    """A derived result: ``lhs = expr``, where ``conditions`` hold."""

    lhs: Expr
    expr: Expr
    parameters: tuple[Symbol | IndexedBase, ...]
    finite_if: tuple[Basic, ...] = ()
    """The conditions whose breach makes the result infinite, and is no error."""
    stable: Expr | None = None
    """A form proved equal to ``expr`` that keeps its digits in floating point."""
    defaults: Mapping[Symbol, float] = field(default_factory=dict, hash=False)
    outside: str = ""
    """What a breach of the given conditions means, in words, for the error message."""
    unbounded: tuple[Symbol | IndexedBase, ...] = ()
    """Parameters that may be infinite."""
    sorted_by: IndexedBase | None = None
    """The list parameter that the formula takes to be ascending. Compiling sorts by it."""
    provided: tuple[Basic, ...] = ()
    """Conditions that matter only where the result is finite."""
    stable_conditions: tuple[tuple[Basic, Basic], ...] = ()
    """Conditions, each with an equivalent that can be decided in floating point."""
    stable_steps: tuple[Step, ...] = field(default_factory=Steps)
    """The proofs of the forms for floating point, which are no part of the mathematics."""
    laws: tuple[GeneralDistribution, ...] = ()
    """The lifetimes that it leaves open. Each is an argument of the compiled function."""
    unused: tuple[str, ...] = ()
    """Names from its model that it does not depend on. The compiled function lets them pass."""

    @cached_property
    def _concluding_step(self) -> Step | None:
        chain = yielding(self.lhs, self.expr, self.steps, self.conditions, self.where)
        return chain[-1] if chain else None

    @property
    def symbols(self) -> dict[str, Symbol | IndexedBase]:
        return {parameter_name(parameter): parameter for parameter in self.parameters}

    @property
    def equation(self) -> Basic:
        return equal(self.lhs, self.expr)

    @property
    def signs(self) -> tuple[Basic, ...]:
        """The conditions that the parameters carry as assumptions."""
        index = Symbol("i", integer=True, positive=True)
        entries = (p[index] if isinstance(p, IndexedBase) else p for p in self.parameters)
        signs = (c for c in map(sign_condition, entries) if c is not None)
        return tuple(sorted(signs, key=lambda condition: condition.rel_op))

    @property
    def conditions(self) -> tuple[Basic, ...]:
        return (*self.signs, *self.given, *self.finite_if, *self.provided)

    def diff(self, parameter: str | Symbol) -> "Formula":
        """The sensitivity to one parameter, as a formula. It exists where the result is finite."""
        from .sensitivity import sensitivity

        return sensitivity(self, parameter)

    def subs(self, **values: Any) -> "Formula":
        """The formula with numbers or expressions in place of some parameters."""
        from .specialising import specialised

        return specialised(self, values)


def _pages() -> ModuleType:
    from ..typeset import pages

    return pages


def parameter_name(symbol: Symbol | IndexedBase) -> str:
    """The symbol's name, made fit to be a keyword argument."""
    name = unicodedata.normalize("NFKC", symbol.name)
    name = re.sub(r"\W+", "_", name).strip("_")
    if name == "lambda":
        return "lam"
    if not name.isidentifier():
        return "p" + re.sub(r"\W", "_", name, flags=re.ASCII)
    return name + "_" if keyword.iskeyword(name) or name in _RESERVED else name
