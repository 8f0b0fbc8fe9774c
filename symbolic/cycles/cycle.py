"""The statement of a model: what ends a cycle, and what it costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import overload

from sympy import Basic, Expr, Symbol, oo
from sympy.core.relational import Relational

from ..expressions.errors import DerivationError, unknown_name
from ..expressions.names import parameter_name
from ..expressions.relations import Scalar
from ..results.formula import Formula
from ..results.optimum import JointOptimum, Optimum
from ..results.sources import Source as Origin
from ..typeset.pages import assumptions
from . import criteria
from .joint import joint_optimum
from .parts import (
    Each,
    End,
    Every,
    KthFailure,
    Life,
    Nth,
    Running,
    Source,
    Stream,
    Time,
    Units,
    Wear,
    age,
    as_time,
    within,
)
from .wording import in_words

Pair = tuple[Symbol | str, ...] | list[Symbol | str]


@dataclass(frozen=True, init=False, repr=False)
class Cycle:
    """A replacement model, stated as one of a sequence of independent and identical cycles.

    Parameters
    ----------
    *parts : End, Each or Running
        The ways in which a cycle ends, and its other costs. At least one is an ``End``.
    up_until : Expr or float, optional
        The time of a hidden failure, from which the system counts as down.
    given : relation or iterable of relations, optional
        Inequalities between the symbols, such as the order of two ages. They also bound a decision.
    source : Source or str, optional
        The origin that the pages of its results name.

    Examples
    --------
    >>> from sympy import symbols
    >>> from symrenew.symbolic import cycles as cy
    >>> T, cp, cr = symbols("T cp cr", positive=True)
    >>> model = cy.Cycle(cy.End("overhaul", at=T, cost=cp), cy.Each(cy.repairs("X"), cr))
    >>> model.cost_rate().expr
    (cp + cr*H(T))/T
    """

    parts: tuple[End | Each | Running, ...]
    up_until: Expr
    given: tuple[Basic, ...]
    source: Origin

    def __init__(
        self,
        *parts: End | Each | Running,
        up_until: Scalar = oo,
        given: Basic | Iterable[Basic] = (),
        source: Origin | str = "",
    ) -> None:
        origin = source if isinstance(source, Origin) else Origin(str(source))
        object.__setattr__(self, "source", origin)
        conditions = (given,) if isinstance(given, Basic) else tuple(given)
        object.__setattr__(self, "parts", parts)
        object.__setattr__(self, "up_until", as_time(up_until, "up_until"))
        object.__setattr__(self, "given", tuple(c for c in conditions if c not in (True,)))
        _vet(self)

    def cost_rate(self) -> Formula:
        """The long-run expected cost per unit time.

        Returns
        -------
        Formula
            The expected cost of a cycle divided by its expected length, downtime included.
        """
        return criteria.criterion(self, "cost_rate")

    def present_value(self) -> Formula:
        """The expected discounted cost of all cycles, from the start of one.

        Returns
        -------
        Formula
            With the discount rate ``alpha`` as a further parameter.
        """
        return criteria.criterion(self, "present_value")

    def availability(self) -> Formula:
        """The long-run fraction of time for which the system is up.

        Returns
        -------
        Formula
            Downtime and the time from ``up_until`` on count as down.
        """
        return criteria.criterion(self, "availability")

    def one_cycle_cost(self) -> Formula:
        """The expected cost per unit time of a single cycle.

        Returns
        -------
        Formula
            The mean of a cycle's cost divided by its own length, downtime included. It is infinite
            if very short cycles are too probable, as they are with an exponential life.
        """
        return criteria.criterion(self, "one_cycle_cost")

    def variance_rate(self) -> Formula:
        """The long-run variance of the cost per unit time.

        Returns
        -------
        Formula
            The limit of the variance of the cost up to the time t, divided by t.
        """
        return criteria.criterion(self, "variance_rate")

    def mean_length(self) -> Formula:
        """The expected length of one cycle.

        Returns
        -------
        Formula
            It includes the downtime.
        """
        return criteria.mean_length(self)

    def probability(self, name: str) -> Formula:
        """The probability that a cycle ends in a given way.

        Parameters
        ----------
        name : str
            The name of an ``End``.

        Returns
        -------
        Formula
        """
        return criteria.probability(self, name)

    @overload
    def optimum(self, decision: Symbol | str, criterion: str = ...) -> Optimum: ...
    @overload
    def optimum(self, decision: Pair, criterion: str = ...) -> JointOptimum: ...
    def optimum(
        self, decision: Symbol | str | Pair, criterion: str = "cost_rate"
    ) -> Optimum | JointOptimum:
        """The optimal value of one decision, or of a pair, with its theorem.

        Parameters
        ----------
        decision : Symbol or str, or a pair of them
            A real or integer symbol of the model, or its name. In a pair, one must be real and
            have an optimum in closed form.
        criterion : {"cost_rate", "present_value", "availability", "one_cycle_cost"}, optional
            Availability is maximised, and the others are minimised.

        Returns
        -------
        Optimum or JointOptimum
            With ``.theorem``, ``.decision``, ``.value``, ``.moves`` and ``.cases``. For a pair,
            with ``.theorem``, ``.decisions`` and ``.value``.

        Raises
        ------
        DerivationError
            If the first-order condition may have several roots, or neither of a pair can be
            eliminated.
            ``symrenew.numeric.cycles.solve`` handles both.

        Examples
        --------
        >>> from sympy import symbols
        >>> from symrenew.symbolic import cycles as cy
        >>> T, cp, cr = symbols("T cp cr", positive=True)
        >>> model = cy.Cycle(cy.End("overhaul", at=T, cost=cp), cy.Each(cy.repairs("X"), cr))
        >>> model.optimum(T).moves
        {'cp': 'rises', 'cr': 'falls'}
        """
        if isinstance(criterion, Symbol) or (
            criterion in self.symbols and criterion not in criteria.CRITERIA
        ):
            raise DerivationError(
                f"two decisions go in a pair, as in optimum(({decision}, {criterion}))"
            )
        if isinstance(decision, tuple | list) and len(decision) != 1:
            return joint_optimum(self, tuple(map(self.decision_name, decision)), criterion)
        decision = decision[0] if isinstance(decision, tuple | list) else decision
        return criteria.optimum(self, self.decision_name(decision), criterion)

    def decision_name(self, decision: Symbol | str) -> str:
        """The name under which a decision takes its value.

        Parameters
        ----------
        decision : Symbol or str
            A symbol of the model, or its name.

        Returns
        -------
        str
        """
        name = parameter_name(decision) if isinstance(decision, Symbol) else decision
        if not isinstance(name, str) or name not in self.symbols:
            raise DerivationError(unknown_name("decision", str(name), self.symbols))
        return name

    def latex(self) -> str:
        """The assumptions of the model.

        Returns
        -------
        str
            A LaTeX ``enumerate`` environment.
        """
        return assumptions(list(in_words(self)), "latex")

    def markdown(self) -> str:
        """The assumptions of the model.

        Returns
        -------
        str
            A numbered list in Markdown.
        """
        return assumptions(list(in_words(self)), "markdown")

    def __repr__(self) -> str:
        return assumptions(list(in_words(self)), "text")

    _repr_markdown_ = markdown

    @property
    def ends(self) -> tuple[End, ...]:
        return tuple(part for part in self.parts if isinstance(part, End))

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """The lives, groups of units and streams, which are independent of each other."""
        found = (part for part in within(self) if isinstance(part, Life | Units | Stream | Wear))
        return tuple(dict.fromkeys(found))

    @cached_property
    def general_distributions(self) -> tuple[str, ...]:
        """The names of the sources that take a lifetime with the values."""
        return tuple(source.name for source in self.sources if getattr(source, "law", 0) is None)

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        """The parameters and decisions, by the names under which they take values."""
        return {parameter_name(symbol): symbol for symbol in _symbols_in(self)}

    @cached_property
    def whole_numbers(self) -> frozenset[str]:
        """The names of the integer symbols: those so declared, and counts of events or units."""
        counts = [
            part.k if isinstance(part, KthFailure) else part.n
            for part in within(self)
            if isinstance(part, Nth | KthFailure | Units)
        ]
        counting = _symbols_in(tuple(counts))
        return frozenset(n for n, s in self.symbols.items() if s.is_integer or s in counting)


def _symbols_in(part: object) -> list[Symbol]:
    found = (p for p in within(part) if isinstance(p, Symbol) and not isinstance(p, Time))
    return [symbol for symbol in dict.fromkeys(found) if symbol != age]


def _vet(cycle: Cycle) -> None:
    for part in cycle.parts:
        if not isinstance(part, End | Each | Running):
            raise DerivationError(f"a Cycle is made of End, Each and Running, not of {part!r}")
    for condition in cycle.given:
        if not isinstance(condition, Relational) or condition.has(Time, age):
            raise DerivationError(f"given takes inequalities between symbols, not {condition!r}")
    if all(end.at is oo for end in cycle.ends):
        raise DerivationError("this cycle never ends: give it an End at a finite time")
    _refuse_t_as_the_age(cycle)
    sources = [source.name for source in cycle.sources if not isinstance(source, Every)]
    names = [*sources, *map(parameter_name, _symbols_in(cycle))]
    for kind, listed in (("ends", [end.name for end in cycle.ends]), ("things", names)):
        if twice := {name for name in listed if listed.count(name) > 1}:
            raise DerivationError(f"two different {kind} are called {min(twice)}: rename one")


def _refuse_t_as_the_age(cycle: Cycle) -> None:
    """In a survival expression t is the age. In an amount alone it is a slip, and no parameter."""
    if not any(
        isinstance(distribution := getattr(s, "law", None), Expr)
        and not hasattr(distribution, "pspace")
        for s in cycle.sources
    ):
        return
    times = tuple(end.at for end in cycle.ends), cycle.up_until, cycle.given, cycle.sources
    if "t" in cycle.symbols and cycle.symbols["t"] not in _symbols_in(times):
        raise DerivationError(
            "t stands for the age only inside a distribution: "
            "write cycles.age in a cost, a rate or "
            "a downtime, or give the symbol another name"
        )
