"""An estimate, in ems, of how wide TeX sets a piece of display math."""

import re
from collections.abc import Iterator
from itertools import zip_longest

_TOKEN = re.compile(r"\[[\d.]+ex\]|\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|\S")
_SPACED = dict.fromkeys(["+", "-", r"\times", r"\cdot", r"\wedge", r"\vee"], 1.22)
_SPACED |= dict.fromkeys(["=", "<", ">", r"\leq", r"\geq", r"\neq", r"\to", r"\in"], 1.34)
_SIZES = {
    r"\left": 0.25,
    r"\right": 0.25,
    r"\sqrt": 1.0,
    r"\int": 0.9,
    r"\sum": 1.7,
    r"\prod": 1.5,
    r"\ln": 1.0,
    r"\min": 1.8,
    r"\max": 2.0,
    r"\lim": 1.6,
    r"\infty": 1.0,
    r"\quad": 1.0,
    r"\qquad": 2.0,
    r"\exp": 1.7,
    r"\,": 0.17,
    r"\ ": 0.33,
    ",": 0.45,
    "(": 0.39,
    ")": 0.39,
    "M": 1.08,
    "m": 0.88,
    "w": 0.74,
}
_SIZES |= dict.fromkeys("ijlt", 0.38) | dict.fromkeys("HKNW", 0.93)
_SIZES |= dict.fromkeys(
    [r"\limits", r"\mathrm", r"\text", r"\operatorname", r"\bar", r"\!", "$"], 0.0
)
_DISPLAY, _TEXT, _SCRIPT = range(3)
_SCRIPT_SIZE = 0.8


def width(math: str) -> float:
    spaced = re.sub(r"\\text\{[^{}]*", lambda words: words[0].replace(" ", r"\ "), math)
    return _group(iter(_TOKEN.findall(spaced)), _DISPLAY)


def _group(tokens: Iterator[str], style: int) -> float:
    """The width up to the closing brace or the end of the environment, column by column."""
    rows = [[0.0]]
    shared = 0.0  # the room that a script has in common with the other script, or with its ∑
    for token in tokens:
        if token == "}" or token.startswith(r"\end{"):
            break
        if token == r"\displaystyle":
            style = _DISPLAY
        elif token == r"\\":
            rows.append([0.0])
        elif token == "&":
            rows[-1].append(1.0)
        elif token in ("_", "^"):
            size = _SCRIPT_SIZE * _item(next(tokens), tokens, _SCRIPT) + 0.05
            rows[-1][-1] += max(size - shared, 0.0)
            shared = max(size, shared)
            continue
        else:
            rows[-1][-1] += _item(token, tokens, style)
        shared = 1.3 if style == _DISPLAY and token in (r"\sum", r"\prod", r"\lim") else 0.0
    return sum(map(max, zip_longest(*rows, fillvalue=0.0)))


def _item(token: str, tokens: Iterator[str], style: int) -> float:
    if token == "{":
        return _group(tokens, style)
    if token.startswith(r"\begin{"):
        return 1.2 + _group(tokens, max(style, _TEXT))
    if token == r"\frac":
        parts = [_item(next(tokens), tokens, min(style + 1, _SCRIPT)) for _ in range(2)]
        return 0.24 + max(parts) * (1 if style == _DISPLAY else _SCRIPT_SIZE)
    if token.endswith("ex]"):
        return 0.0
    if token in _SPACED:
        return 0.78 if style == _SCRIPT else _SPACED[token]
    return _SIZES.get(token, 0.77 if token.isupper() else 0.5 if token.isdigit() else 0.56)
