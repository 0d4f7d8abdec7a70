"""`thief track`: how the recorded forecasts turned out."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from thief.commands.options import Market, Quiet, Wait
from thief.support.console import only_warnings, say
from thief.support.errors import InputError, choose, parse_day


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
) -> None:
    """Score the recorded forecasts against real prices."""
    with only_warnings(quiet):
        _track(market, output, page, since, model, wait)


def _track(market: str | None, output: str, page: Path | None, since: str | None, model: str | None, wait: int) -> None:
    from thief.artifacts import paths
    from thief.live.day import tomorrow
    from thief.live.job import market_named
    from thief.live.order_output import write_whole
    from thief.params import load_params
    from thief.record.doubled_hour import autumn_prices
    from thief.record.formats import FORMATS
    from thief.record.page import render_track
    from thief.record.prices import current_prices
    from thief.record.scores import counted, missed_days, score_record
    from thief.record.store import read_record

    render, params = choose(FORMATS, output, "--format"), load_params()
    name = market_named(params, market)
    if not (entries := read_record(name)):
        raise InputError(f"{paths.record(name)}: no forecast is recorded yet. `thief forecast` records each one.")
    if model:
        choose({entry.job.params.models[0]: None for entry in entries}, model, "--model (among the recorded ones)")
        entries = [entry for entry in entries if entry.job.params.models == [model]]
    first = parse_day(since, "--since") if since else min(entry.day for entry in entries)
    chosen = [entry for entry in counted(entries) if entry.day >= first]
    missed = [day for day in missed_days(entries, params.market[name]) if day >= first]
    prices = current_prices(name, params.market[name], chosen, wait) if chosen else {}
    autumn_days = autumn_prices(name, params.market[name], chosen, prices, wait)
    tracked = score_record(name, chosen, prices, missed, autumn_days)
    sys.stdout.write(render(tracked))
    if tomorrow(params.market[name]) in missed:
        say(f"Warning: {name}: no forecast was made this morning for {missed[-1]}. Check that the routine runs.")
    page = page or paths.REPORTS / "track" / f"{name}.html"
    write_whole({page: render_track(tracked)})
    say(f"The page is {page}")
