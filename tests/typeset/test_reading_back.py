"""Our LaTeX, read as a person reads the page, has the value of the expression behind it."""

import math
import random
import re

import pytest
import sympy as sp

from symrenew.symbolic.typeset.lines import Layout
from symrenew.symbolic.typeset.notation import Notation

VALUES = {"x": 0.7, "C": 1.3, r"\lambda": 0.4, "k": 1.7}
SYMBOLS = dict(zip(sp.symbols("x C lam k", positive=True), VALUES.values(), strict=True))
TOKEN = re.compile(r"\\[a-zA-Z]+|\d+\.?\d*|[^\s\\]")
CLOSERS = ("}", ")", "]", "+", "-", None)


class Reader:
    """It knows nothing of the printer. Braces are invisible, so numbers beside each other merge."""

    def __init__(self, source):
        source = re.sub(r"\\left|\\right|\\[Bb]igg?[lr]?|\\quad|\\[,!]|&", "", source)
        self.tokens = [*TOKEN.findall(source), None]

    def take(self, expected=None):
        assert expected in (None, self.tokens[0])
        return self.tokens.pop(0)

    def until(self, closer):
        total = 0.0 if self.tokens[0] == "-" else self.product()
        while self.tokens[0] in ("+", "-"):
            total += (1 if self.take() == "+" else -1) * self.product()
        assert self.take() == closer
        return total

    def group(self):
        self.take("{")
        return self.until("}")

    def product(self):
        value, after_digits = 1.0, False
        while self.tokens[0] not in CLOSERS:
            if self.tokens[0] == "/":
                value, after_digits = self.take() and value / self.power(), False
                continue
            if self.tokens[0] in (r"\cdot", r"\times"):
                self.take()
            elif after_digits:
                visible = [token for token in self.tokens if token != "{"]
                assert not visible[0][0].isdigit(), "two numbers run together"
                assert not (visible[0] == r"\frac" and visible[1].isdigit()), "a mixed number"
            after_digits = self.tokens[0][0].isdigit() and self.tokens[1] != "^"
            value *= self.power()
        return value

    def power(self):
        if self.tokens[0] == "{":  # unseen, so the exponent belongs to the last thing inside
            depth = 0
            for k, token in enumerate(self.tokens):
                depth += (token == "{") - (token == "}")
                if not depth:
                    del self.tokens[k], self.tokens[0]
                    return self.power()
        is_fraction, base = self.tokens[0] == r"\frac", self.atom()
        if self.tokens[0] != "^":
            return base
        assert self.take() and not is_fraction, "a power of a bare fraction"
        value = base ** self.group()
        assert self.tokens[0] != "^", "a double superscript"
        return value

    def atom(self):
        match token := self.take():
            case "(":
                return self.until(")")
            case r"\frac":
                return self.group() / self.group()
            case r"\sqrt":
                degree = self.take() and self.until("]") if self.tokens[0] == "[" else 2
                return self.group() ** (1 / degree)
            case r"\ln" | r"\exp":
                inside = self.group() if self.tokens[0] == "{" else self.atom()
                return math.log(inside) if token == r"\ln" else math.exp(inside)
            case "e":
                return math.e
        return VALUES[token] if token in VALUES else float(token)


def positive(generator, depth):
    numbers = [2.5, 1.2, 1e-5, 3e13, 2, 10, sp.Rational(2, 3), sp.Rational(1, 4)]
    if depth == 0:
        return sp.S(generator.choice([*numbers, *SYMBOLS, *SYMBOLS]))
    a, b = (positive(generator, generator.randrange(depth)) for _ in range(2))
    x, C, lam, k = SYMBOLS
    exponent = generator.choice(
        [k, -k, k - 1, -2, 2, sp.S.Half, -sp.S.Half, sp.S(1) / 3, 1.5, 1 / k]
    )
    decay = sp.exp(generator.choice([lam * k - lam * x, -(x**k) / C**k, x - 1, -2 * lam * x]))
    return generator.choice([a + b, a * b, a * b, a / b, a**exponent, a * b**exponent, a * decay])


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions(seed):
    generator = random.Random(seed)
    for _ in range(60):
        a, b, c = (positive(generator, 3) for _ in range(3))
        expr = generator.choice([a, -a, a - b, c * (a - b), sp.log(2 + a) ** 2 / b, -c / (a + b)])
        written, size = (
            Notation().doprint(expr),
            float((a + b).subs(SYMBOLS) * (1 + c.subs(SYMBOLS))),
        )
        wanted = pytest.approx(
            float(expr.subs(SYMBOLS)), rel=1e-9, abs=1e-10 * size * expr.has(sp.Add)
        )
        broken = " ".join(Layout(Notation(), room=12).rows([expr], []))
        for source in (written, broken, Notation(in_text=True).doprint(expr)):
            assert Reader(source).until(None) == wanted, source


@pytest.mark.parametrize("written", [r"1.2 {2.5}^{k}", r"2 \frac{1}{3}", r"\frac{1}{2}^{k}"])
def test_the_reader_stumbles_where_a_person_would(written):
    with pytest.raises(AssertionError):
        Reader(written).until(None)


def test_the_reader_does_not_see_braces():
    assert Reader(r"{2 x}^{2}").until(None) == 2 * 0.7**2
