"""`python -m thief.project.run STAGE ARGUMENT...`: one stage of the pipeline, as dvc.yaml calls it."""

import os
import sys
from collections.abc import Callable
from functools import wraps
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from thief.project.source import STAMP, TEMPLATE, stamp
from thief.released.paths import hide_old_path_warnings
from thief.support.console import plain_failures, run_stage
from thief.support.cores import collect_garbage_rarely, keep_to_one_thread
from thief.support.errors import choose


def write_stamp() -> None:
    from thief.artifacts.files import write_text

    write_text(Path(STAMP), stamp())


def _guarded(name: str, stage: Callable[..., None]) -> Callable[..., None]:
    from thief.project.guard import unchanged_inputs

    @wraps(stage)
    def guarded(**arguments: Any) -> None:
        with unchanged_inputs(name, arguments):
            stage(**arguments)

    return guarded


def main() -> None:
    collect_garbage_rarely()
    keep_to_one_thread()
    hide_old_path_warnings()
    name = sys.argv.pop(1) if sys.argv[1:] else ""
    scripts = {path.stem: path for path in (TEMPLATE / "stages").glob("[!_]*.py")}
    with plain_failures():
        spec = spec_from_file_location(name, choose(scripts, name, "stage"))
    assert spec and spec.loader
    spec.loader.exec_module(script := module_from_spec(spec))
    run_stage(_guarded(name, script.main) if "DVC_STAGE" in os.environ else script.main)


if __name__ == "__main__":
    main()
