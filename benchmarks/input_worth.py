"""What each input is worth to `blend`, in one year of a German market whose folder has EXAA's prices and weather."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import typer

from benchmarks.common import WINDOW, reconciled_curves, single_trade_profit
from thief.data.sources.load import load_market
from thief.evaluation.benchmarks import naive_forecast
from thief.known.cut import known_panel
from thief.known.history import LAGS
from thief.known.panel import Panel
from thief.market.columns import EARLY
from thief.market.data import no_weather
from thief.market.days import on_days
from thief.models import load_model
from thief.params import MarketParams
from thief.support.arrays import Array


def main(data: Path, year: int, only: str = "") -> None:
    start, end = date(year, 1, 1), date(year, 12, 31)
    market = MarketParams(timezone="Europe/Berlin", zone="DE-LU", weather="files")
    everything = load_market("de", market, data, start, end)
    plain = replace(everything, table=everything.table.drop(columns=EARLY), weather=no_weather())
    cases = {
        "Load, 10:30": (plain, "10:30"),
        "Load and weather, 10:30": (replace(plain, weather=everything.weather), "10:30"),
        "Load and EXAA, 11:30": (replace(everything, weather=no_weather()), "11:30"),
        "The paper's convention": (plain, None),
    }
    if everything.weather.index[-1].date() < end:
        del cases["Load and weather, 10:30"]

    def panel_of(case: str) -> Panel:
        known, as_of = cases[case]
        return known_panel(
            known, "de", market.model_copy(update={"as_of": as_of}), start=start, end=end, window=WINDOW
        )[0]

    panel, test = panel_of("The paper's convention"), slice(LAGS + WINDOW, None)
    scored = panel.scored[test]
    prices = panel.price[test][scored]

    def show(name: str, curves: Array) -> None:
        missed = 1 - single_trade_profit(curves[scored], prices) / single_trade_profit(prices, prices)
        print(f"{name} | MAE {np.abs(curves[scored] - prices).mean():.2f} | ROC {missed:.2%}", flush=True)

    show("Naive", naive_forecast(panel.price, panel.days)[test])
    show("EXAA's own price", on_days(everything.table[EARLY], pd.date_range(start, end)))
    for case in (case for case in cases if only in case):
        show(case, reconciled_curves(load_model("blend", {}), panel_of(case)))


if __name__ == "__main__":
    typer.run(main)
