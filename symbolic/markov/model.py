"""A Markov decision model, and what can be derived from it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike
from sympy import Eq, Expr, Symbol

from ..expressions.errors import DerivationError
from ..results import Formula
from ..typeset.document import document
from ..typeset.lines import ARTICLE, NOTEBOOK, Layout, aligned
from ..typeset.notation import Notation as Printer
from ..typeset.tables import Cell, Table
from .equations import System, stated_actions
from .iteration import Iteration
from .notation import Notation
from .ranges import Ranges, ranges_of
from .reading import Matrices, from_arrays, from_mapping
from .results import OptimalPolicy, deriving, value_of
from .rules import MOST_SHOWN
from .sampling import Question
from .statement import Action, Entry, Pairs, Policy, PolicyLike
from .values import (
    Given,
    exact,
    factor_at,
    named_symbols,
    numbers_at,
    read_discount,
    read_values,
    symbol_named,
)

_PREVIEW_ROWS = 60


class Model:
    """A Markov decision model: the actions that are open in each state.

    Costs, probabilities and durations are numbers or SymPy expressions. The criterion is the
    long-run average cost per unit time, or with ``discount`` below 1, the expected discounted cost.

    Parameters
    ----------
    actions : mapping
        For each state, a mapping from the name of each action to its ``Action``. States and names
        are any hashable labels.

    Examples
    --------
    >>> from sympy import symbols
    >>> p, c, R = symbols("p c R", positive=True)
    >>> model = Model({
    ...     "good": {"run": Action(cost=0, to={"good": 1 - p, "worn": p})},
    ...     "worn": {
    ...         "run": Action(cost=c, to={"worn": 1}),
    ...         "overhaul": Action(cost=R, to={"good": 1}, duration=2),
    ...     },
    ... })
    >>> model.value({"good": "run", "worn": "overhaul"}).expr
    R*p/(2*p + 1)
    >>> model.optimum(at={"p": 0.1, "c": 3, "R": 9}).policy
    {'good': 'run', 'worn': 'overhaul'}
    >>> [(own.lower, own.upper) for own in model.ranges("R", at={"p": 0.1, "c": 3})]
    [(0, 36), (36, oo)]
    """

    pairs: Pairs
    """The statement as data, which both sides read."""

    def __init__(self, actions: Mapping[Hashable, Mapping[Hashable, Action]]) -> None:
        self.pairs = from_mapping(actions)
        named_symbols(self.pairs.symbols)

    @classmethod
    def from_arrays(
        cls, costs: ArrayLike, transitions: Matrices, durations: ArrayLike | None = None
    ) -> "Model":
        """State a model by arrays. States and actions are numbered from 0, or keep pandas' labels.

        Parameters
        ----------
        costs : array_like
            A row for each state and a column for each action. ``inf`` forbids an action.
        transitions : sequence or mapping of matrices
            One dense or sparse transition matrix for each action. The rows of forbidden actions
            are not read. A mapping names the actions.
        durations : array_like, optional
            Like ``costs``, or one for each action. By default each is 1.

        Returns
        -------
        Model

        Examples
        --------
        >>> keep, replace = [[0.5, 0.5], [0, 1]], [[1, 0], [1, 0]]
        >>> Model.from_arrays([[0, 3], [6, 3]], [keep, replace]).optimum().value.expr
        1
        """
        model = cls.__new__(cls)
        model.pairs = from_arrays(costs, transitions, durations)
        return model

    @property
    def states(self) -> Sequence[Hashable]:
        """The labels of the states, in their order."""
        return self.pairs.states

    @property
    def symbols(self) -> dict[str, Symbol]:
        """The symbols, by the names under which they take values."""
        return named_symbols(self.pairs.symbols)

    def value(
        self, policy: PolicyLike, *, discount: Entry = 1, start: Hashable | None = None
    ) -> Formula:
        """The cost of a policy, in the model's symbols.

        Parameters
        ----------
        policy : mapping or sequence
            The action for each state. A state with only one action may be left out.
        discount : Expr or float, default 1
            The discount factor for one unit of time. 1 gives the average cost per unit time.
        start : hashable, optional
            The state from which the cost is counted. By default it is the first.

        Returns
        -------
        Formula
        """
        factor = self._discount(discount)
        with deriving(self.pairs):
            choices = tuple(self.pairs.chosen(policy).tolist())
            return value_of(Question(self.pairs, factor, self.pairs.start(start), choices))

    def optimum(
        self, at: Given | None = None, *, discount: Entry = 1, start: Hashable | None = None
    ) -> OptimalPolicy:
        """Find the optimal policy at a point, and the conditions under which it stays optimal.

        Parameters
        ----------
        at : mapping, optional
            A number for each symbol, those of ``discount`` included.
        discount : Expr or float, default 1
            The discount factor for one unit of time. 1 gives the average cost per unit time.
        start : hashable, optional
            The state from which ``.value`` is counted. By default it is the first.

        Returns
        -------
        OptimalPolicy
            It has ``.policy``, ``.value`` and ``.theorem``.
        """
        pairs, factor = self.pairs, self._discount(discount)
        with deriving(pairs):
            question = Question(pairs, factor, pairs.start(start), None)
            values = read_values(named_symbols([*pairs.symbols, *factor.free_symbols]), at)
            numbers_at(pairs, values)
            if (number := factor_at(factor, values)) == 1 and factor != 1:
                raise DerivationError("the discount factor is 1 there: leave discount= out")
            system = System.of(pairs, factor)
            choices, _ = Iteration(system.at(system.ring.point(values))).optimal()
        return OptimalPolicy(Policy(pairs, np.array(choices), float(number)), question, values)

    def ranges(
        self,
        symbol: Symbol | str,
        at: Given | None = None,
        *,
        discount: Entry = 1,
        start: Hashable | None = None,
    ) -> Ranges:
        """Split the values of one symbol into intervals, each with its optimal policy.

        Parameters
        ----------
        symbol : Symbol or str
            It ranges over all values at which the model is valid.
        at : mapping, optional
            A number for each other symbol.
        discount : Expr or float, default 1
            The discount factor for one unit of time. 1 gives the average cost per unit time.
        start : hashable, optional
            A state. It changes nothing, since each policy is optimal from every state.

        Returns
        -------
        Ranges
            A tuple of ``(lower, upper, policy)``, in ascending order.
        """
        pairs, factor = self.pairs, self._discount(discount)
        symbols = named_symbols([*pairs.symbols, *factor.free_symbols])
        with deriving(pairs):
            pairs.start(start)
            free = symbol_named(symbols, symbol)
            values = read_values(symbols, at, but=free)
            # A power such as (1 − p)ⁿ is a polynomial once n is a small integer.
            whole = {x: n for x, n in values.items() if x != free and n.is_Integer and 0 < n <= 100}
            system = System.of(pairs, factor, whole)
        return ranges_of(pairs, system, free, values)

    def table(self) -> Table:
        """Return the model as a table, with a row for each transition."""
        return _table(list(self._rows()))

    def equations(self, discount: Entry = 1) -> tuple[Eq, ...]:
        """The optimality equation of each state.

        Parameters
        ----------
        discount : Expr or float, default 1
            The discount factor for one unit of time. At 1 these are the equations for an average
            cost g that does not depend on the start, with the relative values h.

        Returns
        -------
        tuple of Eq
        """
        notation = Notation(self.pairs, self._discount(discount))
        with deriving(self.pairs):
            stated, gain = stated_actions(self.pairs), Symbol(notation.total)
            own = ([stated[k] for k in self.pairs.of_state(i)] for i in range(len(self.states)))
            return tuple(notation.equation(i, actions, gain) for i, actions in enumerate(own))

    def latex(self, *, discount: Entry = 1, standalone: bool = False) -> str:
        """The table and the optimality equations, for the packages booktabs and amsmath.

        Parameters
        ----------
        discount : Expr or float, default 1
            The discount factor for one unit of time. 1 gives the average cost per unit time.
        standalone : bool, default False
            Wrap the fragment in a complete document.

        Returns
        -------
        str
        """
        words, equations = self._typeset(discount, ARTICLE)
        body = " \\displaybreak[0] \\\\\n".join(equations)
        fragment = f"{self.table().latex()}\n{words}\n\\begin{{gather*}}\n{body}\n\\end{{gather*}}"
        return document(fragment) if standalone else fragment

    def __repr__(self) -> str:
        return self._preview().text()

    def _repr_markdown_(self) -> str:
        words, equations = (
            self._typeset(1, NOTEBOOK) if len(self.states) <= MOST_SHOWN else ("", [])
        )
        return "\n\n".join(
            [self._preview().markdown(), words, *(f"$$\n{e}\n$$" for e in equations)]
        )

    def _discount(self, discount: Entry) -> Expr:
        factor = read_discount(discount)
        named_symbols([*self.pairs.symbols, *factor.free_symbols])
        return factor

    def _typeset(self, discount: Entry, page: float) -> tuple[str, list[str]]:
        """A sentence that opens the optimality equations, and each of them."""
        layout, notation = (
            Layout.for_page(Printer(), page),
            Notation(self.pairs, self._discount(discount)),
        )
        total, local = (Printer().doprint(Symbol(own)) for own in (notation.total, notation.local))
        subject = (
            f"average cost ${total}$ and the relative values ${local}$"
            if notation.discount == 1
            else f"discounted costs ${local}$"
        )
        equations = [aligned(layout.rows(own.args, ["=="])) for own in self.equations(discount)]
        return f"The least {subject} satisfy these optimality equations.", equations

    def _preview(self) -> Table:
        count = len(self.states)
        note = f"The first rows of a model with {count:,} states."
        rows = list(islice(self._rows(), _PREVIEW_ROWS + 1))
        return _table(rows[:_PREVIEW_ROWS], note * (len(rows) > _PREVIEW_ROWS))

    def _rows(self) -> Iterator[list[Cell]]:
        pairs = self.pairs
        for i, state in enumerate(pairs.states):
            for k in pairs.of_state(i):
                name = str(pairs.actions[pairs.action[k]])
                head = [
                    str(state) * (k == int(pairs.first[i])),
                    name,
                    pairs.costs[k],
                    pairs.durations[k],
                ]
                for j, probability in pairs.transitions(k):
                    if probability != 0:
                        yield [*map(_cell, head), str(pairs.states[j]), _cell(probability)]
                        head = [None] * 4


def _cell(entry: Entry | str | None) -> Cell:
    return entry if entry is None or isinstance(entry, str | float | int | Expr) else exact(entry)


def _table(rows: list[list[Cell]], note: str = "") -> Table:
    return Table(
        "", ["state", "action", "cost", "duration", "next state", "probability"], rows, note
    )
