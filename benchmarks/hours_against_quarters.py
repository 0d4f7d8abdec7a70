"""How far hourly means understate a battery's perfect profit, in one month of quarter-hour prices."""

from pathlib import Path

import typer

from thief.assets.schedules.dispatch import dispatch
from thief.data.readers import read_files
from thief.market.columns import PRICE
from thief.market.days import by_day
from thief.params import MarketParams, RealBattery


def main(prices: Path, month: str = "2025-10", timezone: str = "Europe/Berlin") -> None:
    quarters = by_day(read_files([prices], MarketParams(timezone=timezone, resolution=15)).table[PRICE][month:month])
    days = {0.25: quarters.to_numpy(), 1.0: quarters.to_numpy().reshape(len(quarters), -1, 4).mean(axis=2)}
    for hours in (1, 2, 4):
        battery = RealBattery(capacity_mwh=hours, cycles_per_day=2)
        fine, coarse = (sum(dispatch(day, length, battery).profit(day) for day in own) for length, own in days.items())
        print(f"{hours} h of storage: {coarse:,.0f} in hours against {fine:,.0f}, or {1 - coarse / fine:.0%} less.")


if __name__ == "__main__":
    typer.run(main)
