"""Reading and checking the caller's parts, costs and criterion."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, one_of, shared_index, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime, as_lifetime

CRITERIA = ("net_value", "good_time", "ratio", "imputed")
MOST_PARTS = 100_000
MOST_DISCOUNTING = 50
"""The limit on α times a replacement time. Beyond it, later values vanish in float64."""
ROUNDING = 8 * np.finfo(float).eps

Amount = TypeVar("Amount", float, Array)


class Valuation(NamedTuple):
    """The arguments of ``solve`` that say how a policy is valued, with their defaults."""

    C0: float = 0
    Ci: ArrayLike = 0
    C0i: ArrayLike = 0
    criterion: str = "good_time"
    alpha: float = 0
    V: float = 1
    A: float = 1


@dataclass(frozen=True)
class Criterion:
    """Each criterion is a rate, formed from the discounted totals of one cycle:

    (worth·good time − paid·cost) / (per_time·length + per_cost·cost).
    """

    name: str
    worth: float
    paid: float
    per_time: float
    per_cost: float
    per_value: float
    """The rate divided by the reported value: α for a discounted total, and otherwise 1."""

    def earned(self, good_time: Amount, cost: Amount) -> Amount:
        return self.worth * good_time - self.paid * cost

    def spent(self, length: Amount, cost: Amount) -> Amount:
        return self.per_time * length + self.per_cost * cost


@dataclass(frozen=True, eq=False)
class System:
    """Part 0 and the monitored parts, in the paper's letters."""

    lifetime: Lifetime
    lam: Array
    K0: float
    Ki: Array
    K0i: Array
    C0: float
    Ci: Array
    C0i: Array
    alpha: float
    criterion: Criterion
    parts: tuple[str, ...] | None
    """The parts' names, if a pandas Series gave them."""
    valuation: Valuation

    @property
    def renewal_is_free(self) -> bool:
        """Whether the criterion charges nothing for replacing Part 0."""
        return self.criterion.spent(self.K0, self.C0) == 0 == self.criterion.paid * self.C0


def read_system(
    lifetime: LifetimeLike,
    lam: ArrayLike,
    K0: float,
    Ki: ArrayLike,
    K0i: ArrayLike,
    given: Valuation,
) -> System:
    lists = {"lam": lam, "Ki": Ki, "K0i": K0i, "Ci": given.Ci, "C0i": given.C0i}
    lam, Ki, K0i, Ci, C0i = _one_entry_a_part(lists)
    parts = shared_index(lists)
    K0, C0 = number("K0", K0, "nonnegative"), number("C0", given.C0, "nonnegative")
    alpha = number("alpha", given.alpha, "nonnegative")
    V, A = number("V", given.V, "positive"), number("A", given.A, "positive")
    criterion = _criterion(given.criterion, alpha, V, A)
    within_limit("alpha times the longest replacement", alpha * max(K0, *K0i), MOST_DISCOUNTING)
    _assume_2("Ki ≤ K0i", Ki, K0i, parts)
    _assume_2("K0i ≤ K0 + Ki", K0i, K0 + Ki, parts)
    _assume_2("Ci ≤ C0i", Ci, C0i, parts)
    _assume_2("C0i ≤ Ci + exp(−alpha·Ki)·C0", C0i, Ci + np.exp(-alpha * Ki) * C0, parts)
    valuation = Valuation(C0, Ci, C0i, criterion.name, alpha, V, A)
    life = as_lifetime(lifetime)
    return System(life, lam, K0, Ki, K0i, C0, Ci, C0i, alpha, criterion, parts, valuation)


def require_an_optimum(system: System) -> None:
    if system.criterion.name == "ratio" and not system.Ci.any():
        raise DomainError(
            "the ratio of good time to cost has no maximum when every Ci is 0, since never "
            "replacing Part 0 then costs nothing: give Ci, or use the criterion 'imputed'"
        )


def _one_entry_a_part(lists: dict[str, ArrayLike]) -> list[Array]:
    arrays = {}
    for name, value in lists.items():
        array = arrays[name] = numbers(name, value, "positive" if name == "lam" else "nonnegative")
        if array.ndim > 1 or array.size == 0:
            raise DomainError(
                f"{name} must be a number or a list with an entry for each monitored part, "
                f"but has the shape {array.shape}"
            )
    lengths = {name: array.size for name, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DomainError(f"each list needs one entry for each monitored part, but {found}")
    count = max(lengths.values(), default=1)
    within_limit("the number of monitored parts", count, MOST_PARTS)
    return [np.broadcast_to(array, count) for array in arrays.values()]


def _criterion(name: str, alpha: float, V: float, A: float) -> Criterion:
    weights = {
        "net_value": (V, 1, 1, 0, alpha or 1),
        "good_time": (1, 0, 1, 0, alpha or 1),
        "ratio": (1, 0, 0, 1, 1),
        "imputed": (1, 0, 1, 1 / A, 1),
    }
    return Criterion(name, *weights[one_of("criterion", name, CRITERIA)])


def _assume_2(condition: str, low: Array, high: Array, parts: tuple[str, ...] | None) -> None:
    broken = low > high * (1 + ROUNDING)  # in float64, 0.1 + 0.7 is less than 0.8
    if broken.any():
        k = int(np.argmax(broken))
        where = f"the label {parts[k]!r}" if parts else f"index {k}"
        raise DomainError(
            f"assumption (2) needs {condition}, but at {where} that reads "
            f"{float(low[k])!r} ≤ {float(high[k])!r}"
        )
