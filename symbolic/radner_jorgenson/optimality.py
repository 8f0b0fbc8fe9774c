"""§3 and §4: what the functional equations (12) and (13) say of the best policy."""

from sympy import Basic, Derivative, Expr, Function, Integral, Limit, Max, Symbol, exp, oo, symbols

from ..deriving import Derivation, derivation
from ..results import Theorem, at_most, equal, less
from .model import alone, preventive, together
from .paper import C0, K0, PAPER, C0i, Ci, K0i, Ki, N, V, alpha, i, n, x

R, f, g = (Function(name, real=True) for name in "Rfg")
total_rate = Symbol("lam", positive=True)
t, u = symbols("t u", positive=True)
new = Symbol("g_00", positive=True)
"""g(0, 0), which the paper takes to be positive."""


def wait_then(age: Expr, afterwards: Expr) -> Expr:
    """(6) from age 0: run until a monitored part fails or until ``age``, whichever is first."""

    def good_time(until: Expr) -> Expr:
        return Integral(R(t) * exp(-alpha * t), (t, 0, until))

    on_failure = (good_time(u) + exp(-alpha * u) * f(u)) * total_rate * exp(-total_rate * u)
    otherwise = (good_time(age) + exp(-alpha * age) * afterwards) * exp(-total_rate * age)
    return Integral(on_failure, (u, 0, age)) + otherwise


@derivation
def policy_form() -> Theorem:
    """The best policy has the (nᵢ, N) form, where N is the age at which the value meets that of
    replacing Part 0.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§2.4 and §3"))
    d.cite("A younger Part 0 can copy the policy of an older one", at_most(g(x + u, 0), g(x, 0)))
    d.cite(
        "So gᵢ(x) is nonincreasing, and crosses the constant g₀ᵢ at most once, at nᵢ",
        equal(g(x, i), Max(alone(i, g(x, 0)), together(i, g(0, 0)), evaluate=False)),
    )
    d.cite("Likewise g(x, 0) reaches g₀ once, at N", equal(g(N, 0), preventive(g(0, 0))))
    return d.theorem()


@derivation
def joint_before_planned() -> Theorem:
    """If a joint replacement takes no more time or money than the two apart, no nᵢ lies beyond N:
    from N on, replacing both is as good as replacing Part i alone.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3"))
    time, money = symbols("s_K s_C", nonnegative=True)
    model = [
        d.premise(
            "From N on, Part 0 is best replaced at once",
            equal(g(x, 0), preventive(new)),
            [x],
            [N <= x],
        ),
        d.premise("Replacing together saves some time, or none", equal(K0i[i], K0 + Ki[i] - time)),
        d.premise(
            "It saves money likewise", equal(C0i[i], Ci[i] + exp(-alpha * Ki[i]) * C0 - money)
        ),
    ]
    d.prove(
        "So from N on, replacing together is as good as replacing Part i alone",
        at_most(alone(i, g(x, 0)), together(i, new)),
        given=[N <= x],
        by=model,
    )
    return d.theorem()


@derivation
def value_slope() -> Theorem:
    """The differential equation of the value g(x, 0), for any reliability R.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3.1, (25)"))
    d.describe(letters={"f": "the expected value just after a monitored part fails"})
    whole = wait_then(x, g(x, 0))
    waiting = d.premise(
        "Below N it is best to wait. With f for the value after a failure, that means",
        equal(whole, g(0, 0)),
        [x],
    )
    slope, unknown = Derivative(g(x, 0), x), Symbol("g_prime", real=True)
    change = d.evaluate(
        "The left side has the slope",
        Derivative(whole, x),
        form=lambda e: e.expand().factor().powsimp(),
    )
    same = equal(change, Derivative(whole, x))
    d.prove("The right side does not depend on x", equal(change, 0), by=[same, waiting])
    solved = d.solve(
        "So the slope of the value obeys",
        equal(change.xreplace({slope: unknown}), 0),
        unknown,
        between=(-oo, oo),
        name=slope,
    )
    d.compare(solved, alpha * g(x, 0) + total_rate * (g(x, 0) - f(x)) - R(x))
    return d.theorem()


@derivation
def perfect_economies() -> Theorem:
    """If Part 0 adds nothing to the time or cost of replacing Part i, then nᵢ = 0.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3.2"))
    model = [
        d.cite("A younger Part 0 can copy the policy of an older one", at_most(g(x, 0), new), [x]),
        d.premise("Part 0 adds no time", equal(K0i[i], Ki[i])),
        d.premise("It adds no cost either", equal(C0i[i], Ci[i])),
    ]
    _first_opportunity(d, model)
    return d.theorem()


@derivation
def no_economies() -> Theorem:
    """If replacing two parts together saves nothing, then nᵢ = N.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3.2"))
    model = [
        d.premise("Below N the value exceeds g₀", less(preventive(new), g(x, 0)), [x], [x < N]),
        d.premise("Without economies the times add up", equal(K0i[i], K0 + Ki[i])),
        d.premise("The costs do so too", equal(C0i[i], Ci[i] + exp(-alpha * Ki[i]) * C0)),
    ]
    _first_opportunity(d, model)
    return d.theorem()


@derivation
def finite_age() -> Theorem:
    """If g₀ is positive, and no joint replacement is worth more, N is finite when R tends to 0: the
    reliability at N is positive.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3.1, (26) and (27)"))
    d.describe(letters={"s": "the amount by which a failure lowers the value below g₀"})
    g0, shortfall = Symbol("g0", positive=True), Symbol("s", nonnegative=True)
    d.premise("From N on, a failure leaves f = g₀ − s, with s ≥ 0", equal(f(N), g0 - shortfall))
    slope = d.use("The value has the slope", value_slope()).rhs
    slope = slope.xreplace({g(x, 0): g0, f(x): g0 - shortfall})
    limit = d.evaluate("That is zero at N, so R(N) equals", slope + R(x))
    d.prove("That is positive, so an R that tends to 0 comes down to it", less(0, limit))
    return d.theorem()


@derivation
def ratio_as_net_value() -> Theorem:
    """The best ratio of good time to cost is the best net value, at the V that makes it zero: no
    policy with good time s and cost c then has a positive net value.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§4"))
    d.describe(
        letters={
            "s": "the good time of a policy",
            "c": "its cost",
            "s_hat": "the good time of the policy with the best ratio",
            "c_hat": "the cost of that policy",
        }
    )
    s, c, s_hat, c_hat = symbols("s c s_hat c_hat", positive=True)
    worth = d.solve("Value good time so that one policy breaks even", equal(V * s_hat, c_hat), V)
    d.prove(
        "Another policy's net value is its lead in the ratio, times a positive number",
        equal(worth * s - c, c * worth * (s / c - s_hat / c_hat)),
    )
    d.prove(
        "So if none has a higher ratio, none has a higher net value",
        at_most(worth * s - c, 0),
        given=[s * c_hat <= s_hat * c],
    )
    return d.theorem()


@derivation
def long_run_limit() -> Theorem:
    """As α → 0, α times the discounted value tends to the long-run average.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§4, (31) and (32)"))
    d.describe(letters={"s": "the net earnings of a cycle", "L": "its length"})
    earned, length = symbols("s L", positive=True)
    value = Symbol("W", real=True)
    total = d.solve(
        "A cycle that earns s and lasts L starts the process afresh",
        equal(value, earned + exp(-alpha * length) * value),
        value,
        form=lambda e: earned / (earned / e).expand(),
    )
    d.evaluate(
        "Times α, that tends to what a cycle earns over its length, and so it does for the means",
        Limit(alpha * total, alpha, 0),
    )
    return d.theorem()


def _first_opportunity(d: Derivation, model: list[Basic]) -> None:
    reason = "At nᵢ, replacing both becomes as good as replacing Part i alone"
    d.turning_point(reason, together(i, new) - alone(i, g(x, 0)), x, (0, N), name=n[i], by=model)
