"""A desk that bids whatever order file it finds, and a check of each promise of the routine."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from benchmarks.soak import faults as kinds
from benchmarks.soak.faults import Faults, FaultyProviders
from benchmarks.soak.routine import Outcome, Step, run_thief, steps_of
from tests.data.providers.server import CET
from tests.literal import clear, plain_day, run_battery
from tests.project import Project
from thief.artifacts.market import read_market
from thief.auction.orders import Order
from thief.bidding.files.order_reader import read_order_file
from thief.market.auction import delivery_periods
from thief.params import MarketParams
from thief.project.create import create_project

_MARKET = MarketParams(timezone=CET, zone="DE-LU", resolution=15)
_CAPACITY_MWH = 2
# A quick blend on a short window. Without wear, the simulated market pays for two cycles on most days.
_SETTINGS = {"backtest.de.window": 70, "model.blend.members": {"linear": {}}, "battery.real.cost_per_mwh": 0}
_SETTINGS |= {"run.workers": 1}
# What the morning's messages must name.
_NAMED = {
    kinds.ZEROS_AHEAD: "price: 0 at",
    kinds.PRICE_9999: "price: 9999 at",
    kinds.PRICES_PER_KWH: "unit is wrong",
    kinds.COPIED_PRICES: "copy of the day before",
    kinds.ZERO_LOAD: "load_forecast: 0 at",
    kinds.LOAD_IN_KW: "unit may be wrong",
    kinds.NEGATIVE_WIND: "res_forecast: -3 at",
    kinds.FULL_DISK: "orders.csv: cannot be written",
    "ENTSO-E down": "HTTP 503",
}


@dataclass
class Soak:
    """What has happened so far.

    profits: by delivery day, those of the orders of the last run that reached the record, by a literal auction.
    """

    project: Path
    server: FaultyProviders
    content_mwh: float = 0
    profits: dict[date, float] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    bids: int = 0
    refusals: int = 0
    quiet_days: int = 0

    def _run(self, step: Step, today: date, fault: str | None) -> Outcome:
        self.server.now = datetime.combine(today, time.fromisoformat(step.time), ZoneInfo(CET))
        outcome = run_thief(self.project, step.arguments, self.server.now, fault)
        assert outcome.exit_code in (0, 137) or "error: " in outcome.stderr, (today, step, outcome)
        return outcome

    def _orders_for(self, day: date) -> Sequence[Order] | None:
        """None if there is no order file."""
        path = self.project / "orders.csv"
        if not path.exists():
            return None
        file = read_order_file(path, _MARKET)
        assert file is None or file.day == day, f"the orders for {day} are those of another day"
        return file.orders if file else []

    def _cleared(self, orders: Sequence[Order], day: date) -> tuple[float, float]:
        """The profit and the last content. It fails if the battery would leave its limits."""
        prices = self.server.true_prices(delivery_periods(day, CET, 15)).to_numpy()
        start = min(max(self.content_mwh / _CAPACITY_MWH, 0), 1)
        battery = plain_day(len(prices), cost_per_mwh=0, start_soc=start)
        profit, content = run_battery(clear(orders, prices, np.random.default_rng(0)), prices, battery)
        return profit, content

    def _morning(self, steps: list[Step], today: date, fault: str | None) -> str:
        tomorrow, said = today + timedelta(1), ""
        for step in steps:
            # The first run of the day is what stands when the last is killed.
            is_spared = fault in (kinds.KILLED_FITTING, kinds.KILLED_RECORDING) and step != steps[-1]
            outcome = self._run(step, today, None if is_spared else fault)
            said += outcome.stderr
            orders = self._orders_for(tomorrow)
            if outcome.exit_code == 0:
                assert orders is not None, f"no order file for {tomorrow}, and no failure"
                self.profits[tomorrow] = self._cleared(orders, tomorrow)[0]
        assert _NAMED.get(fault or "", "") in said, (today, fault, said)
        if orders is None:
            self.refusals += 1
        else:
            self.bids += 1
            self.content_mwh = self._cleared(orders, tomorrow)[1]
        return said

    def _check_nothing_is_lost(self) -> None:
        files = [path for path in (self.project / "data/record").rglob("*") if path.is_file()]
        digests = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
        assert self.digests.items() <= digests.items(), "a recorded file has changed or gone"
        self.digests = digests

    def day(self, steps: list[Step], today: date, fault: str | None) -> str:
        """Run the day's steps, and return what they said."""
        self.server.down = {kinds.DOWN[fault]} if fault in kinds.DOWN else set()
        said = self._morning([step for step in steps if step.time < "12:00"], today, fault)
        if fault == kinds.DAMAGED_ENTRY:
            damaged = min((self.project / f"data/record/de/{today + timedelta(1)}").glob("*/bid.json"))
            whole = damaged.read_bytes()
            damaged.write_bytes(whole[:999])
        for step in (step for step in steps if step.time >= "12:00"):
            said += self._run(step, today, fault if fault == kinds.FULL_DISK else None).stderr
        if fault == kinds.DAMAGED_ENTRY:
            assert f"{damaged.parent.name}/bid.json: damaged" in said
            damaged.write_bytes(whole)
        self._check_nothing_is_lost()
        self.quiet_days += not said
        return said

    def tracked_profit(self, today: date) -> float:
        """That of `thief track`, once it is found equal to our own sum day by day."""
        self.server.down = set()
        outcome = self._run(Step("15:00", ["track", "--format", "json"]), today, None)
        days = json.loads(outcome.stdout)["days"]
        tracked = {date.fromisoformat(day["date"]): day["profit"] for day in days}
        assert tracked == pytest.approx(self.profits, abs=0.01)
        return float(sum(tracked.values()))

    def entries(self) -> int:
        """How many there are, once the inputs of each have been read back."""
        folders = [path.parent for path in self.digests if path.name == "forecast.json"]
        for folder in folders:
            read_market(folder / "inputs")
        return len(folders)


def soak(folder: Path, first: date, days: int, faults: Faults) -> Soak:
    """Run the routine of a new German project on so many days. It fails on the first promise that is broken."""
    create_project(folder, "DE-LU")
    Project(folder).set(_SETTINGS)
    steps = steps_of(folder)
    with pytest.MonkeyPatch.context() as patches, FaultyProviders(faults).serving(patches) as server:
        state, size_after_a_day = Soak(folder, server), 0
        for today in (first + timedelta(number) for number in range(days)):
            said = state.day(steps, today, faults.get(today))
            lines = list(dict.fromkeys(said.splitlines()))
            print(
                f"{today}: {faults.get(today, 'no fault')}", *(line[:200] for line in lines), sep="\n    ", flush=True
            )
            size_after_a_day = size_after_a_day or sum(path.stat().st_size for path in state.digests)
        profit = state.tracked_profit(first + timedelta(days))
    growth = (sum(path.stat().st_size for path in state.digests) - size_after_a_day) / max(days - 1, 1)
    print(
        f"Simulated data. {state.bids} mornings ended with orders, and {state.refusals} with a failure that is named."
    )
    print(f"{state.quiet_days} days were quiet. `thief track` and a literal auction both give {profit:,.2f} EUR.")
    print(f"All {state.entries()} entries open. The record grows by {365 * growth / 1e6:.0f} MB a year.")
    return state
