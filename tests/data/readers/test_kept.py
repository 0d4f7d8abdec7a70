"""What is kept of a large file changes no result."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from tests.data.readers.test_issued import issues
from thief.data.readers import inspect_files, kept, reader
from thief.params import MarketParams

MARKET = MarketParams(timezone="Europe/Berlin", as_of="11:30", columns={"load_forecast": "mine"})
FILES = [Path("wind.csv"), Path("market.csv")]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(kept, "_SMALLEST_BYTES", 0)
    Path("params.yaml").touch()
    issues("2025-10-23", days=3, ahead=2).to_csv(FILES[0], index=False)
    times = pd.date_range("2025-10-23", periods=96, freq="h", name="time")
    pd.DataFrame({"price (PLN/MWh)": range(96), "mine": 5000}, times).to_csv(FILES[1])


def read(market=MARKET):
    data, account = inspect_files(FILES, market)
    return data.table.to_csv(), data.by_lead.to_csv(), data.currency, account


def test_the_second_run_reads_no_file_and_gives_the_same(monkeypatch):
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(read, [MARKET] * 4)
    monkeypatch.setattr(reader, "recognise", None)
    assert all(other == first for other in [*others, read()]) and len(list(kept.FOLDER.iterdir())) == 2


def test_other_content_other_settings_and_a_damaged_entry_are_read_anew():
    first = read()
    assert read(MARKET.model_copy(update={"file_timezone": "UTC"})) != first
    for entry in kept.FOLDER.iterdir():
        entry.write_bytes(entry.read_bytes()[:300])
    assert read() == first
    FILES[1].write_text(FILES[1].read_text().replace("5000", "6000"))
    assert "6000" in read()[0]
