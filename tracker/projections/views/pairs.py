"""The likely duplicates among some people. Only those who are in one block are compared."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, product
from operator import attrgetter
from typing import NamedTuple

from tracker.projections.views.likeness import are_born_apart, likeness
from tracker.projections.views.traits import Traits, blocking_keys, home_key

CROWD = 4
"""More than this many with one birth date and one number or address are not a family."""
LARGEST_BLOCK = 20
NEIGHBOURS = 3
_ORDERS = (attrgetter("first", "last", "born", "participant"), attrgetter("last", "first", "born", "participant"))


class Pair(NamedTuple):
    one: str
    other: str
    reason: str


def _compared(block: list[Traits], about: Collection[str] | None) -> Iterator[tuple[Traits, Traits]]:
    """In a large block, each is compared only with their neighbours in the order of names."""
    wanted = block if about is None else [each for each in block if each.participant in about]
    if len(block) <= LARGEST_BLOCK:
        yield from combinations(block, 2)
    elif len(wanted) <= NEIGHBOURS:
        yield from product(wanted, block)
    else:
        for order in _ORDERS:
            row = sorted(block, key=order)
            for step in range(1, NEIGHBOURS + 1):
                yield from zip(row, row[step:], strict=False)


def likely_pairs(people: Iterable[Traits], about: Collection[str] | None = None) -> Iterator[Pair]:
    """Each once, with the lower ID first. With `about`, only those that have one of these IDs."""
    blocks: dict[str, list[Traits]] = defaultdict(list)
    for traits in people:
        for key in blocking_keys(traits):
            blocks[key].append(traits)
    done: set[tuple[str, str]] = set()
    for block in blocks.values():
        for two in _compared(block, about) if len(block) > 1 else ():
            if are_born_apart(*two):
                continue
            one, other = sorted(two)
            ids = one.participant, other.participant
            if one is other or ids in done or (about is not None and not any(each in about for each in ids)):
                continue
            done.add(ids)
            crowded = [each for each in one.contacts if len(blocks.get(home_key(one, each), ())) > CROWD]
            reason = likeness(one, other, crowded)
            if reason:
                yield Pair(*ids, reason)
