"""A page reads as a proposition with its proof."""

import re

import pytest
import sympy as sp

from symrenew.symbolic import (
    Derivation,
    at_most,
    catalogue,
    derman,
    equal,
    less,
    namekata,
    radner_jorgenson,
    zuckerman,
)
from symrenew.symbolic.typeset.prose import with_mathematics
from symrenew.symbolic.typeset.text import latex_text

a, b, lam0, x = sp.symbols("a b lam0 x", positive=True)


def test_the_model_comes_first_and_names_only_the_letters_in_use():
    page = derman.t1().markdown(steps=True)
    assert page.startswith("**Model.**")
    assert page.index("**Proposition.**") < page.index("**Proof.**")
    assert "$C_1$, $C_2$ for the price of a spare" in page
    assert "discount" not in page


def test_a_user_describes_a_model():
    d = Derivation()
    d.describe("A tank of 5% & more leaks at the rate lam0.", {x: "the time", b: "unused"})
    f = d.result("v", d.evaluate("Its slope is", sp.Derivative(sp.exp(-lam0 * x), x)))
    assert r"5\% \& more leaks at the rate $\lambda_0$. We write $x$ for the time." in f.latex(True)


def test_only_what_is_proved_is_called_a_proposition():
    page = Derivation().result("v", a + b).markdown(steps=True)
    assert page.startswith("**Statement.**") and "∎" not in page


def test_later_steps_refer_to_earlier_ones_by_labels_of_the_page():
    page = derman.t1().latex(steps=True)
    labels, references = (re.findall(rf"\\{kind}{{(.*?)}}", page) for kind in ("label", "eqref"))
    assert len(set(labels)) == len(labels) and references and set(references) <= set(labels)
    assert page == derman.t1().latex(steps=True)
    assert not any(label in derman.t1().latex(True, rename={"C1": "a"}) for label in labels)
    assert r"\label{switch:1}" in derman.t1().latex(label="switch")
    assert r"\left(Q_2(t) - V_1(t)\right)" in page


@pytest.mark.parametrize(
    ("claim", "given", "shown"),
    [
        (less(0, b**2 - a**2), [a < b], r"= \left(b - a\right) \left(a + b\right) > 0"),
        (less(0, sp.log(b / a)), [a < b], r"\ln{\left(1 + \frac{b - a}{a} \right)} > 0"),
        (less(sp.Derivative(sp.exp(-a * x), x), 0), [], r"= -a e^{-a x} < 0"),
        (at_most(2 * a * b, a**2 + b**2), [], r"differ by $\left(a - b\right)^{2}$"),
        (at_most(x, -sp.log(1 - x)), [x < 1], r"is $0$ at $x = 0$, and has the derivative"),
    ],
)
def test_an_inequality_shows_why_it_holds(claim, given, shown):
    d = Derivation(given=given)
    d.prove("It has a sign", claim)
    assert shown in d.theorem().latex(steps=True)


def test_a_sign_that_no_hypothesis_states_is_derived_from_them():
    page = derman.t1().text(steps=True)
    assert "Here lam2 < lam1, because C1 < C2 and C2*lam2 < C1*lam1." in page
    statement, _, proof = page.partition("Proof.")
    assert statement.index("If C2*lam2 < C1*lam1") < statement.index("t1 = log")
    assert "Otherwise t1 = oo" in statement and "t₁ = ∞" in proof


def test_a_fragment_defines_its_symbols_and_points_to_no_code():
    assert derman.t1().markdown().startswith("**Notation.** We write $C_1$, $C_2$ for the price")
    assert "see derman.v1" in derman.t1().text(steps=True)
    assert "derman" not in derman.t1().latex(steps=True, label="switch")


def test_a_root_is_called_unique_only_if_that_is_shown():
    d = Derivation()
    root = d.solve("They meet", equal(x + sp.exp(x) * x**3, a), x)
    f = d.result("x0", root)
    for page in (f.latex(), f.markdown(), f.text(), f.latex(bare=True)):
        assert "the unique" in page and "root" not in page
    d = Derivation()
    turn = d.turning_point("It turns", sp.Function("g")(x) - a, x)
    assert "unique" not in d.result("x0", turn).latex(steps=True)


def test_the_result_that_a_reader_came_for_is_shown():
    assert r"\prod" in zuckerman.discounted_cost().latex()
    assert r"\sum_{i=1}^{M} \frac{D_i}{\lambda_0 + \mu_i}" in radner_jorgenson.good_time().latex()
    assert len(namekata.x1_star().steps) == 3


@pytest.mark.parametrize(
    ("sentence", "written"),
    [
        ("With lam0 at x₁*", r"With $\lambda_0$ at $x_1^{*}$"),
        ("As λ₁ → 0, a part", r"As $\lambda_1 \to 0$, a part"),
        ("It is V(0, 0)", r"It is $V ( 0 , 0 )$"),
        ("In Region C it's i.e. (b)", "In Region C it's i.e. (b)"),
        (r"x_1 \x $x$ a{x}", r"x\_1 \textbackslash{}x \$x\$ a\{x\}"),
    ],
)
def test_mathematics_in_a_sentence(sentence, written):
    assert with_mathematics(sentence, ["lam0", "x", "C"], {}, latex_text) == written


def test_a_new_name_reaches_the_sentences():
    page = derman.v1().latex(steps=True, rename={"C1": "p"})
    assert "C_1" not in page


@pytest.mark.slow
@pytest.mark.parametrize("paper", catalogue.paper_names())
def test_no_page_shows_a_name_from_the_code_or_an_unexplained_one(paper):
    for id, derive in catalogue.derivations(paper).items():
        page = derive().markdown(steps=True).partition("\n\n(")[0]
        assert page.startswith("**Model.**"), id
        assert not re.search(r"log1p|expm1|rising|lam\d|\\mathrm|operatorname{root|A_1", page), id
        assert f"{paper}." not in derive().latex(steps=True, label="eq"), id
