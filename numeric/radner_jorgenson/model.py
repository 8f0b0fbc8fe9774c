"""The caller's equipment and criterion, checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, one_of, shared_index, within_limit
from ..lifetimes.lifetime import Lifetime, as_lifetime

CRITERIA = ("net_value", "good_time", "ratio", "imputed")
MOST_PARTS = 100_000
MOST_DISCOUNTING = 50
"""Of α times a replacement time: beyond it nothing after one replacement counts in float64."""
ROUNDING = 8 * np.finfo(float).eps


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
    """The rate of a value of 1: α where the value is a discounted total, and otherwise 1."""

    def earned(self, good_time: Any, cost: Any) -> Any:
        return self.worth * good_time - self.paid * cost

    def spent(self, length: Any, cost: Any) -> Any:
        return self.per_time * length + self.per_cost * cost


@dataclass(frozen=True, eq=False)
class System:
    """Part 0 and the monitored parts, in the paper's letters."""

    law: Lifetime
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

    @property
    def renewal_is_free(self) -> bool:
        """Whether the criterion charges nothing for replacing Part 0."""
        return self.criterion.spent(self.K0, self.C0) == 0 == self.criterion.paid * self.C0


def read_system(
    lifetime: Any,
    lam: Any,
    K0: Any,
    Ki: Any,
    K0i: Any,
    C0: Any,
    Ci: Any,
    C0i: Any,
    criterion: Any,
    alpha: Any,
    V: Any,
    A: Any,
) -> System:
    lists = {"lam": lam, "Ki": Ki, "K0i": K0i, "Ci": Ci, "C0i": C0i}
    lam, Ki, K0i, Ci, C0i = _one_entry_a_part(lists)
    parts = shared_index(lists)
    K0, C0 = number("K0", K0, "nonnegative"), number("C0", C0, "nonnegative")
    alpha = number("alpha", alpha, "nonnegative")
    judged_by = _criterion(criterion, alpha, number("V", V, "positive"), number("A", A, "positive"))
    within_limit("alpha times the longest replacement", alpha * max(K0, *K0i), MOST_DISCOUNTING)
    _assume_2("Ki ≤ K0i", Ki, K0i)
    _assume_2("K0i ≤ K0 + Ki", K0i, K0 + Ki)
    _assume_2("Ci ≤ C0i", Ci, C0i)
    _assume_2("C0i ≤ Ci + exp(−alpha·Ki)·C0", C0i, Ci + np.exp(-alpha * Ki) * C0)
    return System(as_lifetime(lifetime), lam, K0, Ki, K0i, C0, Ci, C0i, alpha, judged_by, parts)


def require_an_optimum(system: System) -> None:
    if system.criterion.name == "ratio" and not system.Ci.any():
        raise DomainError(
            "the ratio of good time to cost has no maximum when every Ci is 0, since never "
            "replacing Part 0 then costs nothing: give Ci, or use the criterion 'imputed'"
        )


def _one_entry_a_part(lists: dict[str, Any]) -> list[Array]:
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


def _criterion(name: Any, alpha: float, V: float, A: float) -> Criterion:
    weights = {
        "net_value": (V, 1, 1, 0, alpha or 1),
        "good_time": (1, 0, 1, 0, alpha or 1),
        "ratio": (1, 0, 0, 1, 1),
        "imputed": (1, 0, 1, 1 / A, 1),
    }
    return Criterion(name, *weights[one_of("criterion", name, CRITERIA)])


def _assume_2(condition: str, low: Array, high: Array) -> None:
    broken = low > high * (1 + ROUNDING)  # 0.1 + 0.7 is less than 0.8
    if broken.any():
        k = int(np.argmax(broken))
        raise DomainError(
            f"assumption (2) needs {condition}, but at index {k} that reads "
            f"{float(low[k])!r} ≤ {float(high[k])!r}"
        )
