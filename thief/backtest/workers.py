"""Running tasks on this machine's cores, one thread each."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from time import perf_counter
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from thief.artifacts.chunks import Chunk
from thief.backtest.tasks import Task, run_task
from thief.errors import InputError

# Work shorter than this is done before new processes would have started.
_WORTH_A_POOL_SECONDS = 3.0
_thread = threading.local()


class Finished(NamedTuple):
    task: Task
    chunk: Chunk
    seconds: float
    workers: int


def _timed_run(task: Task) -> tuple[Chunk, float]:
    started = perf_counter()
    return run_task(task), perf_counter() - started


def run_on_worker(task: Task) -> tuple[Chunk, float]:
    if getattr(_thread, "prepared", None) != task.model:
        task.model.prepare()
        # After prepare, which loads the model's libraries.
        threadpool_limits(1)
        _thread.prepared = task.model
    return _timed_run(task)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def _run_in_pool(tasks: Sequence[Task], workers: int) -> Iterator[Finished]:
    waiting = iter(tasks)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        running = {pool.submit(run_on_worker, task): task for task in islice(waiting, 3 * workers)}
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                running |= {pool.submit(run_on_worker, task): task for task in islice(waiting, 1)}
                yield Finished(running.pop(future), *future.result(), workers)
    except BrokenProcessPool:
        raise InputError("a worker was killed, perhaps for lack of memory. Lower run.workers and run again.") from None
    except BaseException:
        # A fit can take minutes, and Ctrl-C should not wait for it.
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        pool.shutdown()


def run_locally(tasks: Sequence[Task], workers: int) -> Iterator[Finished]:
    """Yield the tasks' results in order of completion."""
    tasks[0].model.prepare()
    with threadpool_limits(1):
        for done, task in enumerate(tasks, start=1):
            chunk, seconds = _timed_run(task)
            yield Finished(task, chunk, seconds, workers)
            left = len(tasks) - done
            if min(workers, left) > 1 and seconds * left > _WORTH_A_POOL_SECONDS:
                yield from _run_in_pool(tasks[done:], min(workers, left))
                return
