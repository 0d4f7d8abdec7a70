"""The `thief` command. Each subcommand is a file beside this one."""

from typing import Annotated

import typer

from thief.commands.bid import bid
from thief.commands.common import with_common_options
from thief.commands.compare import compare
from thief.commands.evaluate import evaluate
from thief.commands.export import export
from thief.commands.forecast import forecast
from thief.commands.ingest import ingest
from thief.commands.init import init
from thief.commands.offer import offer
from thief.commands.reconcile import reconcile
from thief.commands.sent import sent
from thief.commands.series import series
from thief.commands.settle import settle
from thief.commands.track import track
from thief.commands.upgrade import upgrade
from thief.released.paths import hide_old_path_warnings
from thief.support.console import plain_failures
from thief.support.cores import collect_garbage_rarely, keep_to_one_thread

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    init,
    upgrade,
    ingest,
    offer,
    forecast,
    bid,
    sent,
    settle,
    track,
    compare,
    export,
    series,
    reconcile,
    evaluate,
):
    app.command()(with_common_options(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from thief.project.source import release

        print(release())
        raise typer.Exit


@app.callback()
def thief(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the release and exit.")
    ] = False,
) -> None:
    """Day-ahead electricity price forecasts for battery trading."""


def main() -> None:
    collect_garbage_rarely()
    keep_to_one_thread()
    hide_old_path_warnings()
    with plain_failures():
        app()
