"""What a derivation yields: a formula or a theorem, with its steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import ModuleType
from typing import Any

from sympy import Basic, Expr, IndexedBase, Symbol

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import parameter_name
from ..expressions.relations import Scalar, equal, sign_condition, undecided_state
from ..kernel import OF_THE_MODEL, ON_TRUST, Proof, Standing, admit, weaken
from .claims import Claim
from .sensitivity import sensitivity
from .sources import Setting, Source
from .specialising import specialised
from .statement import OptimumStatement
from .steps import Step, Steps, citations_in


@dataclass(frozen=True, kw_only=True, repr=False)
class Derived:
    """What formulas and theorems share."""

    source: Source
    steps: tuple[Step, ...]
    given: tuple[Basic, ...] = ()
    claims: tuple[Claim, ...] = ()
    where: tuple[tuple[Expr, Expr], ...] = ()
    """Names for subexpressions, used in display only."""
    id: str = ""
    title: str = ""
    setting: Setting = field(default_factory=Setting)
    certificate: Proof | None = field(default=None, compare=False)
    """The kernel's proof. It counts only while it is a proof of what the record says."""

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

    @cached_property
    def proof(self) -> Proof:
        """The tree of rules behind it. One that was changed afterwards is only stated."""
        hypotheses, given = self._sides_of_its_conditions
        own = self.certificate
        is_its_own = own and (own.conclusion, own.given) == (
            self.equation,
            tuple(dict.fromkeys(given)),
        )
        if own and is_its_own and {*own.hypotheses} == {*hypotheses} and self._has_proved_forms:
            return own
        return weaken(admit(Standing.STATED, self.equation), hypotheses, given)

    @property
    def citations(self) -> tuple[Step, ...]:
        """The arguments that it takes on trust, those of the results that it uses included."""
        return citations_in(self.proof, self.steps)

    @property
    def standing(self) -> Standing:
        """Cited if its conclusion is, stated if no step yields it, checked if any step under it
        is, and otherwise proved."""
        return Standing.STATED if self.proof.standing in OF_THE_MODEL else self.proof.standing

    @property
    def standing_in_words(self) -> str:
        """The standing, with how much of the argument is taken on trust."""
        cited = len(self.citations)
        if self.standing not in ON_TRUST and cited:
            return f"{self.standing}, given {cited} cited step" + "s" * (cited > 1)
        return str(self.standing)

    @property
    def _sides_of_its_conditions(self) -> tuple[tuple[Basic, ...], tuple[Basic, ...]]:
        """Those that are its proof's hypotheses, and those that are given in the conclusion."""
        return self.given, ()

    @property
    def _has_proved_forms(self) -> bool:
        return True

    def latex(
        self,
        steps: bool = False,
        *,
        standalone: bool = False,
        bare: bool = False,
        rename: Mapping[str, str | Symbol] | None = None,
        values: Mapping[str, Scalar] | None = None,
        width: float | None = None,
        stable: bool = False,
        label: str | None = None,
    ) -> str:
        """LaTeX for the result as a proposition, with its notation, hypotheses and source.

        Parameters
        ----------
        steps : bool, default False
            Add the model and the proof.
        standalone : bool, default False
            Wrap the fragment in a complete document.
        bare : bool, default False
            Give the equation alone, for use inside a math environment.
        rename : mapping of str to str or Symbol, optional
            New names for symbols.
        values : mapping of str to number, optional
            Numbers in place of parameters in the result. The proof stays general.
        width : float, optional
            The width of a line, in ems.
        stable : bool, default False
            Add the proof of the form that is compiled for floating point.
        label : str, optional
            The prefix of the equations' labels: "age" gives age:1, age:2 and so on.

        Returns
        -------
        str
            A fragment that needs the packages amsmath and amssymb.

        Examples
        --------
        >>> from symrenew.symbolic import derman
        >>> print(derman.v1().latex(bare=True))
        V_1(t) = C_1 \\left(1 + \\lambda_1 t\\right)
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
        """The page as plain text, for a terminal.

        Parameters
        ----------
        steps : bool, default False
            Add the model and the proof.
        stable : bool, default False
            Add the proof of the form that is compiled for floating point.

        Returns
        -------
        str
        """
        return _pages().plain(self, steps, stable)

    def markdown(self, steps: bool = False, *, stable: bool = False) -> str:
        """The page as Markdown, with its mathematics between dollar signs.

        Parameters
        ----------
        steps : bool, default False
            Add the model and the proof.
        stable : bool, default False
            Add the proof of the form that is compiled for floating point.

        Returns
        -------
        str
        """
        return _pages().markdown(self, steps, stable)

    def __repr__(self) -> str:
        return self.text()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex(bare=True)}$"

    def _repr_markdown_(self) -> str:
        return self.markdown()


@dataclass(frozen=True, kw_only=True, repr=False)
class Theorem(Derived):
    """A statement with its proof. Unlike a ``Formula``, it cannot be compiled.

    Attributes
    ----------
    conclusion : Step
        The last step, which is the statement.
    conditions : tuple of relations
        The hypotheses under which it holds.
    standing : Standing
        Whether it is proved, checked, cited or only stated.
    steps : tuple of Step
        The derivation. In Jupyter it displays as a page.
    proof : Proof
        The tree of rules behind it.
    """

    conclusion: Step
    cases: tuple[Step, ...] = ()
    """For an optimum: its place and then its value, in each further case."""
    statement: OptimumStatement | None = None
    """For an optimum: the criterion, the hypotheses and the cases, as a page states them."""
    caveat: str = ""
    """What a reader must be told of its hypotheses."""

    @property
    def equation(self) -> Basic:
        return self.conclusion.equation


@dataclass(frozen=True, kw_only=True, repr=False)
class Formula(Derived):
    """A derived result ``lhs = expr``, which holds under its ``conditions``.

    Attributes
    ----------
    lhs, expr : Expr
        The name of the result, and its value.
    parameters : tuple of Symbol or IndexedBase
        The arguments of the compiled function, in order. ``symbols`` has them by name.
    conditions : tuple of relations
        The hypotheses under which it holds.
    standing : Standing
        Whether it is proved, checked, cited or only stated.
    steps : tuple of Step
        The derivation. In Jupyter it displays as a page.
    proof : Proof
        The tree of rules behind it.

    Examples
    --------
    >>> from symrenew.symbolic import derman
    >>> cost = derman.v1()
    >>> print(cost.expr, cost.standing)
    C1*(lam1*t + 1) proved
    """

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

    forms: tuple[Proof, ...] = field(default=(), compare=False)
    """The kernel's proofs that ``stable`` and ``stable_conditions`` say what the plain forms do."""

    @property
    def _sides_of_its_conditions(self) -> tuple[tuple[Basic, ...], tuple[Basic, ...]]:
        return self.given, (*self.finite_if, *self.provided)

    @property
    def _has_proved_forms(self) -> bool:
        pairs = {
            *self.stable_conditions,
            (self.expr, self.expr if self.stable is None else self.stable),
        }
        known = set(self.conditions)
        proved = {
            p.conclusion.args for p in self.forms if known.issuperset((*p.hypotheses, *p.given))
        }
        return all(plain == safe or (plain, safe) in proved for plain, safe in pairs)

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
        """The derivative with respect to one parameter. It exists where the result is finite.

        Parameters
        ----------
        parameter : str or Symbol
            A real parameter.

        Returns
        -------
        Formula

        Examples
        --------
        >>> from symrenew.symbolic import derman
        >>> derman.v1().diff("t").expr
        C1*lam1
        """
        return sensitivity(self, parameter)

    def subs(self, **values: Scalar) -> "Formula":
        """The formula with values in place of some parameters.

        Parameters
        ----------
        **values : Expr or float
            A number or an expression for each parameter, by name.

        Returns
        -------
        Formula
            In the remaining parameters, with the conditions that remain.
        """
        return specialised(self, values)


def _pages() -> ModuleType:
    from ..typeset import pages

    return pages
