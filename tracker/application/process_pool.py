"""Spreads work on many participants over the machine's cores. Results come in order, as they would from one."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from tracker import admission
from tracker.errors import Refused

if TYPE_CHECKING:
    from tracker.application.replay_workers import ReplayWorkers

MOST_WORKERS = 8
FEWEST_BATCHES = 4
"""Less is done sooner than workers can be started."""

_Batch = TypeVar("_Batch")
_Result = TypeVar("_Result")
_work: list[Callable[..., Any]] = []
"""In a worker, what it was forked to do."""
_of_server: list["ReplayWorkers"] = []


@contextmanager
def replay_workers() -> Iterator[None]:
    """Meanwhile, the replays that requests ask for run in other processes."""
    from tracker.application.replay_workers import ReplayWorkers
    from tracker.projections.engine.edition import edition

    edition()  # Of the code that is running, before an upgrade can replace its files.
    _of_server.append(ReplayWorkers())
    try:
        yield
    finally:
        _of_server.pop().close()


def workers() -> int:
    """A fork is safe only on Linux, and only with no other thread, so `serve` has `replay_workers` instead."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return min(len(os.sched_getaffinity(0)), MOST_WORKERS)


def spread(work: Callable[[_Batch], _Result], batches: Iterable[_Batch]) -> Iterator[_Result]:
    """`work` may be any closure, but must not touch the database. Batches and results must pickle."""
    rest = iter(batches)
    first = list(islice(rest, FEWEST_BATCHES))
    if len(first) < FEWEST_BATCHES:
        return map(work, first)
    requester, count = admission.current(), workers()
    # Not under the write lock, where a low priority would keep every other writer waiting.
    if _of_server and requester and admission.replays in requester.places and not requester.is_writing:
        return _of_server[0].map(work, chain(first, rest))
    return map(work, chain(first, rest)) if count == 1 else _in_workers(work, chain(first, rest), count)


def _in_workers(work: Callable[[_Batch], _Result], batches: Iterator[_Batch], count: int) -> Iterator[_Result]:
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(count, get_context("fork"), _begin, (work,))
    running: deque[Future[_Result]] = deque()
    try:
        for batch in batches:
            running.append(pool.submit(_do, batch))
            if len(running) > 2 * count:  # Enough to keep them busy, and so memory stays flat.
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    except BrokenExecutor:
        raise Refused("A worker process was killed, perhaps for want of memory. Nothing was changed.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(work: Callable[..., object]) -> None:
    gc.freeze()  # Collecting would copy the parent's memory, and could close one of its connections.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    _work.append(work)


def end_with_parent() -> None:
    """A worker has a copy of its parent's connection, which would keep a killed writer's lock held."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(batch: object) -> Any:
    # Evaluations hold cycles, and in lockstep they outlive the young collections. The frozen heap makes this quick.
    gc.collect()
    return _work[0](batch)
