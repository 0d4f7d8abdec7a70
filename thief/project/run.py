"""`python -m thief.project.run STAGE ARGUMENT...`: a stage of the installed pipeline."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

from thief.project.risks import warn_of_old_files
from thief.project.source import STAMP, TEMPLATE, stamp
from thief.support.console import plain_failures, run_stage
from thief.support.cores import collect_garbage_rarely
from thief.support.errors import choose


def write_stamp() -> None:
    path = Path(STAMP)
    path.parent.mkdir(exist_ok=True)
    # It may be a link into DVC's cache.
    path.unlink(missing_ok=True)
    path.write_bytes(stamp().encode())


def main() -> None:
    collect_garbage_rarely()
    name = sys.argv.pop(1) if sys.argv[1:] else ""
    scripts = {path.stem: path for path in (TEMPLATE / "stages").glob("[!_]*.py")}
    with plain_failures():
        if name == "package":
            warn_of_old_files()
            return write_stamp()
        spec = spec_from_file_location(name, choose(scripts, name, "stage"))
    assert spec and spec.loader
    spec.loader.exec_module(script := module_from_spec(spec))
    run_stage(script.main)


if __name__ == "__main__":
    main()
