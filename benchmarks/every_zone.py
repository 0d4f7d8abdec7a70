"""The README's commands for every zone, against the providers on loopback.

python -m benchmarks.every_zone                            # as the README has it: `blend`, on three years
python -m benchmarks.every_zone --model arx --window 60    # quick
"""

import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Annotated, Any, NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd
import typer
from pytest import MonkeyPatch
from typer.testing import CliRunner

from tests.data.providers.server import CET, Providers
from tests.project import Project
from thief.commands.cli import app
from thief.data.providers import session
from thief.data.sources.simulated import simulate
from thief.market.zones import HALF_HOURLY, ZONES
from thief.project.zone_params import market_name
from thief.support import now
from thief.support.errors import InputError

MORNING = datetime(2025, 11, 12, 11, 30, tzinfo=ZoneInfo(CET))
LANDLOCKED = {"at", "cz", "hu", "sk"}


class Outcome(NamedTuple):
    """is_right: there are orders in the zone's periods, or the refusal that the zone should get."""

    is_right: bool
    text: str


class SimulatedProviders(Providers):
    """They serve the simulated market for every zone."""

    def __init__(self) -> None:
        super().__init__()
        self.table = simulate(1, 15).table
        self.now, self.landlocked = MORNING, LANDLOCKED

    def truth(self, kind: str, times: pd.DatetimeIndex) -> Any:
        column = {"price": "price", "early_price": "price", "load": "load_forecast"}.get(kind)
        values = self.table[column] if column else self.table["res_forecast"] / 3
        return values.reindex(times.tz_localize(None)).set_axis(times)


@contextmanager
def providers_on_loopback(*, token: bool) -> Iterator[None]:
    """On a morning before the auction, and without the pauses between requests."""
    with MonkeyPatch.context() as patch, SimulatedProviders().serving(patch):
        patch.setattr(now, "now", lambda: MORNING.astimezone(UTC))
        patch.setattr(session, "sleep", lambda seconds: None)
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("OPEN_METEO_API_KEY", raising=False)
        if not token:
            patch.delenv("ENTSOE_API_KEY")
        yield


def judge_orders(path: Path, zone: str, day: date) -> Outcome:
    """Each row must be one of the zone's periods, within the auction's day."""
    orders = pd.read_csv(path)
    starts, ends = (pd.to_datetime(orders[column], utc=True) for column in ("start", "end"))
    period = pd.Timedelta(minutes=30 if zone in HALF_HOURLY else 15)
    periods = pd.date_range(day, day + timedelta(1), freq=period, tz=CET, inclusive="left")
    is_right = len(orders) > 0 and starts.isin(periods).all() and (ends - starts == period).all()
    return Outcome(bool(is_right), f"{len(orders)} rows of orders, from {orders['start'].min()}")


def run_zone(zone: str, folder: Path, model: str | None, window: int | None) -> Outcome:
    """`thief init --zone`, `cd` and `thief forecast --orders`."""
    CliRunner().invoke(app, ["init", str(folder), "--zone", zone], catch_exceptions=False)
    if window:
        Project(folder).set({f"backtest.{market_name(ZONES[zone])}.window": window})
    command = ["forecast", "--orders", "orders.csv", *(["--model", model] if model else [])]
    with chdir(folder):
        result = CliRunner().invoke(app, command)
    orders = folder / "orders.csv"
    if isinstance(result.exception, InputError):
        says_why = zone in HALF_HOURLY and "half-hours" in str(result.exception)
        return Outcome(says_why and not orders.exists(), f"refused: {result.exception}")
    if result.exit_code:
        return Outcome(False, f"failed: {result.exception!r}")
    return judge_orders(orders, zone, MORNING.date() + timedelta(1))


def main(
    zones: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None,
    model: Annotated[str | None, typer.Option(help="Default: the project's.")] = None,
    window: Annotated[int | None, typer.Option(help="In days. Default: the project's.")] = None,
    token: Annotated[bool, typer.Option(help="Whether there is a token for ENTSO-E.")] = False,
) -> None:
    """Print each zone's outcome, and exit with 1 if any is wrong."""
    zones, wrong = zones or list(ZONES), 0
    with providers_on_loopback(token=token), TemporaryDirectory() as scratch:
        for zone in zones:
            started = perf_counter()
            outcome = run_zone(zone, Path(scratch, zone), model, window)
            wrong += not outcome.is_right
            verdict = "right" if outcome.is_right else "WRONG"
            print(f"{zone:8} {verdict} {perf_counter() - started:4.0f} s  {outcome.text}", flush=True)
    print(f"{len(zones) - wrong} of {len(zones)} zones are right.")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    typer.run(main)
