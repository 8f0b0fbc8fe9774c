"""An estimate, in ems, of how wide TeX sets a piece of display math."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|\S")
_SPACED = dict.fromkeys(["+", "-", r"\times", r"\cdot", r"\wedge", r"\vee"], 1.25)
_SPACED |= dict.fromkeys(["=", "<", ">", r"\leq", r"\geq", r"\neq", r"\to", r"\in"], 1.35)
_SIZES = {
    r"\left": 0.35,
    r"\right": 0.35,
    r"\sqrt": 1.0,
    r"\int": 1.2,
    r"\sum": 1.7,
    r"\prod": 1.5,
    r"\ln": 1.0,
    r"\min": 1.9,
    r"\max": 2.1,
    r"\lim": 1.6,
    r"\infty": 1.0,
    r"\quad": 1.0,
    r"\,": 0.2,
    "&": 1.0,
    ",": 0.45,
    "(": 0.4,
    ")": 0.4,
}
_SIZES |= dict.fromkeys([r"\limits", r"\mathrm", r"\text", r"\operatorname", r"\bar", r"\!"], 0.0)


def width(math: str) -> float:
    return _group(iter(_TOKEN.findall(math)), in_script=False)


def _group(tokens: Iterator[str], in_script: bool) -> float:
    """The width up to the closing brace or the end of the environment: that of its widest row."""
    rows = [0.0]
    scripts = 0.0  # a subscript and a superscript share their room
    for token in tokens:
        if token == "}" or token.startswith(r"\end{"):
            break
        if token == r"\\":
            rows.append(0.0)
        elif token in ("_", "^"):
            size = 0.78 * _item(next(tokens), tokens, in_script=True) + 0.05
            rows[-1] += max(size - scripts, 0.0)
            scripts = size
            continue
        else:
            rows[-1] += _item(token, tokens, in_script)
        scripts = 0.0
    return max(rows)


def _item(token: str, tokens: Iterator[str], in_script: bool) -> float:
    if token == "{":
        return _group(tokens, in_script)
    if token.startswith(r"\begin{"):
        return 2.0 + _group(tokens, in_script)
    if token == r"\frac":
        return 0.25 + max(_item(next(tokens), tokens, in_script) for _ in range(2))
    if token in _SPACED:
        return 0.8 if in_script else _SPACED[token]
    return _SIZES.get(token, 0.8 if token.isupper() else 0.5 if token.isdigit() else 0.58)
