"""Running tasks on Dask distributed. Data and custom code go out with each task: no disk is shared."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from thief.artifacts.chunks import Chunk
from thief.backtest.fingerprint import model_fingerprint
from thief.backtest.shipping import Parcel, custom_code, pack, unpack
from thief.forecasting.tasks import Task, by_refit
from thief.forecasting.workers import Finished, run_refit_on_worker
from thief.models.base import require_extra
from thief.support.console import say
from thief.support.errors import InputError

_matching: set[str] = set()


def _run_if_identical(parcel: Parcel, fingerprint: str) -> list[tuple[Chunk, float]]:
    tasks = unpack(parcel)
    if fingerprint not in _matching:
        tasks[0].model.prepare()
        if model_fingerprint(tasks[0].model) != fingerprint:
            raise InputError(
                "a Dask worker has other model code, library versions or weights than this machine. "
                "Install the same on every worker, and restart them."
            )
        _matching.add(fingerprint)
    return run_refit_on_worker(tasks)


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

        waiting, running, code = iter(by_refit(tasks)), dict[str, list[Task]](), custom_code()
        finished = as_completed(loop=client.loop)

        def top_up() -> int:
            threads = max(sum(client.nthreads().values()), 1)
            for refit in islice(waiting, max(3 * threads - len(running), 0)):
                future = client.submit(_run_if_identical, pack(refit, code), fingerprint, pure=False)
                running[future.key] = refit
                finished.add(future)
            return threads

        try:
            top_up()
            for future in finished:
                results = zip(running.pop(future.key), future.result(), strict=True)
                threads = top_up()
                yield from (Finished(task, chunk, seconds, threads) for task, (chunk, seconds) in results)
        except ImportError as error:
            raise InputError(f"a Dask worker cannot import {error.name}. Install it on every worker.") from None
        except KilledWorker:
            raise InputError("one task killed several Dask workers. Give each more memory and run again.") from None
        except (CancelledError, OSError):
            raise InputError(f"lost the Dask scheduler at {scheduler}. Run again to resume.") from None
