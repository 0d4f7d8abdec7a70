"""`thief upgrade`: today's pipeline for a project that an earlier release made."""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Option

from thief.support.console import say
from thief.support.errors import InputError


def upgrade(
    dry_run: Annotated[bool, Option("--dry-run", help="Show the changes, and write nothing.")] = False,
) -> None:
    """Bring a project's files up to this release."""
    from thief.artifacts import paths
    from thief.artifacts.files import atomic
    from thief.project.upgrade import plan_upgrade

    planned = plan_upgrade(Path())
    changes = [change for change in planned if not change.clashes]
    for change in changes:
        print(change.diff())
        if not dry_run:
            with atomic(change.path.resolve()) as partial:
                partial.write_bytes(change.after.encode(errors="surrogateescape"))
                if change.path.exists():
                    shutil.copymode(change.path, partial)
    if changes and not dry_run:
        say(f"Changed {', '.join(str(change.path) for change in changes)}. Next, run `dvc repro` and commit.")
        if any(paths.RAW.glob("*.dvc")):
            say("Run `dvc push` too, as it may have missed your raw files. `dvc checkout` restores deleted ones.")
        if any(change.path.name == "crontab" or change.path.suffix == ".timer" for change in changes):
            say(
                "For the routine to catch up and retry, replace its lines in `crontab -e` with routine/crontab. With "
                "systemd, disable and delete its three timers, and install the new one."
            )
    for change in planned:
        if change.clashes:
            places = "".join(f"\n  {clash}" for clash in change.clashes)
            raise InputError(
                f"{change.path}: left as it is, because your edits clash with this release's:{places}\n"
                "Take this release's value there, or undo your edit for now, and run `thief upgrade` again."
            )
    if not planned:
        say("The project is up to date.")
