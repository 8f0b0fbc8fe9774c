"""The functions in a formula that are known by their values alone."""

from typing import Literal

from sympy import Basic, Expr, Function, S, Symbol, exp, log
from sympy.core.symbol import Str

from symrenew.symbolic.expressions.special import expm1, log1p

Role = Literal[
    "survival",
    "cdf",
    "density",
    "hazard",
    "cumulative_hazard",
    "renewal_function",
    "renewal_density",
    "start",
    "centre",
    "end",
]
CENTRES: tuple[Role, ...] = ("start", "centre", "end")
"""These are no functions of age, but the ages of ``Chart.centres``."""
RENEWALS: tuple[Role, ...] = ("renewal_function", "renewal_density")


class OfDistribution(Function):
    """A function of a general distribution, or one of its derivatives, at some age."""

    is_commutative = True
    age = property(lambda self: self.args[0])
    distribution = property(lambda self: self.args[1])
    role = property(lambda self: self.args[2].name)
    order = property(lambda self: int(self.args[3]))

    def sibling(self, role: Role, order: int = 0) -> "OfDistribution":
        return self.func(self.age, self.distribution, Str(role), order, *self.args[4:])

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slopes = {
            "survival": -self.sibling("hazard") * self,
            "cumulative_hazard": self.sibling("hazard"),
            "renewal_function": self.sibling("renewal_density"),
        }
        slope = slopes.get(self.role, self.sibling(self.role, self.order + 1))
        return slope * self.age.diff(symbol)


class AgeAt(Function):
    """About the age at which a distribution's cumulative hazard reaches a level."""

    is_commutative = True


class LowerShare(Function):
    """γ(s, x)/Γ(s), the probability that a Poisson number with the mean x reaches s."""

    is_commutative = True


class UpperShare(Function):
    """Γ(s, x)/Γ(s), the probability that it stays below s. It is 0 at s = 0."""

    is_commutative = True


def of_distribution(age: Expr, distribution: Symbol, role: Role, order: int = 0) -> OfDistribution:
    return OfDistribution(age, distribution, Str(role), order)


def symbol_for(name: str) -> Symbol:
    """What stands for the distribution with this name, among a kernel's arguments."""
    return Symbol(f"_distribution_{name.encode().hex()}")


def is_a(node: Basic, role: Role) -> bool:
    return isinstance(node, OfDistribution) and node.role == role and not node.order


def less_one(call: Expr) -> Expr | None:
    """A distribution's probability less 1, in a form that keeps its digits."""
    base, power = call.as_base_exp()
    if is_a(call, "survival"):
        return -call.sibling("cdf")
    if is_a(base, "cdf") and power != S.One:  # a parallel system, far in its tail
        return expm1(power * log1p(-base.sibling("survival")))
    return None


def by_hazards(node: Basic) -> Basic:
    """h·R as the density, and other powers of R through H, which does not underflow."""
    if isinstance(node, log) and is_a(node.args[0], "survival"):
        return -node.args[0].sibling("cumulative_hazard")
    if node.is_Pow and is_a(node.base, "survival"):
        return exp(-node.exp * node.base.sibling("cumulative_hazard"))
    for rate in (factor for factor in node.args if node.is_Mul and is_a(factor, "hazard")):
        if (alive := rate.sibling("survival")) in node.args:
            return node / (rate * alive) * rate.sibling("density")
    return node
