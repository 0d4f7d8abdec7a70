"""Downloads from data providers. Each provider's code and libraries load only when it is asked."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from thief.data.providers.base import DownloadError, Provider
from thief.data.providers.chain import Input, gather
from thief.data.providers.deadline import Deadline
from thief.market.clock import day_grid
from thief.market.columns import EARLY, PRICE, RENEWABLES, SOLAR_PART, WEATHER
from thief.market.data import MarketData, no_weather
from thief.market.leads import at_lead
from thief.market.reserves import AUCTIONS
from thief.params import MarketParams
from thief.support.console import say
from thief.support.errors import InputError

# For each input its provider, or several in order.
Asked = Mapping[str, str | Sequence[str]]

PROVIDERS = {
    "smard": "thief.data.providers.smard:Smard",
    "entsoe": "thief.data.providers.entsoe:Entsoe",
    "omie": "thief.data.providers.omie:Omie",
    "energy_charts": "thief.data.providers.energy_charts:EnergyCharts",
}
PRICES_ONLY = {"omie"}
WEATHER_PROVIDERS = {"open_meteo": "thief.data.providers.open_meteo:OpenMeteo"}
RESERVE_PROVIDERS = {"regelleistung": "thief.data.providers.regelleistung:Regelleistung"}
# A year to learn wind and solar from, and five weeks to spare.
WEATHER_HISTORY = timedelta(364 + 35)
_QUIET_SECONDS = 3


def listed(sources: str | Sequence[str]) -> list[str]:
    return [sources] if isinstance(sources, str) else list(sources)


def provider_class(source: str) -> Any:
    """A `Provider` that is made from a market's name and settings."""
    return resolve_name((WEATHER_PROVIDERS | RESERVE_PROVIDERS | PROVIDERS)[source])


def failure(
    name: str, market: MarketParams, asked: Asked, raw: Path, first: date, last: date, cause: str
) -> InputError:
    """The error for a failed download, with the way round it."""
    by_hand = {column: provider_class(listed(sources)[0]).by_hand[column] for column, sources in asked.items()}
    exports = "".join(f"\n  {column}: {export}" for column, export in by_hand.items())
    return InputError(
        f"{name}: {cause}\nOr download these by hand for {market.zone}, {first} to {last}, "
        f"and put them in {raw}/:{exports}"
    )


def _in_turn(jobs: Mapping[str, Callable[[], Input]]) -> dict[str, Input]:
    found = {}
    for column, job in jobs.items():
        found[column] = job()
        if failed := found[column].failure:
            raise failed
    return found


def _side_by_side(jobs: Mapping[str, Callable[[], Input]], deadline: Deadline) -> dict[str, Input]:
    with ThreadPoolExecutor(len(jobs)) as pool:
        try:
            running = {column: pool.submit(job) for column, job in jobs.items()}
            wait(running.values(), _QUIET_SECONDS)
            if deadline.left() >= 1 and (slow := [column for column, job in running.items() if not job.done()]):
                say(f"Downloading {', '.join(slow)}, for at most {deadline.left():.0f} s more")
            return {column: job.result() for column, job in running.items()}
        finally:
            deadline.close()


def download(
    name: str,
    market: MarketParams,
    asked: Asked,
    raw: Path,
    first: date,
    last: date,
    *,
    start: date | None = None,
    deadline: Deadline | None = None,
    needs_prices: bool = True,
    horizon: int = 1,
) -> MarketData:
    """The days from `first` to `last` of each input in `asked`, from the providers that it names.

    What is not published is NaN. `raw` is where the user can put files instead. Weather and reserve prices go back no
    further than forecasts from `start` need. With a `deadline`, a failed download is no error but one of the `faults`.
    With a `horizon` over 1, weather also comes as it was forecast at each lead up to that.
    """
    recent = max(first, (start or last) - WEATHER_HISTORY)
    firsts = dict.fromkeys(asked, first) | dict.fromkeys([WEATHER, *AUCTIONS], recent)

    def make(source: str) -> Provider:
        further = {"horizon": horizon} if source in WEATHER_PROVIDERS else {}
        made: Provider = provider_class(source)(name, market, **further)
        return made

    # Live, each column has its own, as a provider keeps state. All are made first, so that a wrong zone fails at once.
    provider = make if deadline else cache(make)
    chains = {column: list(map(provider, listed(sources))) for column, sources in asked.items()}
    jobs = {column: partial(gather, chain, column, firsts[column], last, deadline) for column, chain in chains.items()}
    try:
        for lone in (chain[0] for chain in chains.values() if len(chain) == 1 and not deadline):
            lone.check_access()
        found = _side_by_side(jobs, deadline) if deadline else _in_turn(jobs)
    except DownloadError as error:
        raise failure(name, market, asked, raw, first, last, str(error)) from None

    faults = {column: got.failure.cause for column, got in found.items() if got.failure}
    for column in (column for column, got in found.items() if got.frame.empty and not got.failure):
        titles = " or ".join(provider.title for provider in chains[column])
        nothing = f"{titles} has no {column} for {market.zone} from {firsts[column]} to {last}."
        if column != PRICE or not needs_prices:
            found[column].notes.append(nothing)
        elif deadline:
            faults[column] = nothing
        else:
            raise failure(
                name, market, asked, raw, first, last, f"{nothing} Check market.{name}.zone and backtest.{name}."
            )
    frames = {column: got.frame for column, got in found.items() if not got.frame.empty}
    weather, weather_by_lead = frames.pop(WEATHER, no_weather()), no_weather()
    reserves = [frames.pop(auction) for auction in AUCTIONS if auction in frames]
    if horizon > 1 and not weather.empty:
        weather, weather_by_lead = at_lead(weather, 1)[: str(last)], weather
    times = day_grid(pd.Timestamp(first), pd.Timestamp(last), market.resolution)
    return MarketData(
        pd.DataFrame({column: frame[column] for column, frame in frames.items()}, index=times),
        "; ".join(credit for got in found.values() for credit in got.credits),
        notes=[note for got in found.values() for note in got.notes],
        weather=weather,
        weather_by_lead=weather_by_lead,
        reserves=pd.concat(reserves, axis=1).reindex(times) if reserves else no_weather(),
        faults=faults,
        parts=frames.get(RENEWABLES, no_weather()).filter([SOLAR_PART]),
        currency=next((found[column].currency for column in (PRICE, EARLY) if column in frames), None),
    )
