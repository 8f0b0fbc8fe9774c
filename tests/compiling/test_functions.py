import inspect
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from symrenew.numeric import DomainError, compile_formula, derman
from symrenew.numeric.calculus import quadrature
from symrenew.numeric.compiling.floats import special as float64_special
from symrenew.symbolic import Derivation, Root, with_log1p
from symrenew.symbolic.expressions import special

a, b, c, k, x = sp.symbols("a b c k x", positive=True)


def compiled(expr, parameters=(), given=(), finite_if=(), **options):
    d = Derivation(given=given, finite_if=finite_if)
    return compile_formula(d.result("y", expr, parameters, **options))


wait = compiled(-sp.log(1 - a * b / c) / a, (a, b, c), [b < 10], [a * b < c], stable=with_log1p)


def test_signature_docstring_and_formula():
    assert list(inspect.signature(wait).parameters) == ["a", "b", "c", "errors"]
    assert "If a*b < c, then" in inspect.getdoc(wait)
    assert wait.formula.symbols["b"] == b


@pytest.mark.parametrize("one", [1, 1.0, np.float32(1), np.int8(1), Fraction(1), sp.S.One])
def test_scalars_give_a_float(one):
    value = wait(2, c=4, b=one)
    assert type(value) is float
    assert value == pytest.approx(math.log(2) / 2, rel=1e-15)


def test_arrays_broadcast_and_never_is_infinite():
    value = wait([[2], [4]], np.array([1, 2], np.float32), 4)
    assert value.dtype == np.float64
    assert value.tolist() == [[pytest.approx(math.log(2) / 2), math.inf], [math.inf, math.inf]]
    assert wait(2, 2, 4) == wait.mp("1/3", 3, 1) == math.inf
    assert wait(np.empty((0, 3)), 1, 2).shape == (0, 3)


def test_an_argument_that_drops_out_still_broadcasts():
    assert compiled(2 * a, (a, b))(1, [1, 2, 3]).tolist() == [2, 2, 2]
    assert compiled(sp.S(3), (a,))([1, 2]).tolist() == [3, 3]


def test_a_branch_not_taken_neither_warns_nor_raises():
    f = compiled(sp.Piecewise((1 / (a - 1), a > 1), (0, True)))
    assert f(1) == f.mp(1) == 0
    assert f([1, 3]).tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 1, 1), "a > 0 does not hold: a = -1"),
        ((1, [1, 2, 12, 13], 1), "b < 10 does not hold at index 2: b = 12"),
        ((1, 1, [[1, 1], [1, math.nan]]), r"c must be a number at index \(1, 1\)"),
        ((math.inf, 1, 1), "a must be finite"),
        ((1j, 1, 1), "a must .* real"),
        ((1, None, 1), "b must .* real"),
        ((1, True, 1), "b must .* real"),
        (([1, 2], [1, 2, 3], 1), r"a \(2,\), b \(3,\)"),
    ],
)
def test_bad_input_is_named(arguments, message):
    for function in (wait, wait.mp):
        with pytest.raises(DomainError, match=message):
            function(*arguments)


def test_the_first_bad_index_is_found_past_the_first_block():
    values = np.ones(100_000)
    values[[70_001, 90_000]] = 11, -1
    with pytest.raises(DomainError, match="b < 10 does not hold at index 70001"):
        wait(1, values, 100)


def test_errors_nan_marks_only_what_is_outside():
    value = wait(1, [-1, 1, 3, 11], 2, errors="nan")
    np.testing.assert_allclose(value, [np.nan, math.log(2), np.inf, np.nan])
    assert mpmath.isnan(wait.mp(1, 11, 2, errors="nan"))
    with pytest.raises(DomainError, match="errors must be one of"):
        wait(1, 1, 2, errors="ignore")


def test_a_mistyped_keyword_gets_the_nearest_name():
    with pytest.raises(TypeError, match="did you mean"):
        derman.t1(C1=1, C2=2, lam1=5, lambda2=2)


def test_text_is_never_evaluated():
    with pytest.raises(DomainError, match="must be a number such as"):
        wait.mp("__import__('os')", 1, 2)
    with pytest.raises(DomainError, match="not text"):
        wait("1", 1, 2)


def test_limits_are_refused_at_once():
    with pytest.raises(DomainError, match="limit"):
        wait(np.ones((10**6, 1)), np.ones(10**6), 2)
    with pytest.raises(DomainError, match="limit"):
        wait.mp(1, 1, 2, dps=10**6)
    with pytest.raises(DomainError, match="limit"):
        wait.mp("1e999999999", 1, 2)


def test_mp_reads_exactly_and_leaves_the_global_precision():
    plain = compiled(-sp.log(1 - a * b / c) / a, (a, b, c))
    values = [f.mp("1e-200", Fraction(1, 3), sp.sqrt(2), dps=60) for f in (wait, plain)]
    assert mpmath.mp.dps == 15
    with mpmath.workdps(80):
        assert all(abs(value * 3 * mpmath.sqrt(2) - 1) < 1e-60 for value in values)


def test_mp_finds_an_exact_zero():
    assert compiled(sp.log(a * b) - sp.log(a) - sp.log(b)).mp("1/3", "1/7") == 0


@pytest.mark.parametrize("exponent", [100, 350, 700])
def test_a_tiny_result_is_not_taken_for_zero(exponent):
    f = compiled(sp.log(3 + sp.exp(-a)) - sp.log(3))
    assert f(exponent) == pytest.approx(math.exp(-exponent) / 3, rel=1e-13, abs=0)


def test_without_a_stable_form_lost_digits_are_redone():
    plain = compiled(-sp.log(1 - a * b / c) / a, (a, b, c))
    assert plain(1e-17, 3, 5) == pytest.approx(0.6, rel=1e-14)
    np.testing.assert_allclose(plain([1e-12, 1e-17, 1], 3, 5), wait([1e-12, 1e-17, 1], 3, 5), 1e-14)
    assert wait.diff("a")(1e-15, 3, 5) == pytest.approx(0.18, rel=1e-13)


def test_a_branch_that_rounding_would_choose_wrongly_is_redone():
    f = compiled(sp.Piecewise((1, b < sp.log(1 + a) / a), (2, True)))
    assert f(1e-20, 0.5) == f([1e-20], 0.5)[0] == 1


def test_overflow_on_the_way_is_redone():
    f = compiled(sp.exp(a) / (1 + sp.exp(a)), stable=lambda e: e)
    assert f(1000) == 1
    assert f([1000.0]).tolist() == [1]


def test_a_formula_without_a_real_value_is_refused():
    with pytest.raises(DomainError, match="no real value"):
        compiled(sp.sqrt(a - 2))(1)


def test_roots_at_every_scale():
    f = compiled(Root(x**5 + x - a, x, 0, sp.oo), stable=lambda e: e)
    roots = np.logspace(-40, 8, 97)
    np.testing.assert_allclose(f(roots**5 + roots), roots, rtol=1e-15)
    assert abs(f.mp(34, dps=80) - 2) < 1e-79
    assert f.diff("a")(34) == pytest.approx(1 / 81, rel=1e-14)
    assert compiled(Root(-a / (1 + x), x, 0, sp.oo))(1) == math.inf


@pytest.mark.parametrize("upper", [b, sp.oo])
@pytest.mark.parametrize("scale", [1e-20, 1, 3e9])
def test_integrals_at_every_scale(upper, scale):
    f = compiled(sp.Integral(sp.exp(-((x / a) ** k)), (x, 0, upper)), (a, k, b))
    shapes = np.array([0.5, 1, 3.5])
    expected = [scale * math.gamma(1 + 1 / shape) for shape in shapes]
    np.testing.assert_allclose(f(scale, shapes, scale * 1e7), expected, rtol=1e-13)
    assert float(f.mp(scale, 3.5, scale * 1e7, dps=20)) == pytest.approx(expected[2], rel=1e-14)


def test_lists_are_sorted_summed_and_checked():
    i, j, M = sp.symbols("i j M", integer=True, positive=True)
    n, w = (sp.IndexedBase(name, shape=(M,), nonnegative=True) for name in "nw")
    expr = sp.Sum(n[i] * sp.Sum(w[j], (j, 1, i - 1)), (i, 1, M)) + a * n[M]
    f = compiled(expr, (n, a, w), given=[n[i] <= a], sorted_by=n)
    assert f([3, 1, 2], 4, [5, 7, 11]) == f.mp([3, 1, 2], 4, [5, 7, 11]) == 2 * 7 + 3 * 18 + 12
    assert f([[3, 1, 2], [0, 0, 1]], [4, 2], [5, 7, 11]).tolist() == [80, 14]
    assert f([1, 2], 4, 5) == f.mp([1, 2], 4, 5) == 18
    for function in (f, f.mp):
        with pytest.raises(DomainError, match=r"n\[i\] <= a does not hold"):
            function([3, 1, 5], 4, [5, 7, 11])
        with pytest.raises(DomainError, match="n has 2, w has 3"):
            function([3, 1], 4, [5, 7, 11])


def test_products_up_to_a_parameter():
    i, n = sp.symbols("i n", integer=True, nonnegative=True)
    f = compiled(sp.Product(a + i, (i, 0, n - 1)), (a, n))
    assert f(2, [0, 1, 4]).tolist() == [1, 2, 120]
    assert f(2, 4) == f.mp(2, 4) == 120
    with pytest.raises(DomainError, match="n must be an integer"):
        f(2, 1.5)


def test_special_functions_against_their_definitions():
    y, n = sp.Symbol("y", real=True), sp.Symbol("n", integer=True, positive=True)
    sizes = np.r_[np.logspace(-30, -1, 8), 0.3, 0.49, 0.51, 0.61, 0.9]
    tails = (special.exp_tail, special.exp_tail3, special.sinh_tail, special.log_tail)
    for function in (special.exprel, *tails):
        f = compiled(function(y), stable=lambda e: e)
        points = np.r_[-sizes, 0, sizes, 30]
        np.testing.assert_allclose(f(points), f.mp(points, dps=20).astype(float), rtol=2e-15)
    f = compiled(special.log_rising_ratio(a, b, n), stable=lambda e: e)
    grid = np.meshgrid([1e-30, 0.7, 1e12], [1e-30, 2.5, 1e20], [1, 17, 10**9])
    np.testing.assert_allclose(f(*grid), f.mp(*grid, dps=20).astype(float), rtol=2e-15)


def test_log1p_on_long_arrays():
    sizes = np.logspace(-300, 300, 5000)
    points = np.r_[sizes, -sizes[sizes < 1], np.linspace(-0.999, 3, 5000)]
    points = np.r_[points, -1, -2, 0, np.inf, -np.inf, np.nan]
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            float64_special.log1p_by_log(points), np.log1p(points), rtol=5e-16
        )


def test_an_unknown_function_is_named():
    with pytest.raises(DomainError, match=r"holds M\(a\)"):
        compiled(sp.Function("M")(a) + 1)(1)


def test_any_symbol_name_becomes_a_keyword():
    odd = sp.symbols(["lambda", "cost_%", "errors", "gamma"], positive=True)
    f = compiled(sp.gamma(odd[3]) * odd[0] + odd[1] / odd[2], odd)
    assert f(lam=2, cost=3, errors_=6, gamma=4) == f([2], 3, 6, 4)[0] == 12.5


def test_pickling():
    for f, arguments in ((wait, (1, 1, 2)), (derman.t1, (1, 2, 5, 2))):
        assert pickle.loads(pickle.dumps(f))(*arguments) == f(*arguments)


def test_threads_do_not_disturb_each_others_precision():
    digits = [20, 300, 35, 150] * 5
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda dps: wait.mp(1, 1, 2, dps=dps), digits))
    with mpmath.workdps(320):
        pairs = zip(values, digits, strict=True)
        assert all(abs(value - mpmath.log(2)) < mpmath.mpf(10) ** -dps for value, dps in pairs)


def test_a_root_of_a_piecewise_residual():
    residual = sp.Piecewise((x, x < 1), (3 * x - 2, True)) - a
    f = compiled(Root(residual, x, 0, sp.oo))
    assert f([0.5, 4]).tolist() == pytest.approx([0.5, 2])
    assert f.diff("a")([0.5, 4]).tolist() == pytest.approx([1, 1 / 3])


@pytest.mark.parametrize(
    "expr", [sp.LambertW(-a, -1), sp.erfinv(a), sp.polygamma(0, a), sp.uppergamma(2 + a, a)]
)
def test_functions_beyond_lambdifys_own_tables(expr):
    expected = float(expr.subs(a, 0.25))
    assert [compiled(expr)(0.25), compiled(expr).mp(0.25)] == pytest.approx([expected] * 2, 1e-14)


def test_mp_is_quick_and_right_far_out():
    scaled = compiled(sp.uppergamma(k, a) * sp.exp(a) / a ** (k - 1) + sp.lowergamma(k, a), (k, a))
    with mpmath.workdps(250):
        expected = 1 + mpmath.mpf(10) ** -150 * 1.5 + mpmath.gamma(2.5)
        assert abs(scaled.mp(2.5, 10**150, dps=200) - expected) < mpmath.mpf(10) ** -199


def test_heavy_tails_are_summed_or_found_to_diverge():
    f = compiled(sp.Integral((1 + x / a) ** -k, (x, 0, sp.oo)))
    powers = [0.8, 1, 1.02, 1.25, 3]
    expected = [math.inf, math.inf, 150, 12, 1.5]
    np.testing.assert_allclose(f(3, powers), expected, rtol=1e-12)
    assert f.mp(3, powers, dps=15).tolist() == pytest.approx(expected, rel=1e-14)


def test_a_failed_quadrature_in_a_condition_is_not_taken_for_false(monkeypatch):
    monkeypatch.setattr(quadrature, "in_floats", lambda *inputs: [np.array(np.nan)] * 3)
    mean = sp.Integral(sp.exp(-x / a), (x, 0, sp.oo))
    assert compiled(b, (a, b), finite_if=[b < mean])(2, [1, 3]).tolist() == [1, math.inf]
    assert compiled(b, (a, b), given=[b < mean])(2, 1) == 1


def test_a_high_power_is_never_taken_for_a_polynomial(monkeypatch):
    formulas = [compiled(Root(x ** (10**7 + n) + x - 3, x, 0, sp.oo), (a,)) for n in range(6)]
    # Whether SymPy looks for the roots depends on the random order of its questions.
    monkeypatch.setattr(sp.polys.polytools, "real_roots", lambda *_, **__: pytest.fail("roots"))
    for f in formulas:
        values = [f(1), f([1])[0], f.mp(1, dps=20)]
        assert values == pytest.approx([1 + math.log(2) / 10**7] * 3, rel=1e-13)


def test_zeta_compiles_and_diracs_delta_is_refused_by_name():
    f, spike = compiled(sp.zeta(a)), compiled(sp.DiracDelta(a - 1))
    assert [f(2), f.mp(2)] == pytest.approx([math.pi**2 / 6] * 2, rel=1e-14)
    for function in (spike, spike.mp):
        with pytest.raises(DomainError, match="holds DiracDelta"):
            function(2)
