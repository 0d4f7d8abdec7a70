"""`thief init`: a DVC project of the user's own."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from thief.commands.common import Project
from thief.support.console import say
from thief.support.errors import InputError
from thief.support.urls import Url


def _say_next_steps(folder: Path, name: str) -> None:
    from thief.project.zone_params import WEATHER_TERMS, choose_zone, exchange_terms, neighbour_terms, source_terms

    zone = choose_zone(name)
    say(f"The project for {zone.code} is ready. Next:")
    say(f"  cd {shlex.quote(str(folder))}")
    say("  thief forecast --orders orders.csv   # tomorrow's prices and orders")
    say("  thief settle                         # once prices are out, the schedule to run")
    say("  thief track                          # how those forecasts turned out")
    say("  dvc repro                            # a backtest of the last 13 weeks, with a report")
    say("To run the first three every day, install routine/crontab or the systemd timer beside it.")
    say(" ".join(exchange_terms(zone)))
    say(" ".join(source_terms(zone)))
    say(" ".join(WEATHER_TERMS))
    for sentence in neighbour_terms(zone):
        say(sentence)
    if zone.currency != "EUR":
        say(f"Downloaded prices are in EUR, not {zone.currency}. Give the battery's costs in EUR too.")


def init(
    folder: Annotated[
        Path | None,
        Argument(metavar="DIR", help="The project's folder. It is made if missing, and no existing file is changed."),
    ] = None,
    zone: Annotated[
        str | None, Option(help="A bidding zone, such as DE-LU, FR or DK-1. Default: a simulated market.")
    ] = None,
    paper: Annotated[bool, Option("--paper", help="Set up the paper's study of Germany and Spain.")] = False,
    project: Project = None,
) -> None:
    """Make a project, with git and DVC set up."""
    from thief.project.create import create_project

    folder = folder or project
    if folder is None or isinstance(folder, Url):
        raise BadParameter("name a local folder for the project, as in `thief init germany`.")
    if paper and zone is not None:
        raise InputError("--paper: the paper's study has its own markets. Leave out --zone.")
    kept = create_project(folder, zone, for_paper=paper)
    for path in kept:
        say(
            f"{path}: kept, though it differs from a new project's. To get the new version, move this file away and "
            "run again."
        )
    if (paper or zone is not None) and folder / "params.yaml" in kept:
        say(
            f"{'--paper' if paper else '--zone'} was not applied: the folder has its own params.yaml, and the project "
            "runs the markets in that file."
        )
    elif paper:
        say(f"The paper's study is ready. Put its data in {folder / 'data/raw/de'} and {folder / 'data/raw/es'}.")
        say(f"Then run it with: cd {shlex.quote(str(folder))} && dvc repro")
    elif zone is None:
        what = "it" if folder / "params.yaml" in kept else "the simulated market"
        say(f"The project is ready. Run {what} with: cd {shlex.quote(str(folder))} && dvc repro")
    else:
        _say_next_steps(folder, zone)
