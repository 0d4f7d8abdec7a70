"""regelleistung.net's downloads, from a stand-in on loopback."""

from datetime import UTC, date, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from tests.data.regelleistung import afrr_rows, fcr_rows, workbook
from thief.data.sources.load import load_market
from thief.params import MarketParams
from thief.support import now
from thief.support.errors import InputError

FIRST, TOMORROW = date(2025, 12, 29), date(2026, 1, 3)
ROWS = {"FCR": fcr_rows, "aFRR": afrr_rows}


class Platform(BaseHTTPRequestHandler):
    def answer(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        self.server.asked.append(query.get("deliveryDate", url.path.rpartition("MARKET_")[2]))
        if url.path.startswith("/files/"):
            return workbook(ROWS[url.path.split("_")[4]](pd.date_range("2025-12-20", "2025-12-31")))
        assert (url.path, query["market"], query["exportFormat"]) == ("/results/aggregated", "CAPACITY", "xlsx")
        rows = ROWS[query["productType"]]([query["deliveryDate"]])
        if query["deliveryDate"] <= self.server.last_out:
            return workbook(rows)
        return workbook([], list(rows[0])) if query["productType"] == "FCR" else b'{"message": "no results"}'

    def do_GET(self):
        content = self.answer()
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def platform(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(now, "now", lambda: datetime(2026, 1, 2, 6, 30, tzinfo=UTC))
    Path("raw").mkdir()
    pd.DataFrame({"price": 50.0}, pd.date_range(FIRST, TOMORROW, freq="h", name="time")).to_csv("raw/prices.csv")
    with ThreadingHTTPServer(("127.0.0.1", 0), Platform) as server:
        server.asked, server.last_out, server.status = [], "2026-01-02", 200
        monkeypatch.setenv("REGELLEISTUNG_ENDPOINT_URL", f"http://127.0.0.1:{server.server_port}")
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def load(zone="DE-LU", wait=None):
    market = MarketParams(timezone="Europe/Berlin", zone=zone, reserve_prices="regelleistung")
    return load_market("m", market, Path("raw"), FIRST, TOMORROW, wait=wait)


def test_a_past_year_comes_whole_and_a_day_is_asked_for_until_it_is_out(platform):
    data = load()
    assert data.reserves["fcr_price"].resample("D").first().fillna(0).tolist() == [29, 30, 31, 1, 2, 0]
    assert data.reserves.loc["2026-01-01 20:00", "afrr_down_marginal"] == 240 and "no open licence" in data.source
    assert list(data.table) == ["price"] and not any(day.startswith("2025") for day in platform.asked)
    platform.asked, platform.last_out = [], str(TOMORROW)
    assert load(wait=30).reserves.notna().all(axis=None) and platform.asked == [str(TOMORROW)] * 2


def test_another_country_gets_its_own_fcr_and_files_go_first(platform):
    Path("raw/mine.csv").write_text("time,fcr_price\n2026-01-01 00:00,7\n2026-01-01 04:00,8\n")
    prices = load("FR").reserves
    assert list(prices) == ["fcr_price"] and prices.loc["2026-01-01", "fcr_price"].tolist()[3:12:4] == [7, 8, 101.2]
    with pytest.raises(InputError, match=r"market.m.zone \(for regelleistung.net\)"):
        load("ES")


def test_a_failure_costs_a_live_run_only_the_newest_prices(platform):
    load()
    platform.status = 403
    data = load(wait=30)
    assert "HTTP 403" in data.faults["fcr"] and data.reserves.loc["2026-01-02"].notna().all(axis=None)
    with pytest.raises(InputError, match=r"(?s)HTTP 403.*download these by hand"):
        load()
