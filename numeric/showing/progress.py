"""A progress bar for long calls, in a terminal or a notebook."""

import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

_PATIENCE = 2.0
"""In seconds. Shorter calls show no bar, and do not pay for importing one."""


def with_progress(items: Sequence[T], noun: str) -> Iterator[T]:
    start = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - start > _PATIENCE:
            from tqdm.auto import tqdm

            # With disable=None there is no bar in a pipe.
            yield from tqdm(items[done:], noun, len(items), leave=False, disable=None, initial=done)
            return
        yield item
