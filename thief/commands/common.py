"""The options that every command takes: where the project and its state lie, and how a failure is told."""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager, nullcontext
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from thief.project.risks import warn_of_unseen_raw_files
from thief.support.console import has_not_recorded, say
from thief.support.errors import InputError, NotOutYet
from thief.support.folders import STATE_VARIABLE
from thief.support.urls import Url, located

# As in sysexits.h: a temporary failure, and an error in writing.
NOT_OUT_YET, NOT_RECORDED = 75, 74

Project = Annotated[
    Path | None, typer.Option(metavar="DIR", envvar="THIEF_PROJECT", help="The project's folder. Default: this one.")
]
State = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        envvar=STATE_VARIABLE,
        help="Where the record and downloads lie. Default: the project.",
    ),
]
DetailedExitCodes = Annotated[
    bool,
    typer.Option(
        "--detailed-exit-codes",
        envvar="THIEF_DETAILED_EXIT_CODES",
        help=f"Exit with {NOT_OUT_YET} if data is not out yet, and with {NOT_RECORDED} if only the record failed.",
    ),
]
_COMMON = [
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
    for name, kind, default in [
        ("project", Project, None),
        ("state", State, None),
        ("detailed_exit_codes", DetailedExitCodes, False),
    ]
]


class Failed(typer.Exit):
    """The end of a command in which some batteries have failed. Their errors have been said."""

    def __init__(self, errors: Sequence[Exception]) -> None:
        super().__init__(1)
        self.errors = errors


def _local_folder(path: Path, option: str) -> Path:
    folder = located(path)
    if isinstance(folder, Url):
        raise InputError(f"{option}: {folder} is a URL. Give a folder, such as that of a mounted volume.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{option}: {folder} is not a folder.")
    return folder.absolute()


def _anchored(value: Any, here: Path) -> Any:
    """An argument whose paths still lead from `here` once the command has gone to the project's folder."""
    if isinstance(value, list):
        return [_anchored(each, here) for each in value]
    if not isinstance(value, Path):
        return value
    path = located(value)
    return path if isinstance(path, Url) else here / path


@contextmanager
def _with_state(folder: Path | None) -> Iterator[None]:
    """It is kept in the environment, where the pipeline's stages look for it too."""
    if folder is None:
        yield
        return
    from thief.artifacts import paths

    earlier = os.environ.pop(STATE_VARIABLE, None)
    in_project = paths.records()
    os.environ[STATE_VARIABLE] = str(folder)
    if os.path.isdir(in_project) and not os.path.isdir(paths.records()):
        say(f"Warning: the project's record is not read, as the state is in {folder}. Copy it to {paths.records()}.")
    try:
        yield
    finally:
        del os.environ[STATE_VARIABLE]
        os.environ.update({} if earlier is None else {STATE_VARIABLE: earlier})


@contextmanager
def _with_detailed_exit_codes(wanted: bool) -> Iterator[None]:
    has_not_recorded.clear()
    try:
        yield
    except NotOutYet as error:
        if not wanted:
            raise
        say(f"error: {error}")
        raise typer.Exit(NOT_OUT_YET) from None
    except Failed as failed:
        if wanted and all(isinstance(error, NotOutYet) for error in failed.errors):
            raise typer.Exit(NOT_OUT_YET) from None
        raise
    if wanted and has_not_recorded.is_set():
        raise typer.Exit(NOT_RECORDED)


def with_common_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command, run in the project's folder. One that has its own argument `project` gets that folder instead."""
    own = inspect.signature(command).parameters

    @wraps(command)
    def run(project: Path | None, state: Path | None, detailed_exit_codes: bool, **arguments: Any) -> None:
        folder, here = _local_folder(project, "--project") if project else None, Path()
        if "project" in own:
            arguments["project"], folder = folder, None
        elif folder and not folder.exists():
            raise InputError(f"--project: {folder} does not exist. Make the project with `thief init`.")
        elif folder:
            here = Path.cwd()
        state = _local_folder(state, "--state") if state else None
        arguments = {name: _anchored(value, here) for name, value in arguments.items()}
        with (
            chdir(folder) if folder else nullcontext(),
            _with_state(state),
            _with_detailed_exit_codes(detailed_exit_codes),
        ):
            if command.__name__ != "upgrade":
                warn_of_unseen_raw_files()
            command(**arguments)

    parameters = [*own.values(), *(each for each in _COMMON if each.name not in own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
