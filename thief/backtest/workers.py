"""Running tasks on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from itertools import islice
from time import perf_counter

from threadpoolctl import threadpool_limits

from thief.artifacts.chunks import Chunk
from thief.backtest.tasks import Task, run_task
from thief.errors import InputError

# Work shorter than this is done before new processes would have started.
_WORTH_A_POOL_SECONDS = 2.0

Finished = tuple[Task, Chunk, float]


def timed_run(task: Task) -> tuple[Chunk, float]:
    started = perf_counter()
    return run_task(task), perf_counter() - started


@cache
def _use_one_thread(model: type) -> None:
    """Once a model, as its libraries load with it and finding them takes milliseconds."""
    threadpool_limits(1)


def run_on_worker(task: Task) -> tuple[Chunk, float]:
    _use_one_thread(type(task.model))
    return timed_run(task)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def _run_in_pool(tasks: Sequence[Task], workers: int) -> Iterator[Finished]:
    waiting = iter(tasks)
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            running = {pool.submit(run_on_worker, task): task for task in islice(waiting, 3 * workers)}
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    running |= {pool.submit(run_on_worker, task): task for task in islice(waiting, 1)}
                    yield running.pop(future), *future.result()
        except BrokenProcessPool:
            raise InputError(
                "a worker was killed, perhaps for lack of memory. Lower run.workers and run again."
            ) from None
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise


def run_locally(tasks: Sequence[Task], workers: int) -> Iterator[Finished]:
    """Yield each task with its chunk and its seconds, in order of completion."""
    with threadpool_limits(1):
        for done, task in enumerate(tasks, start=1):
            chunk, seconds = timed_run(task)
            yield task, chunk, seconds
            left = len(tasks) - done
            if min(workers, left) > 1 and seconds * left > _WORTH_A_POOL_SECONDS:
                yield from _run_in_pool(tasks[done:], min(workers, left))
                return
