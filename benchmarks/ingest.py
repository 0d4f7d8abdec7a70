"""Quarter-hour ENTSO-E exports of growing length, against pandas told the format."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.common import race
from thief.data.readers import read_files
from thief.params import MarketParams

STAMP = "%d/%m/%Y %H:%M"


def with_pandas(path: Path) -> object:
    return pd.to_datetime(pd.read_csv(path)["MTU (UTC)"].str[:16], format=STAMP)


if __name__ == "__main__":
    for years in (2, 8):
        times = pd.date_range("2018-01-01", periods=years * 365 * 96 + 1, freq="15min").strftime(STAMP)
        export = pd.DataFrame({"MTU (UTC)": times[:-1] + " - " + times[1:], "Area": "BZN|NL"})
        export["Day-ahead Total Load Forecast (MW)"] = export.index % 9973 + 0.25
        with TemporaryDirectory() as folder:
            path = Path(folder, "load.csv")
            export.to_csv(path, index=False)
            market = MarketParams(timezone="Europe/Amsterdam")
            ours, peer = race(partial(read_files, [path], market), partial(with_pandas, path), rounds=1)
        print(f"{years} years: {ours:.1f} s, {ours / peer:.1f} times as long as pandas")
