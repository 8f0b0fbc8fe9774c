"""The quick walks over expressions give what SymPy's own give."""

import random

import pytest
import sympy as sp
from flint import arb

from symrenew.symbolic.expressions import walking
from symrenew.symbolic.proving.factoring import with_exponents_added
from symrenew.symbolic.proving.numerics.balls import evaluator
from symrenew.symbolic.proving.numerics.curves import curve_in

a, b, x = sp.symbols("a b x", positive=True)
POINT = {a: sp.Rational(3, 7), b: sp.Rational(5, 4), x: sp.Rational(2, 3)}


def drawn(source, depth=3):
    """A positive expression."""
    if not depth:
        return source.choice([a, b, x, x, sp.S(2), sp.Rational(1, 3), sp.sqrt(2)])
    f, g = (drawn(source, source.randrange(depth)) for _ in range(2))
    powers = (f ** source.choice([2, -1, sp.S.Half, a]), sp.exp(source.choice([1, -1]) * f / 9))
    return source.choice([f + g, f + g, f * g, f * g, f / g, sp.log(1 + f), *powers])


def assert_same_value(ours, theirs):
    assert float(ours.subs(POINT)) == pytest.approx(float(theirs.subs(POINT)), rel=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_against_sympy(seed):
    source = random.Random(seed)
    for _ in range(15):
        f, g, h = (drawn(source) for _ in range(3))
        assert walking.swapped(f, {x: g, a: b}) == f.xreplace({x: g, a: b})
        assert walking.with_each(f, sp.exp, sp.sqrt) == f.replace(
            lambda part: isinstance(part, sp.exp), sp.sqrt
        )
        whole = sp.Integral(f, (x, 0, g.subs(x, b)))
        assert walking.free_in(whole) == whole.free_symbols
        assert walking.parts_in(whole, sp.Pow, sp.log) == whole.atoms(sp.Pow, sp.log)
        assert_same_value(walking.differentiated(f * g, x), (f * g).diff(x))
        assert_same_value(with_exponents_added(f * g + h), f * g + h)


@pytest.mark.parametrize("seed", range(5))
def test_a_curve_has_the_values_of_its_expression(seed):
    source, balls = random.Random(seed), {hash(a): arb(3) / 7, hash(b): arb(5) / 4}
    for _ in range(20):
        f = drawn(source, 4)
        curve = curve_in(f, x, balls, evaluator)
        for place in (2, 5):
            exact = f.subs(POINT | {x: sp.Rational(place, 3)})
            assert float(curve(arb(place) / 3)) == pytest.approx(float(exact), rel=1e-10)
