"""A Markov decision model with a number for each symbol."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import scipy

from symrenew.symbolic.expressions.errors import DerivationError
from symrenew.symbolic.markov.reading import row_sums
from symrenew.symbolic.markov.statement import Entry, Pairs
from symrenew.symbolic.markov.values import (
    factor_at,
    named_symbols,
    numbers_at,
    read_discount,
    read_values,
)

from ..inputs.errors import DomainError
from ..inputs.reading import Array


@dataclass(frozen=True, eq=False)
class Process:
    """Each array has an entry, and the matrix a row, for each pair of a state and an action."""

    pairs: Pairs
    discount: float
    costs: Array
    durations: Array
    probabilities: Array
    """As the statement lists them."""
    moves: "scipy.sparse.csr_array"
    """The probabilities of the other states.

    That of staying is what these leave, so that a probability of 1e-9 to move keeps its digits.
    """

    @property
    def size(self) -> int:
        return len(self.pairs.states)


def read_process(model: object, discount: Entry, values: Mapping[str, Entry]) -> Process:
    pairs = getattr(model, "pairs", None)
    if not isinstance(pairs, Pairs):
        raise TypeError(f"expected a markov.Model, not {type(model).__name__}")
    with as_domain_errors():
        factor = read_discount(discount)
        at = read_values(named_symbols([*pairs.symbols, *factor.free_symbols]), values)
        number = float(discount) if isinstance(discount, float) else float(factor_at(factor, at))
        return process_of(pairs, number, *numbers_at(pairs, at))


def process_of(
    pairs: Pairs, discount: float, costs: Array, durations: Array, probabilities: Array
) -> Process:
    lengths, sums = np.diff(pairs.starts), row_sums(pairs, probabilities)
    shares = np.maximum(probabilities, 0)
    shares[np.repeat(pairs.state, lengths) == pairs.targets] = 0
    if abs(sums - 1).max() > 4 * np.finfo(float).eps:
        shares /= np.repeat(sums, lengths)
    shape, index = (costs.size, len(pairs.states)), scipy.sparse.get_index_dtype(maxval=shares.size)
    entries = shares, pairs.targets.astype(index), pairs.starts.astype(index)
    moves = scipy.sparse.csr_array(entries, shape)
    moves.eliminate_zeros()
    return Process(pairs, discount, costs, durations, probabilities, moves)


@contextmanager
def as_domain_errors() -> Iterator[None]:
    """The statement's readers serve both sides, and raise the symbolic side's error."""
    try:
        yield
    except DerivationError as error:
        raise DomainError(str(error)) from None
