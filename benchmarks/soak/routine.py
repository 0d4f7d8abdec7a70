"""The commands of a project's crontab, each run in a process of its own at a made-up time."""

import io
import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.soak.faults import FULL_DISK, KILLED_FITTING, KILLED_RECORDING
from thief.commands.cli import main
from thief.project.routine import CRONTAB, SETTINGS, TIMES

# Where a run is killed. Its orders are written only after both.
_KILLED_IN = {
    KILLED_FITTING: "thief.forecasting.daily.curve_and_earlier",
    KILLED_RECORDING: "thief.record.bids.write_content",
}
# Forks of a process that has loaded the libraries start at once.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([__name__, "thief.commands.daily", "thief.record.page", "thief.models.blend"])


class Step(NamedTuple):
    """time: Central European. arguments: those of `thief`."""

    time: str
    arguments: list[str]


class Outcome(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str


def steps_of(project: Path) -> list[Step]:
    """What the crontab would run in a day. It is run with a set clock, and a `thief` that only names its arguments."""
    (line,) = [line for line in (project / CRONTAB).read_text("utf-8").splitlines() if line[0] != "#"]
    command, steps = line.split(" ", 5)[5], []
    (project / SETTINGS).write_text("", encoding="utf-8")
    with TemporaryDirectory() as folder:
        for name, body in {"thief": 'echo "$@" >&2', "date": 'echo "2025-01-01 $CLOCK"'}.items():
            Path(folder, name).write_text(f"#!/bin/sh\n{body}\n", encoding="utf-8")
            Path(folder, name).chmod(0o755)
        for time in sorted(time for times in TIMES.values() for time in times):
            env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}", "CLOCK": time.replace(":", "")}
            said = subprocess.run(command, shell=True, env=env, check=True, capture_output=True, text=True).stderr
            steps.append(Step(time, said.split()))
    shutil.rmtree(project / ".thief/routine")
    return steps


def _die(*_: Any) -> None:
    os.kill(os.getpid(), signal.SIGKILL)


def _thief(
    project: Path, arguments: list[str], moment: datetime, fault: str | None, env: dict[str, str], parent: Connection
) -> None:
    os.chdir(project)
    os.environ.update(env)
    sys.argv = ["thief", *arguments]
    patch("thief.support.now.now", lambda: moment.astimezone(UTC)).start()
    patch("thief.data.providers.session.sleep", lambda seconds: None).start()
    if fault in _KILLED_IN:
        patch(_KILLED_IN[fault], _die).start()
    if fault == FULL_DISK:
        # No file can grow, and each write fails as it would on a full disk.
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        try:
            main()
        except SystemExit as end:
            exit_code = int(end.code or 0)
        except Exception as error:
            exit_code = 70
            print(f"Traceback: {error!r}", file=sys.stderr)
    parent.send(Outcome(exit_code, stdout.getvalue(), stderr.getvalue()))


def run_thief(project: Path, arguments: list[str], moment: datetime, fault: str | None = None) -> Outcome:
    receiving, sending = _PROCESSES.Pipe(duplex=False)
    process = _PROCESSES.Process(target=_thief, args=(project, arguments, moment, fault, dict(os.environ), sending))
    process.start()
    sending.close()
    try:
        outcome: Outcome = receiving.recv()
    except EOFError:
        outcome = Outcome(137, "", "killed")
    process.join()
    return outcome
