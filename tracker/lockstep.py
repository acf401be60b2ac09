"""Does the same work for many participants a step at a time: the first step for each, then the second, and so on.

A processor runs one short stretch of code many times over much faster than a long one, which outgrows its caches. The
work is a generator that yields between its steps, so each participant's own order, and result, are as they were.
"""

from collections.abc import Generator, Iterable
from itertools import islice
from typing import TypeVar

AT_ONCE = 50
_Result = TypeVar("_Result")
Steps = Generator[None, None, _Result]


def together(works: Iterable[Steps[_Result]]) -> list[_Result]:
    """Their results, in the order given. An exception in one ends all."""
    results: dict[int, _Result] = {}
    waiting = enumerate(works)
    while running := dict(islice(waiting, AT_ONCE)):
        while running:
            for place, work in list(running.items()):
                try:
                    next(work)
                except StopIteration as end:
                    results[place] = end.value
                    del running[place]
    return [results[place] for place in range(len(results))]


def alone(work: Steps[_Result]) -> _Result:
    return together([work])[0]
