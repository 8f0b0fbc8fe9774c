import pickle
import random

import pytest
import sympy as sp

from symrenew.numeric import ThresholdRule
from symrenew.symbolic import Derivation, Table, at_most, bibtex, derman, rises
from symrenew.symbolic.typeset.lines import ARTICLE, Layout, aligned
from symrenew.symbolic.typeset.notation import SQUARE_ROOT, Notation, name_to_latex, signed_factors
from symrenew.symbolic.typeset.text import latex_text, markdown_text
from symrenew.symbolic.typeset.width import width

C, K, L, lam, x = sp.symbols("C K L lam x", positive=True)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("lam1", r"\lambda_1"),
        ("x12_star_star", "x_{12}^{**}"),
        ("t_bar", r"\bar{t}"),
        ("K0i_plus", "K_{0i}^{+}"),
        ("xi", r"\xi"),
        (r"\alpha", r"\alpha"),
        ("c_{p}", "c_{p}"),
        (r"\hat{\lambda}_{0,i}^*", r"\hat{\lambda}_{0,i}^*"),
        (r"T_{\max}", r"T_{\max}"),
        (r"c_{\def}", r"\mathrm{c\_\{\backslash def\}}"),
        ("c_{p", r"\mathrm{c\_\{p}"),
        ("x^a^b", r"\mathrm{x\hat{\ }a\hat{\ }b}"),
        ("unit_cost_%", r"\mathrm{unit\_cost\_\%}"),
        (r"\input{a}", r"\mathrm{\backslash input\{a\}}"),
    ],
)
def test_names(name, written):
    assert name_to_latex(name) == written


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (1 - sp.exp(-lam * x), r"1 - e^{-\lambda x}"),
        (-(K - L) * C * lam, r"\lambda C \left(L - K\right)"),
        (-2 * x / (-K - L) / 3, r"\frac{2 x}{3 \left(K + L\right)}"),
        (sp.sqrt(2 * lam * L / C), r"\sqrt{\frac{2 \lambda L}{C}}"),
        (x - (K - L) * C, r"x - C \left(K - L\right)"),
        (sp.exp(lam * K - lam * x), r"e^{-\lambda \left(x - K\right)}"),
        (sp.exp(2 * lam * K - 2 * lam * x), r"e^{-2 \lambda \left(x - K\right)}"),
        (L + C - C * sp.exp(-x), r"L + C \left(1 - e^{-x}\right)"),
        (x**K / L**K, r"\left(\frac{x}{L}\right)^{K}"),
        (1.2 * sp.Float(2.5) ** K, r"1.2 \cdot 2.5^{K}"),
        (sp.Float(2.5e-5) ** K, r"\left(2.5 \times 10^{-5}\right)^{K}"),
        (sp.log(K / L) / lam, r"\frac{1}{\lambda} \ln{\left(\frac{K}{L} \right)}"),
    ],
)
def test_natural_order(expr, written):
    assert Notation().doprint(expr) == written


def test_moving_signs_about_never_changes_a_product():
    generator = random.Random(0)
    parts = [
        K - L,
        -K - L,
        1 - x - C,
        x,
        sp.exp(-x),
        sp.Rational(-2, 3),
        sp.Float(1.5),
        sp.sqrt(2 * C),
        sp.sqrt(L - K),
    ]
    point = {C: 2, K: 3, L: 7, x: 5}
    for _ in range(200):
        product = sp.Mul(
            *(p ** generator.choice([-2, -1, 1, 2]) for p in generator.sample(parts, 4))
        )
        negative, ups, downs = signed_factors(product)
        rebuilt = (-1) ** negative * sp.Mul(*ups) / sp.Mul(*downs)
        rebuilt = rebuilt.replace(SQUARE_ROOT, sp.sqrt)
        assert float(rebuilt.subs(point)) == pytest.approx(float(product.subs(point)))


@pytest.mark.parametrize(
    "wrap",
    [
        lambda long: long / (1 + x),
        lambda long: (1 + x) / long,
        lambda long: sp.Sum(long, (x, 1, L)),
        lambda long: sp.exp(-long) * sp.sqrt(long),
        lambda long: sp.Min(long, sp.log(long)),
        lambda long: sp.Piecewise((long, long < 1), (x, True)),
    ],
)
def test_what_is_long_is_broken_and_gets_no_name(wrap):
    layout = Layout.for_page(Notation(), ARTICLE)
    rows = layout.rows([lam, wrap(sp.expand((C + K + L + x) ** 3))], ["=="])
    assert width(aligned(rows)) <= ARTICLE
    assert "A_" not in "".join(rows)


def test_a_fragment_has_the_conditions_the_source_and_the_standing():
    f = derman.t1()
    assert "$C_1 < C_2$" in f.latex()
    assert "Derman--Lieberman--Ross" in f.latex() and "proved)" in f.latex()
    assert f.latex(standalone=True).startswith(r"\documentclass")
    assert f.latex(bare=True) in f._repr_latex_()


def test_renaming_and_numbers():
    f = derman.t1()
    renamed = f.latex(bare=True, rename={"C1": "a_1", "lam2": "mu", "C2": sp.Symbol("c_2")})
    assert all(part in renamed for part in (r"\mathrm{a\_1}", r"\frac{1}{\mu}", "c_2"))
    numbers = {"C1": 1, "C2": 2, "lam1": 5, "lam2": 2}
    assert f.latex(bare=True, values=numbers) == r"t_1 = \frac{\ln{\left(3 \right)}}{2}"
    assert "$C_1 = 1.5$" in f.latex(values={"C1": 1.5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"values": {"C1": 3, "C2": 2}}, "C1 < C2"),
        ({"rename": {"C1": "C2"}}, "another symbol"),
        ({"label": "a}b"}, "label may hold"),
        ({"width": 2}, "at least 15"),
        ({"values": {"C1": -1}}, "C1 > 0"),
        ({"values": {"C1": "x"}}, "cannot be given"),
        ({"values": {"c1": 1}}, "did you mean C1"),
        ({"rename": {"lambda1": "mu"}}, "did you mean lam1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        derman.t1().latex(**options)


def test_text_stays_text():
    assert latex_text(r"50% of \a_b") == r"50\% of \textbackslash{}a\_b"
    assert latex_text("λ₁₂ é 漢") == r"$\lambda$${}_{12}$ \'{e} {[}U+6F22{]}"
    assert markdown_text("<b>*a*") == r"&lt;b>\*a\*"
    table = Table("<i>", ["a_b"], [["<script>"]])
    assert "<script>" not in table._repr_html_()
    assert "<i>" not in table._repr_html_()
    d = Derivation("<img src=x>")
    d.cite("<b>bold</b>", sp.Eq(sp.Symbol("</p>$$"), 1))
    shown = d.theorem()._repr_markdown_() + d.theorem().steps._repr_markdown_()
    assert not any(tag in shown for tag in ("<img", "<b>", "</p>"))


def test_tables_and_policies():
    rule = ThresholdRule((1e-9, 2), (0, 1, 2))
    assert rule.action([0, 1e-9, 1, 3]).tolist() == [0, 0, 1, 2]
    assert all(part in rule.latex() for part in (r"\toprule", r"10^{-9}", r"\infty"))
    table = Table("", ["name", "value"], [["a rather long name", 0.5]])
    assert max(map(len, table.text(width=16).splitlines())) <= 16


def test_bibtex():
    assert bibtex(derman.PAPER).startswith("@techreport{derman1976,\n  author = {C. Derman and")


def test_only_what_is_not_proved_is_marked_and_a_citation_shows_through_use():
    R = sp.Function("R")
    first = Derivation()
    lemma = first.cite("Wear does not heal", at_most(R(x), 1), [x])
    first.prove("Twice that", at_most(2 * R(x), 2), by=[lemma])
    d = Derivation()
    d.define("A name", sp.Symbol("A"), K + L)
    d.premise("The model", at_most(0, R(x)), [x])
    d.use("An earlier result", first.theorem())
    d.prove("A sign", at_most(0, K))
    theorem = d.theorem()
    markdown = theorem._repr_markdown_() + theorem.steps._repr_markdown_()
    for page in (theorem.text(steps=True), theorem.latex(steps=True), markdown):
        assert all(words in page for words in ["(given 1 cited step)", "Taken on trust: Wear"])
        assert not any(words in page for words in ["(definition)", "(premise", "(proved)"])
    assert "Wear does not heal (cited)" in first.theorem().text(steps=True)
    assert "(stated)" in Derivation().result("y", K + L).text()
    assert "Taken on trust" in first.theorem().text()


@pytest.mark.parametrize(
    ("lower", "upper", "written"),
    [(0, sp.oo, "y > 0"), (-sp.oo, L, "y < L"), (K, K + L, "K < y < K + L")],
)
def test_a_shape_shows_both_ends_of_its_range(lower, upper, written):
    y = sp.Symbol("y", real=True)
    assert Notation().doprint(rises(y - K, y, (lower, upper))) == (
        rf"\left(y - K\right) \text{{ is nondecreasing for }} {written}"
    )


def test_the_proof_of_a_stable_form_stays_off_the_page():
    f = derman.t1()
    assert "log1p" in f.stable_steps._repr_markdown_()
    assert "log1p" not in f.latex(steps=True) + f.text(steps=True)
    assert all("log1p" in page(stable=True) for page in (f.latex, f.text, f.markdown))


def test_markdown_is_what_jupyter_shows_and_can_add_the_steps():
    f = derman.t1()
    assert f.markdown() == f._repr_markdown_()
    assert f.markdown(steps=True) == f.steps._repr_markdown_()
    assert pickle.loads(pickle.dumps(f)).steps._repr_markdown_() == f.markdown(steps=True)
