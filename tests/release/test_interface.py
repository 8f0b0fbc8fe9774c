"""What ran against release 2db8d32 still finds its names, and its calls still bind."""

import json
import runpy
from itertools import takewhile
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def accepts_every_call(old, new):
    """Parameters may be added with a default, after the old ones or by keyword."""
    if old is None or new is None:
        return old is None

    def kept(before, after):
        return before in (after, after.partition("=")[0])

    before, after = (list(takewhile(lambda word: word[0] != "*", words)) for words in (old, new))
    in_place = len(before) <= len(after) and all(map(kept, before, after))
    displaces_args = "*args" in old and len(before) < len(after)
    lost = [word for word in old if word != "*" and not any(kept(word, other) for other in new)]
    required = [word for word in new if word not in old and word[0] != "*" and "=" not in word]
    return in_place and not (displaces_args or lost or required)


@pytest.mark.slow
def test_names_signatures_and_commands_are_kept():
    released = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))
    current = runpy.run_path(str(HERE / "interface.py"))["interface"]()
    assert [name for name in released if name not in current] == []
    broken = [name for name, old in released.items() if not accepts_every_call(old, current[name])]
    assert {name: (released[name], current[name]) for name in broken} == {}


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 * e=4 c=2 **", True),
        ("a b=1 c=2", True),
        ("a * c=2", False),
        ("a b=1", False),
        ("x b=1 * c=2", False),
        ("a d=3 b=1 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b * c=2", False),
        ("a b=5 * c=2", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_only_optional_additions_count_as_compatible(new, is_kept):
    assert accepts_every_call(["a", "b=1", "*", "c=2"], new.split()) == is_kept
