"""Loading a market from the stand-in providers, and what should come back."""

from datetime import date
from pathlib import Path

import pandas as pd

from tests.data.providers.server import truth
from thief.data.sources.load import load_market
from thief.params import MarketParams

RAW = Path("data/raw/m")
SPAIN = {"source": {"price": "omie", "forecasts": "entsoe"}, "zone": "ES", "timezone": "Europe/Madrid"}
OMIE = SPAIN | {"source": "omie"}
KINDS = {"price": ["price"], "load_forecast": ["load"], "res_forecast": ["B16", "B18", "B19"]}


def load(first="2024-06-04", last="2024-06-06", *, start=None, wait=None, horizon=1, **settings):
    market = MarketParams(**{"timezone": "Europe/Berlin", "zone": "DE-LU", "source": "smard"} | settings)
    first, last, start = (day and date.fromisoformat(day) for day in (first, last, start))
    return load_market("m", market, RAW, first, last, start=start, wait=wait, horizon=horizon)


def expected(column, times, resolution=60, timezone="Europe/Berlin"):
    """Period by period: the mean of all real quarter-hours that the local clock shows there."""
    day = pd.Timedelta(days=1)
    real = pd.date_range(times[0] - day, times[-1] + day, freq="15min", tz="UTC")
    values = sum(truth(kind, real) for kind in KINDS.get(column, [column]))
    shown = real.tz_convert(timezone).tz_localize(None).floor(f"{resolution}min")
    means = {time: group.mean() for time, group in values.groupby(shown)}
    hour = pd.Timedelta(hours=1)
    return [means[time] if time in means else (means[time - hour] + means[time + hour]) / 2 for time in times]


def put(name, text):
    (RAW / name).parent.mkdir(parents=True, exist_ok=True)
    (RAW / name).write_text(text)


def put_day(*columns, day="2024-06-05", name="own.csv"):
    rows = "".join(f"{day} {hour:02}:00{f',{hour + 7}' * len(columns)}\n" for hour in range(24))
    put(name, f"time,{','.join(columns)}\n{rows}")
