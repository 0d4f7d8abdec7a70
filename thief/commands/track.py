"""`thief track`: how the recorded forecasts turned out."""

from pathlib import Path
from typing import Annotated

from typer import Option

from thief.commands.options import Battery, Market, Quiet, Wait
from thief.support.console import only_warnings, say
from thief.support.errors import choose, parse_day


def track(
    market: Market = None,
    output: Annotated[str, Option("--format", metavar="table|json|csv", help="The output format.")] = "table",
    page: Annotated[
        Path | None, Option(help="Where to write the HTML page. Default: reports/track/<market>.html.")
    ] = None,
    since: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The first delivery day to score.")] = None,
    model: Annotated[str | None, Option(help="Score only this model's forecasts.")] = None,
    wait: Wait = 240,
    quiet: Quiet = False,
    battery: Battery = None,
) -> None:
    """Score the recorded forecasts against real prices."""
    from thief.artifacts import paths
    from thief.artifacts.files import write_whole
    from thief.commands.fleet import Fleet, file_of
    from thief.market.gate import tomorrow
    from thief.params import load_params
    from thief.record.folders import Book, folders_in
    from thief.record.formats import FORMATS
    from thief.record.page import render_track
    from thief.record.scores import track_book

    render, params = choose(FORMATS, output, "--format"), load_params()
    first = parse_day(since, "--since") if since else None
    with only_warnings(quiet):
        fleet = Fleet(params, market, battery)
        # What was bid before the project had `batteries` is still scored.
        retired = [] if fleet.is_single else [book for book in map(Book, fleet.markets) if folders_in(book.folder)]
        for book in [*fleet.books, *retired]:
            with fleet.serving(book):
                settings = params.market[book.market]
                tracked = track_book(book, settings, wait, since=first, model=model, is_retired=book in retired)
                fleet.add_output(book, render(tracked))
                if tomorrow(settings) in tracked.missed:
                    say(
                        f"Warning: {book.battery or book.market}: no forecast was made this morning for "
                        f"{tomorrow(settings)}. Check that the routine runs."
                    )
                usual = file_of(book.battery, paths.track_page(book.market))
                write_whole({(path := fleet.file(book, page) if page else usual): render_track(tracked)})
                say(f"The page is {path}")
        fleet.finish(output)
