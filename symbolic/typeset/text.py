"""Plain text made safe for LaTeX and Markdown: whatever it holds, it prints as typed."""

import re
import unicodedata
from itertools import groupby, pairwise

_GREEK_NAMES = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"""
GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        _GREEK_NAMES.split(),
        strict=True,
    )
)
MATH = {letter: "\\" + name for letter, name in GREEK.items()} | {
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "∞": r"\infty",
    "→": r"\to",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "√": r"\surd",
    "∫": r"\int",
    "∑": r"\Sigma",
    "∏": r"\Pi",
    "∂": r"\partial",
    "∈": r"\in",
    "′": "{}'",
    "″": "{}''",
    "<": "<",
    ">": ">",
    "|": "|",
}
_TEXT = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "§": r"\S{}",
    "–": "--",
    "—": "---",
    "…": r"\dots{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "°": r"\textdegree{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327", "`'^~=\"rvc", strict=True)
)
_IN_A_NAME = {character: "\\" + character for character in "#$%&_{} "} | {
    "\\": r"\backslash ",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "-": r"\text{-}",
    "'": r"\text{'}",
}

_OTHER_LETTERS = "epsilon phi vartheta varrho varsigma Upsilon ell"
_LETTER = rf"(?:[A-Za-z]|\\(?:{'|'.join(f'{_GREEK_NAMES} {_OTHER_LETTERS}'.split())})(?![A-Za-z]))"
_WORD = r"\\(?:mathrm|mathit|mathbf|mathcal|text)\{[A-Za-z0-9]+\}"
_HEAD = rf"(?:{_LETTER}|{_WORD}|\\(?:hat|bar|tilde|dot|overline)(?:\{{{_LETTER}\}}| {_LETTER}))"
_MARK = rf"(?:{_HEAD}|[0-9*+-]|\\(?:infty|prime|star|ast|min|max)(?![A-Za-z]))"
_SCRIPT = rf"(?:{_LETTER}|[0-9*+-]|{_WORD}|\\(?:infty|prime|star|ast)|\{{(?:{_MARK}|[ ,()])+\}})"
_TEX_NAME = rf"{_HEAD}(?:_{_SCRIPT}(?:\^{_SCRIPT})?|\^{_SCRIPT}(?:_{_SCRIPT})?)?"


def is_tex_name(name: str) -> bool:
    """Whether it is typed as mathematics: one letter with its scripts, in harmless commands."""
    return bool(set(name) & set("\\{^") and re.fullmatch(_TEX_NAME, name))


def latex_text(text: str) -> str:
    """Text for a LaTeX paragraph. A character with no standard glyph shows its code point."""
    pieces = []
    for script, run in groupby(_clusters(text), key=script_of):
        if script:
            inner = "".join(_math(unicodedata.normalize("NFKC", c)) for c in run)
            pieces.append(f"${{}}{script}{{{inner}}}$")
        else:
            pieces += map(_character, run)
    # TeX would make a dash of two hyphens.
    return "".join(p + "{}" * (p == after == "-") for p, after in pairwise([*pieces, ""]))


def latex_name(name: str) -> str:
    """A name for math mode, upright and as typed. MathJax reads it too."""
    pieces = (
        c if c.isascii() and c.isalnum() else _IN_A_NAME.get(c) or _upright(c)
        for c in _clusters(name)
    )
    return r"\mathrm{" + "".join(pieces) + "}"


def markdown_text(text: str) -> str:
    """Text for a Markdown paragraph or table cell."""
    escaped = re.sub(r"[\\`*_\[\]|#~]", r"\\\g<0>", " ".join(text.split()).replace("&", "&amp;"))
    return escaped.replace("<", "&lt;").replace("$", "<span>&#36;</span>")


def _clusters(text: str) -> list[str]:
    return re.findall(r"(?s).[\u0300-\u036f]*", text)


def script_of(cluster: str) -> str:
    kind = unicodedata.decomposition(cluster[0]).partition(" ")[0]
    plain = unicodedata.normalize("NFKC", cluster)
    if not (plain.isascii() or plain in MATH):
        return ""
    return {"<sub>": "_", "<super>": "^"}.get(kind, "")


def _math(character: str) -> str:
    return "{" + MATH[character] + "}" if character in MATH else character


def _upright(cluster: str) -> str:
    if cluster in MATH:
        return "{" + MATH[cluster] + "}"
    if cluster in tuple("()[]*+,./:;=?!@"):
        return "{" + cluster + "}"
    return r"\text{" + latex_text(cluster) + "}"


def _character(cluster: str) -> str:
    if cluster in _TEXT:
        return _TEXT[cluster]
    if cluster in MATH:
        return f"${MATH[cluster]}$"
    if cluster.isspace():
        return " "
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    if base.isascii() and base.isprintable() and not marks:
        return base
    if base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    return "".join(f"{{[}}U+{ord(character):04X}{{]}}" for character in cluster)
