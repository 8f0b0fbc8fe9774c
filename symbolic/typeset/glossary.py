"""What the symbols of a page stand for: the model, its letters, and the special functions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sympy import (
    Basic,
    Derivative,
    Ei,
    Function,
    Indexed,
    Integral,
    LambertW,
    Symbol,
    Tuple,
    erf,
    erfc,
    expint,
    harmonic,
    log,
    lowergamma,
    oo,
    polygamma,
    uppergamma,
)

from ..expressions.relations import equal
from ..expressions.root import Implicit
from .conventions import Lifetime
from .names import names_in
from .pen import Pen, in_a_row

if TYPE_CHECKING:
    from ..results.formula import Derived

_a, _n, _x = Symbol("a"), Symbol("n"), Symbol("x")
_SPECIAL = (
    (LambertW(_x), "the principal branch of Lambert's function"),
    (LambertW(_x, -1), "the lower branch of Lambert's function"),
    (lowergamma(_a, _x), "the lower incomplete gamma function"),
    (uppergamma(_a, _x), "the upper incomplete gamma function"),
    (polygamma(0, _x), "the digamma function"),
    (erf(_x), "the error function"),
    (erfc(_x), "the complementary error function"),
    (Ei(_x), "the exponential integral"),
    (expint(_n, _x), "the generalised exponential integral"),
    (harmonic(_n), "the n-th harmonic number"),
)


def preamble(derived: Derived, pen: Pen, shown: Basic, with_model: bool) -> str:
    """Explains the symbols in ``shown``, which holds all the mathematics of the page."""
    residuals = (root.residual for root in shown.atoms(Implicit))
    setting, shown = derived.setting, pen.conventions(Tuple(shown, *residuals))
    model = [*map(pen.sentence, setting.assumptions), pen.words(setting.words)] * with_model
    letters = _letters(derived, pen, shown)
    sentences = [*model, f"We write {_series(letters)}." * bool(letters)]
    sentences += (_distribution(own, pen, shown) for own in pen.conventions.lifetimes)
    if special := list(_special_functions(pen, shown)):
        sentences.append(f"As usual, {in_a_row(special)}.")
    body = " ".join(filter(None, sentences))
    heading = "Model." if with_model else "Notation."
    return body and f"{pen.format.heading.format(heading)} {body}"


def _letters(derived: Derived, pen: Pen, shown: Basic) -> list[str]:
    explained = {name for own in pen.conventions.lifetimes for name in own.names.functions}
    left = {name: Symbol(name) for name in sorted(names_in(shown).keys() - explained)}
    for entry in shown.atoms(Indexed):
        left[entry.base.name] = entry.base[tuple(map(Symbol, "irs"[: len(entry.indices)]))]
    phrases = []
    for pattern, meaning in derived.setting.letters:
        if own := [left.pop(name) for name in list(left) if re.fullmatch(pattern, name)]:
            phrases.append(f"{', '.join(map(pen.inline, own))} for {pen.words(meaning)}")
    return phrases


def _series(phrases: list[str]) -> str:
    comma = "; " if any(", " in phrase for phrase in phrases) else ", "
    return comma.join([*phrases[:-1], "and " * bool(phrases[1:]) + "".join(phrases[-1:])])


def _distribution(own: Lifetime, pen: Pen, shown: Basic) -> str:
    """Each function is given in terms of those before it."""
    used, names = set(names_in(shown)), own.names
    if names.renewal_density in names_in(Tuple(*shown.atoms(Integral))):
        used.add(names.renewal_function)
    if names.renewal_function not in used:  # the letter may then be that of the marginal cost
        used.discard(names.renewal_density)
    if not used & {*names.functions, own.cdf, own.density, own.mean}:
        return ""
    t = Symbol("t")
    F, f, R = own.F(t), own.f(t), Function(names.survival)(t)

    def defined(name: str, meaning: Basic, noun: str) -> str:
        subject = Symbol(name) if name == own.mean else Function(name)(t)
        return f"{pen.verbatim(equal(subject, meaning))} its {noun}"

    subject = "the lifetime" if names.name == names.survival else pen.inline(Symbol(names.name))
    phrases = [f"{pen.verbatim(F)} be the distribution function of {subject}"]
    if used & {own.density, names.hazard}:
        phrases.append(defined(own.density, Derivative(F, t), "density"))
    if used & {names.survival, names.hazard, names.cumulative_hazard, own.mean}:
        phrases.append(defined(names.survival, 1 - F, "survival function"))
    if names.hazard in used:
        phrases.append(defined(names.hazard, f / R, "failure rate"))
    if names.cumulative_hazard in used:
        phrases.append(defined(names.cumulative_hazard, -log(R), "cumulative hazard"))
    if own.mean in used:
        phrases.append(defined(own.mean, Integral(R, (t, 0, oo)), "mean"))
    if names.renewal_function in used:
        count = Function(names.renewal_function)(t)
        phrases.append(f"{pen.verbatim(count)} its renewal function")
        if names.renewal_density in used:
            phrases.append(defined(names.renewal_density, Derivative(count, t), "renewal density"))
    return f"Let {in_a_row(phrases)}."


def _special_functions(pen: Pen, shown: Basic) -> Iterator[str]:
    for sample, meaning in _SPECIAL:
        numbers = [(k, part) for k, part in enumerate(sample.args) if part.is_number]
        calls = (call for call in shown.atoms(sample.func) if len(call.args) == len(sample.args))
        if any(all(call.args[k] == number for k, number in numbers) for call in calls):
            yield f"{pen.verbatim(sample)} is {pen.words(meaning)}"
