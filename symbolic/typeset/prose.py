"""The mathematics inside a sentence, such as λ₁C₁ or lam0, set as mathematics.

Only a safe list of characters is converted. All else stays text.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping

from .notation import letter_of, name_to_latex
from .text import GREEK, MATH, script_of

_ENGLISH = re.compile("a[mnst]|b[ey]|[dgnst]o|[hmw]e|i[fnst]|my|o[fnr]|u[ps]", flags=re.IGNORECASE)
_FUNCTIONS = "exp|ln|log|min|max|sinh|det"
_MARKED = {"\u0304": "bar", "\u0302": "hat"}
_SCRIPTS = "₀-₉ᵢⱼₖₗₘₙₚᵣₛₜₓ₊₋⁰¹²³⁴-⁹⁺⁻ⁿᵏⁱʲ"
_EVIDENCE = re.compile(f"[{''.join(GREEK)}{_SCRIPTS}{''.join(_MARKED)}∞√]")
_OPERAND = (
    rf"(?<![\w'’\\$.#^{{&§])[(−]*(?:[\w{_SCRIPTS}{''.join(_MARKED)}∞√*′/()−+]|(?<=\d)\.(?=\d))+"
    r"(?![\w\\$^{]|\.\w)"
)
_PHRASE = re.compile(rf"{_OPERAND}(?:(?: [=<>≤≥≠→−+×·] |, (?=[^ ]+\))){_OPERAND})*")
_PIECE = re.compile(
    rf"{_FUNCTIONS}|[A-Za-z{''.join(GREEK)})][{''.join(_MARKED)}]?[{_SCRIPTS}*′]*|\d[\d.]*[²³]?|\S"
)
_NAMED_THING = re.compile(r"[a-z,] [A-Z][a-z]+ (?:[A-Z](?:,| and) )*$")


def with_mathematics(
    sentence: str,
    names: Collection[str],
    renamed: Mapping[str, str],
    as_text: Callable[[str], str],
) -> str:
    """``names`` are those of the page's symbols, and ``renamed`` gives new LaTeX for some."""
    letters = {letter_of(name) for name in names}
    own = {n for n in names if letter_of(n) and len(n) > 1 and not _ENGLISH.fullmatch(n)}
    swaps = {name_to_latex(name): written for name, written in renamed.items()}
    swaps |= {rf"\var{name}": f"\\{name}" for name in ("phi", "epsilon") if name in letters}
    pieces, done = [], 0
    for match in _PHRASE.finditer(sentence):
        start, phrase = _balanced(match)
        is_label = len(phrase) == 1 and phrase.isupper() and _NAMED_THING.search(sentence, 0, start)
        if not is_label and _is_mathematics(phrase, own, letters):
            written = " ".join(swaps.get(part, part) for part in _written(phrase, own))
            pieces += [_spaced(sentence[done:start], as_text), f"${written}$"]
            done = start + len(phrase)
    return "".join([*pieces, _spaced(sentence[done:], as_text)])


def _spaced(text: str, as_text: Callable[[str], str]) -> str:
    """Markdown's escaping drops the spaces at the ends."""
    inner = as_text(text.strip())
    return " " * text.startswith(" ") + inner + " " * (text.endswith(" ") and bool(inner))


def _balanced(match: re.Match[str]) -> tuple[int, str]:
    """Without a bracket that belongs to the sentence."""
    start, phrase = match.start(), match.group()
    while phrase.startswith("(") and phrase.count("(") > phrase.count(")"):
        start, phrase = start + 1, phrase[1:]
    while phrase.endswith(")") and phrase.count(")") > phrase.count("("):
        phrase = phrase[:-1]
    return start, phrase


def _is_mathematics(phrase: str, own: Collection[str], letters: Collection[str]) -> bool:
    rest = re.sub(r"\w+", lambda word: "λ" if word.group() in own else word.group(), phrase)
    runs = re.findall("[A-Za-z]+", re.sub(_FUNCTIONS, " ", rest))
    is_sure = bool(_EVIDENCE.search(rest) or re.search(" [=<>≤≥≠→] ", rest))
    if any(c == "_" or not (c.isascii() or c in MATH or _EVIDENCE.match(c)) for c in rest):
        return False
    if any(len(run) > 2 or _ENGLISH.fullmatch(run) for run in runs):
        return False
    is_word = phrase in ("a", "A", "I") or re.fullmatch(r"\(\w\)", phrase)
    joined = "".join(run for run in runs if len(run) > 1)
    return is_sure or (bool(runs) and not is_word and set(joined) <= set(letters))


def _written(phrase: str, own: Collection[str]) -> Iterator[str]:
    for part in (
        re.split(r"(\w+)", phrase) if set(re.findall(r"\w+", phrase)) & {*own} else [phrase]
    ):
        yield from [name_to_latex(part)] if part in own else map(_piece, _PIECE.findall(part))


def _piece(piece: str) -> str:
    """A letter with its scripts, in the form that ``name_to_latex`` gives."""
    if re.fullmatch(_FUNCTIONS, piece):
        return "\\" + piece
    head = piece.rstrip("²³") if piece[0] in "0123456789" else piece[0]
    written, scripts = _sign(head), {"_": "", "^": ""}
    for mark in piece[len(head) :]:
        if mark in _MARKED:
            written = f"\\{_MARKED[mark]}{{{written}}}"
        else:
            plain = r"\prime " if mark == "′" else _sign(unicodedata.normalize("NFKC", mark))
            scripts[script_of(mark) or "^"] += plain
    below, above = scripts.values()
    written += f"_{below}" if len(below) == 1 else f"_{{{below}}}" * bool(below)
    return written + f"^{{{above}}}" * bool(above)


def _sign(character: str) -> str:
    plain = character if character in MATH else unicodedata.normalize("NFKC", character)
    return MATH.get(plain, plain if plain.isascii() else "")
