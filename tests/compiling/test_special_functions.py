"""Every special function, and its derivatives, against mpmath's own."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from mpmath import mp
from scipy import stats

from symrenew.numeric import DomainError, compile_formula
from symrenew.numeric.compiling.floats.functions import IN_SCIPY
from symrenew.symbolic import Derivation

a, b, x = sp.symbols("a b x", positive=True)
half, third = sp.S.Half, sp.Rational(1, 3)
POINT = (1.3, 2.6, 0.4)


def compiled(expr):
    return compile_formula(Derivation().result("v", expr, (a, b, x)))


def same(name, *arguments, theirs=None):
    """The function of that name in both libraries."""
    values = sp.lambdify((a, b, x), arguments, "mpmath")
    function = getattr(mp, theirs or name.lower())
    return getattr(sp, name)(*arguments), lambda *point: function(*values(*point))


OF_X = """sin cos tan sec csc cot sinc asin acos atan acot sinh cosh tanh coth sech csch asinh atanh
asech acsch erf erfc erfi erfinv Ei Si Ci Shi Chi fresnels fresnelc gamma loggamma digamma zeta
factorial harmonic airyai airybi LambertW fibonacci"""
OF_B = "asec acsc acosh acoth li frac zeta"
OF_ORDER = "besselj bessely besseli besselk expint legendre hermite polylog rf ff binomial beta"
CASES = [
    *(same(name, x) for name in OF_X.split()),
    *(same(name, b) for name in OF_B.split()),
    *(same(name, a, x) for name in OF_ORDER.split()),
    *(same(name, -a, b) for name in ("besselj", "bessely", "besseli", "besselk", "expint")),
    same("zeta", a, x),
    same("atan2", -a, x),
    same("LambertW", -x / 2, -1),
    same("polygamma", 2, x, theirs="psi"),
    (sp.trigamma(x), lambda a, b, x: mp.psi(1, x)),
    same("uppergamma", a, x, theirs="gammainc"),
    same("uppergamma", -a, x, theirs="gammainc"),
    same("dirichlet_eta", a, theirs="altzeta"),
    same("chebyshevt", a, x, theirs="chebyt"),
    same("chebyshevu", a, x, theirs="chebyu"),
    same("assoc_legendre", b, a, x, theirs="legenp"),
    same("assoc_laguerre", a, b, x, theirs="laguerre"),
    same("gegenbauer", a, b, x),
    same("jacobi", a, b, third, x),
    same("elliptic_k", x, theirs="ellipk"),
    same("elliptic_e", x, theirs="ellipe"),
    same("elliptic_e", a, x, theirs="ellipe"),
    same("elliptic_f", a, x, theirs="ellipf"),
    same("elliptic_pi", x / 2, x, theirs="ellippi"),
    same("elliptic_pi", x / 2, a / 2, x, theirs="ellippi"),
    same("betainc", a, b, x / 2, x),
    same("appellf1", a, 1, half, b, x / 9, x / 7),
    (sp.lowergamma(a, x), lambda a, b, x: mp.gammainc(a, 0, x)),
    (
        sp.polygamma(a, x),
        lambda a, b, x: (
            (mp.zeta(a + 1, x, 1) + (mp.euler + mp.psi(0, -a)) * mp.zeta(a + 1, x)) / mp.gamma(-a)
        ),
    ),
    (sp.harmonic(b, a), lambda a, b, x: mp.zeta(a) - mp.zeta(a, b + 1)),
    (sp.betainc_regularized(a, b, 0, x), lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True)),
    (sp.erfcinv(x), lambda a, b, x: mp.erfinv(1 - x)),
    (sp.erf2(x, a), lambda a, b, x: mp.erf(a) - mp.erf(x)),
    (sp.erf2inv(x, x), lambda a, b, x: mp.erfinv(x + mp.erf(x))),
    (sp.Li(b), lambda a, b, x: mp.li(b, offset=True)),
    (sp.airyaiprime(-b), lambda a, b, x: mp.airyai(-b, 1)),
    (sp.airybiprime(x), lambda a, b, x: mp.airybi(x, 1)),
    (sp.jn(a, x), lambda a, b, x: mp.sqrt(mp.pi / 2 / x) * mp.besselj(a + 0.5, x)),
    (sp.yn(a, x), lambda a, b, x: mp.sqrt(mp.pi / 2 / x) * mp.bessely(a + 0.5, x)),
    (abs(sp.hankel1(a, x)), lambda a, b, x: abs(mp.hankel1(a, x))),
    (sp.im(sp.hankel2(a, x)), lambda a, b, x: mp.hankel2(a, x).imag),
    (sp.re(sp.Ynm(2, 1, a, x), evaluate=False), lambda a, b, x: mp.spherharm(2, 1, a, x).real),
    (sp.laguerre(a, x), lambda a, b, x: mp.laguerre(a, 0, x)),
    (sp.hermite_prob(a, x), lambda a, b, x: mp.pcfd(a, x) * mp.exp(x * x / 4)),
    (sp.lerchphi(x, a, b), lambda a, b, x: mp.fsum(x**n / (n + b) ** a for n in range(200))),
    (
        sp.riemann_xi(b),
        lambda a, b, x: b * (b - 1) * mp.gamma(b / 2) * mp.zeta(b) / 2 / mp.pi ** (b / 2),
    ),
    (sp.catalan(a), lambda a, b, x: mp.binomial(2 * a, a) / (a + 1)),
    (sp.bernoulli(3, x, evaluate=False), lambda a, b, x: mp.bernpoly(3, x)),
    (sp.euler(3, x, evaluate=False), lambda a, b, x: mp.eulerpoly(3, x)),
    (sp.multigamma(b, 2), lambda a, b, x: mp.sqrt(mp.pi) * mp.gamma(b) * mp.gamma(b - 0.5)),
    (sp.hyper([], [a], -x), lambda a, b, x: mp.hyp0f1(a, -x)),
    (sp.hyper([a], [b], x * sp.exp_polar(sp.I * sp.pi)), lambda a, b, x: mp.hyp1f1(a, b, -x)),
    (sp.hyper([a, half], [b], -b), lambda a, b, x: mp.hyp2f1(a, 0.5, b, -b)),
    (sp.hyper([a, 1], [b, 3], x), lambda a, b, x: mp.hyp2f2(a, 1, b, 3, x)),
    (
        sp.meijerg([], [], [a, 0], [], x),
        lambda a, b, x: 2 * x ** (a / 2) * mp.besselk(a, 2 * mp.sqrt(x)),
    ),
]
WRONG_IN_SYMPY = (sp.assoc_laguerre, sp.gegenbauer, sp.jacobi, sp.meijerg)
"""Its derivatives by their parameters do not hold for such orders."""


@pytest.mark.slow
@pytest.mark.parametrize(("expr", "theirs"), CASES, ids=[str(expr) for expr, _ in CASES])
def test_values_and_derivatives(expr, theirs):
    weights = {s: w for s, w in zip((a, b, x), (1, 3, 7), strict=True) if s in expr.free_symbols}
    diff = sp.Derivative if isinstance(expr, WRONG_IN_SYMPY) else sp.diff
    slope = sum(weight * diff(expr, symbol) for symbol, weight in weights.items())
    with mpmath.workdps(60):
        point, step = [*map(mp.mpf, POINT)], mp.mpf(10) ** -20
        ahead, behind = (
            mp.re(theirs(*(v + w * h for v, w in zip(point, (1, 3, 7), strict=True))))
            for h in (step, -step)
        )
        for form, exact in ((expr, (ahead + behind) / 2), (slope, (ahead - behind) / (2 * step))):
            f = compiled(form)
            floats = [f(*POINT), f([POINT[0]] * 2, *POINT[1:])[1]]
            assert floats == pytest.approx([float(exact)] * 2, rel=1e-13, abs=0)
            assert abs(f.mp(*POINT, dps=25) / exact - 1) < 1e-25


@pytest.mark.slow
def test_functions_of_integers():
    n = sp.Symbol("n", integer=True, positive=True)
    names = "factorial2 subfactorial lucas bernoulli euler genocchi bell"
    for function in (*(getattr(sp, name) for name in names.split()), lambda n: sp.Mod(n, 3)):
        f = compile_formula(Derivation().result("v", function(n)))
        expected = [float(function(k)) for k in (1, 4, 7)]
        assert f([1, 4, 7]).tolist() == pytest.approx(expected, rel=1e-13, abs=0), function
        assert f.mp([1, 4, 7]).tolist() == pytest.approx(expected, rel=1e-15, abs=0), function


@pytest.mark.slow
def test_functions_that_mpmath_integrates():
    assert compiled(sp.stieltjes(1, x))(1, 1, 1) == pytest.approx(-0.0728158454836767, rel=1e-13)
    assert compiled(sp.marcumq(a, b, x))(*POINT) == pytest.approx(
        stats.ncx2.sf(0.16, 2.6, 6.76), 1e-13
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in IN_SCIPY if hasattr(sp, name)])
def test_scipy_is_trusted_only_where_it_is_right(name):
    function, generator = getattr(sp, name), np.random.default_rng(0)
    signed = sp.symbols("p q", real=True)[
        : min(max(function.nargs), 1 if name == "LambertW" else 2)
    ]
    f = compile_formula(Derivation().result("v", function(*signed)))
    shape = (len(signed), 60)
    points = 10 ** generator.uniform(-3, 2.5, shape) * generator.choice([1, 1, 1, -1], shape)
    exact = f.mp(*points, dps=17, errors="nan").astype(float)
    np.testing.assert_allclose(f(*points, errors="nan"), exact, rtol=1e-13, atol=1e-290)


class exp(sp.Function):
    """A user's own function, which shares only its name."""


@pytest.mark.parametrize(
    "call", [sp.mathieus(a, b, x), sp.totient(a), exp(a), sp.erf(sp.I * x + a)]
)
def test_any_other_is_refused_by_name(call):
    name = "I" if call.has(sp.I) else type(call).__name__
    for function in (compiled(call), compiled(call).mp):
        with pytest.raises(DomainError, match=f"holds {name}, which has no numeric value"):
            function(*POINT)


def test_a_value_that_is_not_real_is_refused():
    for call in (sp.hankel1(a, x), sp.polylog(2, b), sp.loggamma(-x)):
        with pytest.raises(DomainError, match="no real value"):
            compiled(call)(*POINT)


def test_the_sensitivity_of_a_step_is_zero_beside_it():
    slope = compiled(a * sp.Heaviside(a - 1)).diff("a")
    assert slope([0.5, 2], 1, 1).tolist() == [0, 1]


def in_two(make):
    a, b = sp.symbols("a b", positive=True)
    return compile_formula(Derivation().result("v", make(a, b), (a, b)))


@pytest.mark.parametrize(
    "make",
    [
        lambda a, b: sp.gamma(a + b) / sp.gamma(a),
        lambda a, b: (a + b) ** a * sp.exp(-a - b) / sp.factorial(a),
        lambda a, b: sp.binomial(2 * a, a + b) / 4**a,
    ],
)
def test_gamma_functions_that_overflow_in_a_long_sweep(make):
    f, orders = in_two(make), np.linspace(200, 1e4, 120_000)
    exact = f.mp(orders[::20_000], 0.5).astype(float)
    np.testing.assert_allclose(f(orders, 0.5)[::20_000], exact, rtol=1e-13)


def test_a_gamma_cdf_of_a_large_shape():
    shapes = np.linspace(200, 1000, 300)
    found = in_two(lambda a, b: sp.lowergamma(a, b) / sp.gamma(a))(shapes, 500)
    np.testing.assert_allclose(found, stats.gamma.cdf(500, shapes), rtol=1e-11)
