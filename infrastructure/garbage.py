"""Keeps Python's cycle collector out of the way of long writes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 100_000


@contextmanager
def seldom_collected() -> Iterator[None]:
    """A write makes millions of objects and hardly a cycle, and looking for cycles took a tenth of its time.

    The setting is the whole process's, so whoever has changed it puts it back, and nobody else.
    """
    youngest, *older = gc.get_threshold()
    if not 0 < youngest < _ALLOCATIONS:
        yield
        return
    gc.set_threshold(_ALLOCATIONS, *older)
    try:
        yield
    finally:
        gc.set_threshold(youngest, *older)
