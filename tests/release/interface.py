"""Describes the public interface of the installed symrenew.

Run with the release installed, it prints ``interface.json``. Each name maps to its parameters as
a signature writes them, or to null if it takes none.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
from enum import Enum
from importlib import import_module

from symrenew.cli import main
from symrenew.numeric import compile_formula
from symrenew.symbolic import Formula, catalogue


def interface():
    found = {}
    for side in ("symrenew.symbolic", "symrenew.numeric"):
        for path in (side, *(f"{side}.{part}" for part in ("catalogue", *catalogue.paper_names()))):
            module = import_module(path)
            for name in module.__all__:
                found |= described(f"{path}.{name}", getattr(module, name))
    for id, derive in catalogue.derivations().items():
        if isinstance(result := derive(), Formula):
            found[f"compile_formula({id})"] = parameters(compile_formula(result))
    for command in ("", *re.findall(r"(?m)^    (\w+)", help_text())):
        flags = re.findall(r"(?m)^  (?:-\w, )?(--\w+)", help_text(*command.split()))
        found |= {" ".join(f"symrenew {command} {flag}".split()): None for flag in flags}
    return found


def described(path, thing):
    if not inspect.isclass(thing):
        return {path: parameters(thing)}
    ours = [base for base in thing.__mro__ if base.__module__.startswith("symrenew")]
    members = {name: getattr(thing, name, None) for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(thing):
        members |= {field.name: None for field in dataclasses.fields(thing)}
    build = None if issubclass(thing, Enum) else members.get("__init__", members.get("__new__"))
    public = {f"{path}.{k}": parameters(v) for k, v in members.items() if not k.startswith("_")}
    return {path: parameters(build), **dict(sorted(public.items()))}


def parameters(thing):
    """Such as ["x", "y=0", "*", "z=..."]: only a plain default is written out."""
    if not callable(thing):
        return None
    words = []
    for p in inspect.signature(thing).parameters.values():
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        is_plain = p.default is None or type(p.default) in (bool, int, float, str)
        default = "" if p.default is p.empty else f"={p.default!r}" if is_plain else "=..."
        words.append({p.VAR_POSITIONAL: "*args", p.VAR_KEYWORD: "**"}.get(p.kind, p.name + default))
    return words


def help_text(*command):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return out.getvalue()


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(words)}" for name, words in interface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
