"""What a command shows on standard error: progress, notes, and failures without a traceback."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import TypeVar

import typer

from thief.support.errors import InputError

T = TypeVar("T")


_only_warnings, _in_a_command = Event(), Event()
# Set once a command has gone on without its record.
has_not_recorded = Event()


def is_quiet() -> bool:
    return _only_warnings.is_set()


def say(message: str) -> None:
    if not is_quiet() or message.lower().startswith(("warning:", "error:")):
        print(message, file=sys.stderr, flush=True)


@contextmanager
def only_warnings(wanted: bool) -> Iterator[None]:
    """Keep notes and progress off standard error, so that a scheduler has nothing to mail on a good day."""
    if wanted:
        _only_warnings.set()
    try:
        yield
    finally:
        _only_warnings.clear()


def progress(items: Iterable[T], label: str, total: int | None = None, unit: str = "it") -> Iterator[T]:
    """In a command, show a bar once the work has taken two seconds; in a log, a line every 15."""
    from tqdm import tqdm

    interval = 0.2 if sys.stderr.isatty() else 15
    bar = partial(tqdm, desc=label, total=total, unit=unit, delay=2, mininterval=interval, maxinterval=60)
    yield from bar(items) if _in_a_command.is_set() and not is_quiet() else items


def failure_in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer workers, a shorter window or smaller files, or allow more memory."
    return str(error) if isinstance(error, InputError | OSError) else f"{type(error).__name__}: {error}"


@contextmanager
def plain_failures() -> Iterator[None]:
    """Around a command or a stage: it shows its progress, and a failure that a user can mend is one line."""
    _in_a_command.set()
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        say(f"error: {failure_in_words(error)}")
        sys.exit(1)
    finally:
        _in_a_command.clear()


def run_stage(main: Callable[..., None]) -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(main)
    with plain_failures():
        app()
