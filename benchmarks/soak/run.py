"""A desk that bids the order file it finds, an exchange that clears it, and a check of the routine's promises."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from benchmarks.soak import faults as kinds
from benchmarks.soak.faults import Faults, FaultyProviders
from benchmarks.soak.routine import Outcome, Step, run_thief, steps_of
from tests.data.providers.server import CET
from tests.literal import clear, plain_day, run_battery
from tests.project import Project
from thief.artifacts.market import read_market
from thief.auction.orders import Order, purchases_of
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
# The share of the day's last sale that the exchange trades, and when the desk has that result.
_RESULTS = {kinds.REJECTION: (0.0, "13:10"), kinds.PART_FILL: (0.5, "13:10"), kinds.LATE_RESULT: (0.0, "18:00")}


def _with_last_sale_cut(accepted: Sequence[Order], share: float) -> list[Order]:
    *others, last = sorted(accepted, key=lambda order: order.first)
    assert last.side == "sell"
    return [*others, replace(last, volumes_mw=tuple(share * volume for volume in last.volumes_mw))]


@dataclass
class Soak:
    """What has happened so far.

    profits: by delivery day, those of what the exchange traded, which a literal auction decides.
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

    def _prices(self, day: date) -> pd.Series:
        return self.server.true_prices(delivery_periods(day, CET, 15))

    def _book(self, traded: Sequence[Order], day: date) -> None:
        """Run the battery on what was traded. It fails if the battery would leave its limits."""
        prices = self._prices(day).to_numpy()
        start = min(max(self.content_mwh / _CAPACITY_MWH, 0), 1)
        battery = plain_day(len(prices), cost_per_mwh=0, start_soc=start)
        self.profits[day], self.content_mwh = run_battery(traded, prices, battery)

    def _morning(self, steps: list[Step], today: date, fault: str | None) -> tuple[Sequence[Order] | None, str]:
        """The orders that the desk sends, if there are any, and what the runs said."""
        tomorrow, said, found = today + timedelta(1), "", []
        for step in steps:
            # The first run of the day is what stands when the last is killed.
            is_spared = fault in (kinds.KILLED_FITTING, kinds.KILLED_RECORDING) and step != steps[-1]
            outcome = self._run(step, today, None if is_spared else fault)
            said += outcome.stderr
            found.append(self._orders_for(tomorrow))
            assert outcome.exit_code or found[-1] is not None, f"no order file for {tomorrow}, and no failure"
            if fault == kinds.SENT_EARLY and step == steps[0]:
                assert self._run(Step("10:50", ["sent", "orders.csv"]), today, None).exit_code == 0
        assert _NAMED.get(fault or "", "") in said, (today, fault, said)
        assert fault != kinds.SENT_EARLY or found[0] != found[-1], "the two runs made the same orders"
        return found[0 if fault == kinds.SENT_EARLY else -1], said

    def _result_step(self, traded: Sequence[Order], day: date, time_of_day: str) -> Step:
        """The desk's own `thief settle`, with a result that has a row for each traded period."""
        times = self._prices(day).index
        rows = [
            (order.name, times[period].isoformat(), volume)
            for order in traded
            for period, volume in zip(order.periods, order.volumes_mw, strict=True)
        ]
        pd.DataFrame(rows, columns=["order", "start", "traded_mw"]).to_csv(self.project / "result.csv", index=False)
        return Step(time_of_day, ["settle", "orders.csv", "--result", "result.csv", "--schedules", "schedules"])

    def _check_schedule(self, traded: Sequence[Order], day: date) -> None:
        schedule = pd.read_csv(self.project / f"schedules/{day}.csv")
        purchases = purchases_of(traded, len(schedule)).sum(axis=0)
        assert np.allclose(schedule["charge_mw"] - schedule["discharge_mw"], purchases), f"the schedule of {day}"

    def _check_nothing_is_lost(self) -> None:
        files = [path for path in (self.project / "data/record").rglob("*") if path.is_file()]
        digests = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
        assert self.digests.items() <= digests.items(), "a recorded file has changed or gone"
        self.digests = digests

    def day(self, steps: list[Step], today: date, fault: str | None) -> str:
        """Run the day's steps, and return what they said."""
        self.server.down = {kinds.DOWN[fault]} if fault in kinds.DOWN else set()
        tomorrow, traded = today + timedelta(1), list[Order]()
        sent, said = self._morning([step for step in steps if step.time < "12:00"], today, fault)
        afternoon = [step for step in steps if step.time >= "12:00"]
        if sent is None:
            self.refusals += 1
        else:
            self.bids += 1
            traded = clear(sent, self._prices(tomorrow).to_numpy(), np.random.default_rng(0))
            if fault in _RESULTS:
                share, time_of_day = _RESULTS[fault]
                traded = _with_last_sale_cut(traded, share)
                afternoon = sorted([*afternoon, self._result_step(traded, tomorrow, time_of_day)])
            self._book(traded, tomorrow)
        if fault == kinds.DAMAGED_ENTRY:
            damaged = min((self.project / f"data/record/de/{tomorrow}").glob("*/bid.json"))
            whole = damaged.read_bytes()
            damaged.write_bytes(whole[:999])
        for step in afternoon:
            said += self._run(step, today, fault if fault == kinds.FULL_DISK else None).stderr
        if fault == kinds.DAMAGED_ENTRY:
            assert f"{damaged.parent.name}/bid.json: damaged" in said
            damaged.write_bytes(whole)
        if fault in (kinds.SENT_EARLY, *_RESULTS):
            self._check_schedule(traded, tomorrow)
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
