"""Running tasks on Dask distributed. Data goes out with each task and results come back: no disk is shared."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from thief.artifacts.chunks import Chunk
from thief.backtest.fingerprint import model_fingerprint
from thief.backtest.tasks import Task
from thief.backtest.workers import Finished, run_on_worker
from thief.console import say
from thief.errors import InputError
from thief.models.base import require_extra

_matching: set[str] = set()


def _run_if_identical(task: Task, fingerprint: str) -> tuple[Chunk, float]:
    if fingerprint not in _matching:
        task.model.prepare()
        if model_fingerprint(task.model) != fingerprint:
            raise InputError(
                "a Dask worker has other model code, library versions or weights than this machine. "
                "Install the same on every worker, and restart them."
            )
        _matching.add(fingerprint)
    return run_on_worker(task)


def _connect(scheduler: str) -> Any:
    require_extra("distributed", extra="cluster")
    from distributed import Client

    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {scheduler}. Start it, or clear run.scheduler and THIEF_SCHEDULER."
        ) from None
    if not client.nthreads():
        say(f"Waiting for a worker to join {scheduler}")
        client.wait_for_workers(1)
    return client


def run_on_cluster(tasks: Sequence[Task], scheduler: str, fingerprint: str) -> Iterator[Finished]:
    """As `run_locally`. Dask gives a lost worker's tasks to the others."""
    with _connect(scheduler) as client:
        from distributed import CancelledError, KilledWorker, as_completed

        waiting, running = iter(tasks), dict[str, Task]()
        finished = as_completed(loop=client.loop)

        def top_up() -> int:
            threads = max(sum(client.nthreads().values()), 1)
            for task in islice(waiting, max(3 * threads - len(running), 0)):
                future = client.submit(_run_if_identical, task, fingerprint, pure=False)
                running[future.key] = task
                finished.add(future)
            return threads

        try:
            top_up()
            for future in finished:
                chunk, seconds = future.result()
                yield Finished(running.pop(future.key), chunk, seconds, top_up())
        except KilledWorker:
            raise InputError("one task killed several Dask workers. Give each more memory and run again.") from None
        except (CancelledError, OSError):
            raise InputError(f"lost the Dask scheduler at {scheduler}. Run again to resume.") from None
