"""Work on several processes, this one among them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from time import perf_counter
from typing import TypeVar

from thief.support.cores import collect_garbage_rarely, keep_freed_memory, keep_to_one_thread, one_thread
from thief.support.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

# Work shorter than this is done before new processes would have started.
WORTH_A_POOL_SECONDS = 2.0
# Enough for a process not to run dry while this one is busy with an item of its own.
_QUEUED = 3
_BATCH = 32
# Windows cannot wait for more processes than this.
_MOST_ON_WINDOWS = 61


def helper_count(workers: int, items: int) -> int:
    """The processes to start beside this one."""
    helpers = min(workers, items) - 1
    return min(helpers, _MOST_ON_WINDOWS) if sys.platform == "win32" else helpers


def _start_helper() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    keep_to_one_thread()
    keep_freed_memory()
    collect_garbage_rarely()

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so prints no traceback if Ctrl-C comes while it loads."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _pool(helpers: int) -> Iterator[ProcessPoolExecutor]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(helpers, multiprocessing.get_context("spawn"), _start_helper)
    try:
        yield pool
    except BrokenProcessPool:
        raise InputError("a worker was killed, perhaps for lack of memory. Lower run.workers and run again.") from None
    except BaseException:
        # An item can take minutes, and Ctrl-C should not wait for it.
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        pool.shutdown()


def _share(function: Callable[[T], R], waiting: deque[T], helpers: int) -> Iterator[tuple[T, R]]:
    running: dict[Future[R], T] = {}
    with _pool(helpers) as pool:
        while waiting or running:
            their_share = (len(waiting) + len(running)) * helpers // (helpers + 1)
            while waiting and len(running) < min(_QUEUED * helpers, their_share):
                item = waiting.popleft()
                with _ctrl_c_held():
                    running[pool.submit(function, item)] = item
            if waiting:
                yield (item := waiting.popleft()), function(item)
            for future in wait(running, timeout=0 if waiting else None, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


def map_processes(
    function: Callable[[T], R], items: Sequence[T], workers: int, *, seconds_each: float = 0
) -> Iterator[tuple[T, R]]:
    """Each item with its result, in order of completion. `seconds_each` is a guess, until an item has been timed."""
    keep_freed_memory()
    waiting = deque(items)
    while waiting:
        helpers = helper_count(workers, len(waiting))
        if helpers > 0 and seconds_each * len(waiting) > WORTH_A_POOL_SECONDS:
            yield from _share(function, waiting, helpers)
            return
        started, item = perf_counter(), waiting.popleft()
        result = function(item)
        seconds_each = perf_counter() - started
        yield item, result


def _run_batch(function: Callable[[Sequence[T]], list[R]], batch: tuple[int, Sequence[T]]) -> list[R]:
    with one_thread():
        return function(batch[1])


def map_batches(function: Callable[[Sequence[T]], list[R]], items: Sequence[T], workers: int) -> Iterator[R]:
    """The results in order, for work so short that `function` takes several items at a time."""
    batches = list(enumerate(items[first : first + _BATCH] for first in range(0, len(items), _BATCH)))
    done, due = dict[int, list[R]](), 0
    for (number, _), results in map_processes(partial(_run_batch, function), batches, workers):
        done[number] = results
        while due in done:
            yield from done.pop(due)
            due += 1
