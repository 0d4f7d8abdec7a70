"""A week of each real market through the stages, against a literal implementation that reads the files itself."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.helpers import SHARED, needs_shared
from tests.project import Project
from tests.test_covariance import literal_schafer_strimmer
from thief.hierarchy import build_hierarchy


def literal_forecast(folder, day, S):
    table = pd.read_csv(folder / "market.csv", index_col="time", parse_dates=True)[:day][-1093 * 24 :]
    days = table.index[::24][7:]
    price, load, res = (pd.DataFrame(table[name].to_numpy().reshape(-1, 24)).ffill().to_numpy() for name in table)
    closes = (pd.read_csv(folder / f"{n}.csv", index_col="date", parse_dates=True)[n] for n in ("api2", "ttf"))
    shared = [
        price[6:-1].min(axis=1),
        price[6:-1].max(axis=1),
        *(c.asof(days - pd.Timedelta(days=2)) for c in closes),
    ]

    def scaled(values, like):
        return np.arcsinh((values - like[:1085].mean()) / like[:1085].std(ddof=1))

    base, errors = [], []
    for row in S:
        series = price @ row
        y = series[7:-1]
        lags = [scaled(series[7 - lag : -lag], y) for lag in range(1, 8)]
        others = [scaled(x, x) for x in map(np.asarray, [load[7:] @ row, res[7:] @ row, *shared])]
        X = np.column_stack([*lags, *others, np.eye(7)[days.day_of_week]])
        fitted = np.sinh(X @ np.linalg.lstsq(X[:-1], scaled(y, y))[0]) * y.std(ddof=1) + y.mean()
        base.append(fitted[-1])
        errors.append(y - fitted[:-1])
    inverse = np.linalg.inv(literal_schafer_strimmer(np.array(errors)))
    return np.linalg.solve(S.T @ inverse @ S, S.T @ inverse @ base)


@needs_shared
@pytest.mark.parametrize("market", ["de", "es"])
def test_a_week_of_real_data(tmp_path, monkeypatch, market):
    week = {"window": 1085, "start": "2024-12-08", "end": "2024-12-14"}
    project = Project.create(tmp_path / "project", {"markets": [market], f"backtest.{market}": week})
    shutil.copytree(SHARED / "data" / market, project.folder / "data/raw" / market)
    monkeypatch.chdir(project.folder)
    project.reconcile_here(market, "arx", "spread")
    curve = pd.read_parquet(project.folder / f"data/reconciled/{market}/arx/spread.parquet").set_index("time")
    expected = literal_forecast(SHARED / "data" / market, "2024-12-12", build_hierarchy("spread").weights)
    np.testing.assert_allclose(curve.loc["2024-12-12", "forecast"], expected, atol=0.01)
