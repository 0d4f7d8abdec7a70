"""`thief init`: a DVC project of the user's own."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from thief.console import say


def init(folder: Annotated[Path, Argument(metavar="DIR", help="Made if missing. No file in it is changed.")]) -> None:
    """Make a project, with git and DVC set up, that runs the installed package."""
    from thief.project.create import create_project

    for path in create_project(folder):
        say(f"{path}: kept, though it differs from a new project's. To take the new one, move it and run again.")
    say(f"The project is ready. Run the simulated market with: cd {shlex.quote(str(folder))} && dvc repro")
