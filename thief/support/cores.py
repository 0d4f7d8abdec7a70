"""Using every core, with one BLAS thread each so that results do not depend on their number."""

import atexit
import gc
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import ThreadpoolController, threadpool_limits

T = TypeVar("T")
R = TypeVar("R")

# A library reads these when it loads. threadpoolctl reaches only those that are loaded already.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def worker_count(requested: int) -> int:
    """`requested`, or for 0 the cores that this process may use, within a container's quota."""
    if requested:
        return requested
    from joblib import cpu_count

    return int(cpu_count())


def keep_to_one_thread() -> None:
    """For a worker, or a process of our own: one thread for every library, whenever it loads."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)


@contextmanager
def one_thread() -> Iterator[None]:
    """As `keep_to_one_thread`, for a while. Afterwards a user's own program has its threads again."""
    variables = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
    loaded = ThreadpoolController()
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    try:
        with loaded.limit(limits=1):
            yield
    finally:
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        if not any(variables.values()):
            earlier = {library.filepath for library in loaded.lib_controllers}
            for library in ThreadpoolController().lib_controllers:
                if library.filepath not in earlier:
                    library.set_num_threads(worker_count(0))


def keep_freed_memory() -> None:
    """glibc hands freed arrays back to the system, and faults in their pages anew, until it has freed a larger one."""
    bytes(30_000_000)


def collect_garbage_rarely() -> None:
    """For a process of our own. Python searches every library's objects for cycles while they load, and again at exit.

    That is a quarter of a short stage's time. Arrays are freed as soon as they are unused either way.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def map_threads(function: Callable[[T], R], items: Iterable[T], workers: int) -> Iterator[R]:
    """Map in order, holding only a few items and results at a time."""
    count = worker_count(workers)
    pending: deque[Future[R]] = deque()
    with one_thread(), ThreadPoolExecutor(count) as pool:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
