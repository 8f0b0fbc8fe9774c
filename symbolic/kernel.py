"""The kernel: the only code that makes a ``Proof``.

A proof is made in one of three ways.

- ``admit`` takes a statement on trust, and marks it as a definition, a premise or a citation.
- A function under ``@rule`` computes or verifies its conclusion. The kernel takes all that
  the rule was handed as its hypotheses and premises, and audits the conclusion.
- ``weaken``, ``discharge``, ``instantiate`` and ``repeat`` rearrange a proof. Only ``discharge``
  removes a hypothesis, and it needs a proof of that hypothesis.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property, wraps
from typing import Concatenate, ParamSpec, TypeVar

from sympy import Basic, Expr, S, Symbol, Tuple

from .auditing import Evidence, audit, audit_substitution
from .expressions.binding import replaced
from .expressions.general_distribution import GeneralDistribution
from .expressions.names import in_order, symbols_in
from .expressions.relations import Unevaluated, requirements, undecided_state
from .expressions.walking import free_in

RULES = {
    "inference.algebra": ("algebra", "consequence", "induction", "rewriting", "congruence"),
    "inference.calculus": ("calculus", "sensitivity", "infinite case"),
    "inference.equations": ("transitivity", "generalisation"),
    "inference.lists": ("lists of a given length",),
    "inference.roots": ("root", "turning point", "same root", "renewal equation"),
    "inference.distributions": ("survival function", "ageing"),
    "minimising.rules": (
        "range",
        "marginal cost",
        "increasing marginal cost",
        "single crossing",
        "minimum",
        "case of the minimum",
        "finite optimum",
        "comparative statics",
    ),
    "cycles.named_distributions": ("renewal function",),
    "cycles.joint": ("powers",),
    "markov.rules": ("policy value", "optimal policy"),
    "cycles.rules": (
        "race",
        "reduction",
        "linearity",
        "named distribution",
        "substitution",
        "cases",
    ),
}
"""Every rule, by the module that holds it. No other function can be registered as one."""


class Standing(StrEnum):
    """How well a step or a result is established."""

    PROVED = "proved"
    """An exact reduction, or a rule whose hypotheses are proved, under the conditions shown."""
    CHECKED = "checked"
    """A numeric search found no counterexample."""
    CITED = "cited"
    """An argument that is taken on trust."""
    STATED = "stated"
    """No step yields it."""
    DEFINITION = "definition"
    """A step that names something."""
    PREMISE = "premise"
    """A step that is part of the model."""


ON_TRUST = (Standing.CITED, Standing.STATED)
OF_THE_MODEL = (Standing.DEFINITION, Standing.PREMISE)

_REARRANGING = (
    "weakening",
    "discharge",
    "instance",
    "repetition",
    "generalisation",
    "lists of a given length",
    "infinite case",
)
"""These say nothing new, and so keep the standing of their first premise."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Proof:
    """A node of a proof tree. Only the kernel can make one.

    Under ``hypotheses``, ``conclusion`` holds for all values of ``for_all`` that meet ``given``.

    Attributes
    ----------
    rule : str
        The name of the rule, or the standing with which the conclusion was admitted.
    hypotheses : tuple of relations
        Those of this node and of all its premises, unless they have been proved.
    conclusion : relation
        What is proved.
    premises : tuple of Proof
        The proofs that the rule used.
    """

    rule: str
    """The name of a rule, or the standing with which the conclusion was admitted."""
    hypotheses: tuple[Basic, ...]
    conclusion: Basic
    premises: tuple["Proof", ...]
    given: tuple[Basic, ...]
    for_all: tuple[Symbol, ...]
    note: str
    """Why it was admitted."""
    is_audited: bool
    """Whether some sample gave both sides of a rule's conclusion a value."""

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("only the kernel makes a Proof")

    def __reduce__(self) -> tuple[Callable[..., "Proof"], tuple[object, ...]]:
        return _made, tuple(Unevaluated.guard(getattr(self, own.name)) for own in fields(self))

    def __repr__(self) -> str:
        return f"{', '.join(map(str, self.hypotheses))} ⊢ {self.conclusion}  [{self.rule}]".strip()

    @cached_property
    def standing(self) -> Standing:
        if self.rule in (*ON_TRUST, *OF_THE_MODEL):
            return Standing(self.rule)
        if self.rule in _REARRANGING and self.premises[0].standing in (*ON_TRUST, *OF_THE_MODEL):
            return self.premises[0].standing
        is_checked = any(proof.rule == Standing.CHECKED for proof in self.unproved)
        return Standing.CHECKED if is_checked else Standing.PROVED

    @cached_property
    def unproved(self) -> tuple["Proof", ...]:
        """The parts of its tree that are taken on trust, or that only a search supports."""
        in_order_made = (*self.premises[1:], *self.premises[:1])
        found = [proof for premise in in_order_made for proof in premise.unproved]
        found += [self] * (self.rule in (*ON_TRUST, Standing.CHECKED))
        return tuple({(proof.note, proof.conclusion): proof for proof in found}.values())

    def walk(self) -> Iterator["Proof"]:
        """Each proof in its tree, once."""
        waiting, seen = [self], {self}
        for proof in waiting:
            yield proof
            waiting += [premise for premise in proof.premises if premise not in seen]
            seen.update(proof.premises)


@dataclass(frozen=True)
class Context:
    """All that a rule may rely on."""

    assumptions: tuple[Basic, ...] = ()
    facts: tuple[Proof, ...] = ()
    """What holds of the model's distributions."""
    definitions: tuple[Proof, ...] = ()
    lemmas: tuple[Proof, ...] = ()
    given: tuple[Basic, ...] = ()
    """Conditions of this one conclusion."""
    distributions: tuple[GeneralDistribution, ...] = ()

    __getstate__ = undecided_state


@dataclass(frozen=True)
class Inference:
    """What a rule has found."""

    conclusion: Basic
    needs: tuple[Basic, ...] = ()
    """Further hypotheses."""
    given: tuple[Basic, ...] = ()
    for_all: tuple[Symbol, ...] = ()
    is_proved: bool = True
    """If not, it is only that a search found no counterexample."""


P = ParamSpec("P")
C = TypeVar("C", bound=Context)


def rules(
    name: str,
) -> Callable[
    [Callable[Concatenate[C, P], Iterable[Inference]]], Callable[Concatenate[C, P], list[Proof]]
]:
    """Register a rule with any number of conclusions. Proofs among its arguments are premises."""

    def registered(
        infer: Callable[Concatenate[C, P], Iterable[Inference]],
    ) -> Callable[Concatenate[C, P], list[Proof]]:
        if name not in RULES.get(infer.__module__.removeprefix(f"{__package__}."), ()):
            raise TypeError(f"{infer.__module__} holds no rule called {name!r}")

        @wraps(infer)
        def applied(context: C, /, *args: P.args, **kwargs: P.kwargs) -> list[Proof]:
            handed = [part for part in (*args, *kwargs.values()) if isinstance(part, Proof)]
            return [
                _inferred(name, context, handed, own) for own in infer(context, *args, **kwargs)
            ]

        return applied

    return registered


def rule(
    name: str,
) -> Callable[[Callable[Concatenate[C, P], Inference]], Callable[Concatenate[C, P], Proof]]:
    """Register a rule that draws one conclusion, or raises."""

    def registered(
        infer: Callable[Concatenate[C, P], Inference],
    ) -> Callable[Concatenate[C, P], Proof]:
        listed = rules(name)(wraps(infer)(lambda *args, **kwargs: [infer(*args, **kwargs)]))
        return wraps(infer)(lambda *args, **kwargs: listed(*args, **kwargs)[0])

    return registered


def admit(
    standing: Standing,
    statement: Basic,
    note: str = "",
    given: Iterable[Basic] = (),
    for_all: Iterable[Symbol] = (),
) -> Proof:
    if standing not in (*ON_TRUST, *OF_THE_MODEL):
        raise TypeError(f"nothing can be admitted as {standing}")
    return _made(str(standing), (), statement, (), _once(given), tuple(for_all), note)


def weaken(
    proof: Proof,
    hypotheses: Iterable[Basic] = (),
    given: Iterable[Basic] | None = None,
    premises: Iterable[Proof] = (),
) -> Proof:
    """With more hypotheses or premises, or with other conditions as ``given``.

    Each condition of the proof, and each hypothesis of a premise, ends up in one of the two.
    """
    premises, given = (proof, *premises), proof.given if given is None else _once(given)
    moved = [condition for condition in proof.given if condition not in given]
    hypotheses = [*hypotheses, *_hypotheses_of(premises), *moved]
    for_all = tuple(x for x in proof.for_all if x not in free_in(Tuple(*moved)))
    own = _once(c for c in hypotheses if c not in given)
    return _made("weakening", own, proof.conclusion, premises, given, for_all)


def discharge(proof: Proof, *lemmas: Proof) -> Proof:
    """Without the hypotheses that the lemmas prove, and with the lemmas' own."""
    proved = {lemma.conclusion for lemma in lemmas}
    left = [c for c in proof.hypotheses if c not in proved]
    left += [c for lemma in lemmas for c in (*lemma.hypotheses, *lemma.given)]
    own = _made(
        "discharge", _once(left), proof.conclusion, (proof, *lemmas), proof.given, proof.for_all
    )
    return own if lemmas else proof


def instantiate(proof: Proof, values: Mapping[Basic, Expr]) -> Proof:
    """With values for some symbols throughout. A symbol's own assumptions become hypotheses."""
    if not values:
        return proof
    needs = [need for symbol, value in values.items() for need in requirements(symbol, value)]
    hypotheses = _once([*needs, *(replaced(c, values) for c in proof.hypotheses)])
    given = _once(replaced(c, values) for c in proof.given)
    conclusion = replaced(proof.conclusion, values)
    is_renaming = all(value.is_Symbol for value in values.values())
    is_audited = not is_renaming and audit_substitution(
        proof.conclusion, values, conclusion, Evidence((*hypotheses, *given))
    )
    held = set(symbols_in(Tuple(proof.conclusion, *proof.hypotheses))) - set(proof.for_all)
    fixed = free_in(Tuple(*hypotheses, *(replaced(symbol, values) for symbol in held)))
    for_all = in_order(free_in(conclusion) - fixed)
    return _made("instance", hypotheses, conclusion, (proof,), given, for_all, "", is_audited)


def repeat(source: Proof, proof: Proof) -> Proof:
    """``proof``, marked as saying no more than ``source``. It takes the lower standing."""
    if proof.standing not in (Standing.PROVED, Standing.CHECKED):
        return proof
    hypotheses = _once(_hypotheses_of([source, proof]))
    return _made(
        "repetition", hypotheses, proof.conclusion, (source, proof), proof.given, proof.for_all
    )


def _inferred(name: str, context: Context, handed: list[Proof], found: Inference) -> Proof:
    stated = (*handed, *context.lemmas, *context.definitions)
    premises = tuple(dict.fromkeys([*stated, *context.facts]))
    hypotheses = _once([*context.assumptions, *_hypotheses_of(premises), *found.needs])
    given = _once([*context.given, *(c for proof in handed for c in proof.given), *found.given])
    evidence = Evidence((*hypotheses, *given), tuple(dict.fromkeys(stated)), context.distributions)
    is_new = all(found.conclusion != premise.conclusion for premise in stated)
    is_audited = is_new and audit(name, found.conclusion, evidence)
    name = name if found.is_proved else str(Standing.CHECKED)
    return _made(name, hypotheses, found.conclusion, premises, given, found.for_all, "", is_audited)


def _hypotheses_of(proofs: Iterable[Proof]) -> Iterator[Basic]:
    return (hypothesis for proof in proofs for hypothesis in proof.hypotheses)


def _once(conditions: Iterable[Basic]) -> tuple[Basic, ...]:
    return tuple(condition for condition in dict.fromkeys(conditions) if condition is not S.true)


def _made(*values: object) -> Proof:
    proof, names = object.__new__(Proof), (own.name for own in fields(Proof))
    vars(proof).update({"note": "", "is_audited": False}, **dict(zip(names, values, strict=False)))
    return proof
