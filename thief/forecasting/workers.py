"""Running tasks on this machine's cores, one thread each."""

import threading
from collections.abc import Iterator, Sequence
from time import perf_counter
from typing import NamedTuple

from thief.artifacts.chunks import Chunk
from thief.forecasting.tasks import Task, by_refit, run_refit
from thief.support.cores import keep_to_one_thread, one_thread
from thief.support.pool import map_processes

_thread = threading.local()


class Finished(NamedTuple):
    task: Task
    chunk: Chunk
    seconds: float
    workers: int


def run_refit_on_worker(tasks: Sequence[Task]) -> list[tuple[Chunk, float]]:
    """Each task's chunk, and its share of the seconds."""
    if getattr(_thread, "prepared", None) != tasks[0].model:
        tasks[0].model.prepare()
        keep_to_one_thread()
        _thread.prepared = tasks[0].model
    started = perf_counter()
    chunks = run_refit(tasks)
    per_series = (perf_counter() - started) / sum(len(task.series) for task in tasks)
    return [(chunk, per_series * len(chunk.names)) for chunk in chunks]


def run_locally(tasks: Sequence[Task], workers: int) -> Iterator[Finished]:
    """Yield the tasks' results in order of completion."""
    tasks[0].model.prepare()
    _thread.prepared = tasks[0].model
    try:
        with one_thread():
            for refit, results in map_processes(run_refit_on_worker, by_refit(tasks), workers):
                yield from (Finished(task, *result, workers) for task, result in zip(refit, results, strict=True))
    finally:
        _thread.prepared = None
