"""The providers on loopback: made-up values in their formats, a clock, and faults on request."""

import io
import json
import math
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from thief.data.providers.pace import forget_paces

TOKEN = "0f0f0f0f-made-up-token-5a5a5a5a5a5a"
KEY = "made-up/customer+key-7b7b7b7b"
CET = "Europe/Berlin"
SPLIT, QUARTERS = pd.Timestamp("2018-10-01", tz=CET), pd.Timestamp("2025-10-01", tz=CET)
JOINT, DE_LU, GERMANY = "10Y1001A1001A63L", "10Y1001A1001A82H", "10Y1001A1001A83F"
AUSTRIA = "10YAT-APG------L"
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
LEVELS = {"price": -20, "early_price": 500, "load": 50_000, "B16": 3000, "B18": 2000, "B19": 9000}
FILTERS = {251: "price", 4169: "price", 411: "load", 125: "B16", 3791: "B18", 123: "B19"}
WEATHER_LEVELS = {"wind_speed_100m": 0, "shortwave_radiation": 200, "temperature_2m": -100}
# When a day's values come out, on the day before. A weather run comes out on its own day.
TIMES = {"weather": "08:00", "load": "10:00", "early_price": "11:20", "price": "13:00"}
TIMES |= dict.fromkeys(["B16", "B18", "B19"], "18:00")
PAGE = b"<!DOCTYPE html><html><body>Maintenance</body></html>"


def truth(kind, times):
    """Differs between neighbouring periods and days. Prices are hourly until QUARTERS."""
    quarter = times.as_unit("s").asi8 // 900
    if kind == "price":
        quarter = np.where(times < QUARTERS, quarter // 4 * 4, quarter)
    return pd.Series(LEVELS[kind] + quarter % 101, index=times, dtype=float)


def weather_truth(variable, latitude, times):
    """Whole numbers, which differ between neighbouring hours and between places."""
    return pd.Series(WEATHER_LEVELS[variable] + int(latitude) + times.as_unit("s").asi8 // 3600 % 37, times, float)


def run_days(values):
    """The days of the month of the runs that these weather values came from."""
    return set(np.round(np.asarray(values, dtype=float) % 1 * 100).astype(int).ravel().tolist())


def refusal(reason):
    return json.dumps({"error": True, "reason": reason}).encode()


def acknowledgement(text):
    return (
        '<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:7:0">'
        f"<Reason><code>999</code><text>{text}</text></Reason></Acknowledgement_MarketDocument>"
    ).encode()


NO_DATA = acknowledgement("No matching data found for Data item ENERGY_PRICES")


def curve(values, minutes, tag="price.amount", head="", kind="A03"):
    end = values.index[-1] + pd.Timedelta(minutes=minutes)
    kept = values.notna() & ((values.diff() != 0) | (kind != "A03"))
    points = "".join(
        f"<Point><position>{n}</position><{tag}>{value}</{tag}></Point>"
        for n, (value, keep) in enumerate(zip(values, kept, strict=True), 1)
        if keep
    )
    start, end = (f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%MZ}" for t in (values.index[0], end))
    return (
        f"<TimeSeries>{head}<curveType>{kind}</curveType><Period><timeInterval><start>{start}</start><end>{end}</end>"
        f"</timeInterval><resolution>PT{minutes}M</resolution>{points}</Period></TimeSeries>"
    )


def document(curves, root="Publication_MarketDocument"):
    return f'<?xml version="1.0"?><{root} xmlns="urn:iec62325.351">{"".join(curves)}</{root}>'.encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests.append(self.path)
        fault = server.faults.pop(0) if server.faults else None
        time.sleep(server.delay)
        if fault == "silence":
            time.sleep(0.3)
        if fault in ("silence", "hang up"):
            return
        provider, *path = url.path.strip("/").split("/")
        server.arrivals.append((provider, time.monotonic()))
        if provider in server.stalled:
            return self.stall(drip=server.stalled[provider] == "drip")
        if provider in server.down:
            fault = (503, PAGE)
        answer = fault if isinstance(fault, tuple) else getattr(server, provider)(path, dict(parse_qsl(url.query)))
        status, body, *headers = answer
        self.send_response(status)
        for name, value in [("Content-Length", len(body)), *headers]:
            self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def stall(self, drip):
        with suppress(ConnectionError):
            if drip:
                self.send_response(200)
                self.end_headers()
            while not self.server.closing.wait(0.02):
                self.wfile.write(b" " * drip)

    def log_message(self, *arguments):
        pass


class Providers(ThreadingHTTPServer):
    """Override `truth` and `weather` for other values, or `values` for other gaps.

    faults: what the next requests get instead (None is the right answer).
    missing: (kind, day) not published. For the kind "weather", the day is the run's.
    only_at: provider -> what it alone lacks, as in `missing`. listing: whether OMIE lists its files.
    currencies: day -> that of ENTSO-E's prices. delay: the seconds that each answer takes.
    down: providers that answer 503. stalled: provider -> "hang" or "drip".
    now: an aware time. If set, each kind appears only at its entry in `times`.
    seconds_each: if set, Energy-Charts allows each endpoint its `bursts`, and then one request in so many seconds.
    refused: the requests that exceeded that. landlocked: the countries whose offshore wind it answers with a 400.
    """

    request_queue_size = 32

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.requests, self.faults, self.missing, self.constant = [], [], set(), set()
        self.versions, self.archived, self.revision = {}, range(2018, 2023), 0
        self.down, self.stalled, self.now, self.times = set(), {}, None, dict(TIMES)
        self.delay, self.listing, self.only_at, self.currencies = 0, False, {}, {}
        self.licence = "CC BY 4.0 from made-up data"
        self.seconds_each, self.bursts = None, {"price": 2, "public_power_forecast": 4}
        self.refused, self.landlocked, self.buckets, self.counting = [], set(), {}, threading.Lock()
        self.arrivals, self.closing = [], threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"

    @contextmanager
    def serving(self, monkeypatch):
        """Answer in place of every provider, with a token for ENTSO-E and no key for Open-Meteo."""
        forget_paces()
        with self:
            threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
            for provider in ("smard", "entsoe", "omie", "open_meteo", "energy_charts"):
                monkeypatch.setenv(f"{provider.upper()}_ENDPOINT_URL", f"{self.url}/{provider}")
            monkeypatch.setenv("OMIE_ENDPOINT_URL", f"{self.url}/omie/file-download")
            monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
            try:
                yield self
            finally:
                self.closing.set()
                self.shutdown()

    def asked(self, provider):
        """The queries that a provider has had."""
        return [dict(parse_qsl(urlsplit(path).query)) for path in self.requests if path.startswith(f"/{provider}")]

    def truth(self, kind, times):
        """kind: a key of LEVELS. times: in CET."""
        return truth(kind, times)

    def weather(self, variable, latitude, longitude, run, times):
        """At hours in UTC. The hundredths are the run's day of the month: see `run_days`."""
        return weather_truth(variable, latitude, times) + run.day / 100

    def last_day_out(self, kind):
        """The last delivery day that is out. For weather, the day after the last run."""
        if self.now is None:
            return "9999-12-31"
        now = pd.Timestamp(self.now).tz_convert(CET).tz_localize(None)
        return f"{now + pd.Timedelta(days=int(f'{now:%H:%M}' >= self.times[kind])):%Y-%m-%d}"

    def values(self, kind, start, end, minutes, provider=None):
        values = self.truth(kind, pd.date_range(start, end, freq=f"{minutes}min", inclusive="left").tz_convert(CET))
        days = values.index.tz_localize(None).to_numpy("datetime64[D]").astype(str)
        values = (values + self.revision).mask(np.isin(days, list(self.constant)), 0)
        missing = np.isin(days, [day for what, day in self.missing | self.only_at.get(provider, set()) if what == kind])
        return values.mask(missing | (days > self.last_day_out(kind)))

    def open_meteo(self, path, query):
        if query.get("apikey", KEY) != KEY:
            return 400, refusal("The supplied API key is invalid.")
        run = pd.Timestamp(query["run"], tz="UTC")
        day = f"{run:%Y-%m-%d}"
        if not "2024-03-14" <= day < self.last_day_out("weather") or ("weather", day) in self.missing:
            return 400, refusal(f"The requested model run is not available. Model: ecmwf_ifs, run: {query['run']}Z")
        times, points = pd.date_range(run, periods=24 * int(query["forecast_days"]), freq="h"), []
        stamps = [stamp[:16] for stamp in times.tz_localize(None).to_numpy().astype(str)]
        for latitude, longitude in zip(query["latitude"].split(","), query["longitude"].split(","), strict=True):
            hourly = {"time": stamps}
            for variable in query["hourly"].split(","):
                values = np.asarray(self.weather(variable, float(latitude), float(longitude), run.date(), times))
                hourly[variable] = [None if np.isnan(value) else value for value in values.tolist()]
            hourly["shortwave_radiation"][0] = None
            points.append({"latitude": float(latitude), "utc_offset_seconds": 0, "timezone": "GMT", "hourly": hourly})
        return 200, json.dumps(points if len(points) > 1 else points[0]).encode()

    def smard(self, path, query):
        number, name = int(path[0]), path[2].removesuffix(".json")
        newest = "2026-01-26" if self.now is None else self.last_day_out(FILTERS[number])
        first, last = {251: ("2018-01-01", "2018-09-24"), 4169: ("2018-10-01", newest)}.get(
            number, ("2018-01-01", newest)
        )
        if name.startswith("index"):
            mondays = pd.date_range(first, last, freq="W-MON", tz=CET)
            return 200, json.dumps({"timestamps": mondays.as_unit("ms").asi8.tolist()}).encode()
        *_, resolution, stamp = name.split("_")
        start, minutes = pd.Timestamp(int(stamp), unit="ms", tz=CET), {"hour": 60, "quarterhour": 15}[resolution]
        values = self.values(FILTERS[number], start, start + pd.DateOffset(days=7), minutes, "smard")
        if FILTERS[number] != "price":
            values *= minutes / 60
        stamps = values.index.as_unit("ms").asi8.tolist()
        series = [[t, None if np.isnan(value) else value] for t, value in zip(stamps, values, strict=True)]
        return 200, json.dumps({"meta_data": {"version": 1}, "series": series}).encode()

    def entsoe(self, path, query):
        if query.get("securityToken") != TOKEN:
            return 401, PAGE
        start, end = (pd.Timestamp(query[key], tz="UTC") for key in ("periodStart", "periodEnd"))
        if end - start > pd.Timedelta(days=28):
            return 400, acknowledgement("The interval is too long")
        if query["documentType"] == "A44":
            zone = query["in_Domain"]
            if (zone == JOINT and start >= SPLIT) or (zone == DE_LU and start < SPLIT):
                return 200, NO_DATA
            early = query.get(SEQUENCE) == "2"
            if early and zone not in (JOINT, DE_LU, AUSTRIA):
                return 200, NO_DATA
            prices = self.values("early_price" if early else "price", start, end, 15).dropna()
            days = (day for _, day in prices.groupby(prices.index.date))
            if early:
                curves = [curve(day, 15, head=f"<{SEQUENCE}>2</{SEQUENCE}>") for day in days]
            else:
                curves = [self.day_of_prices(day) for day in days]
            return 200, document(curves) if curves else NO_DATA
        curves = []
        for kind in ["load"] if query["documentType"] == "A65" else ["B16", "B18", "B19"]:
            head = "" if kind == "load" else f"<MktPSRType><psrType>{kind}</psrType></MktPSRType>"
            if (values := self.values(kind, start, end, 15)).notna().any():
                curves.append(curve(values, 15, "quantity", head, "A01"))
        return 200, document(curves, "GL_MarketDocument") if curves else NO_DATA

    def day_of_prices(self, day):
        head = f"<currency_Unit.name>{self.currencies.get(f'{day.index[0]:%F}', 'EUR')}</currency_Unit.name>"
        return curve(day[::4], 60, head=head) if day.index[0] < QUARTERS else curve(day, 15, head=head)

    def seconds_to_wait(self, endpoint):
        """Takes a request from the endpoint's token bucket. Zero if there was one."""
        with self.counting:
            moment, burst = time.monotonic(), self.bursts[endpoint]
            tokens, counted = self.buckets.get(endpoint, (burst, moment))
            tokens = min(burst, tokens + (moment - counted) / self.seconds_each)
            self.buckets[endpoint] = (tokens - 1 if tokens >= 1 else tokens, moment)
        return max(0, 1 - tokens) * self.seconds_each

    def energy_charts(self, path, query):
        if self.seconds_each and (wait := self.seconds_to_wait(path[0])):
            self.refused.append(query)
            return 429, b"Too Many Requests", ("Retry-After", math.ceil(wait))
        if query.get("production_type") == "wind_offshore" and query["country"] in self.landlocked:
            return 400, b"Bad Request"
        kinds = {"load": "load", "solar": "B16", "wind_offshore": "B18", "wind_onshore": "B19"}
        kind = "price" if path == ["price"] else kinds.get(query["production_type"])
        if not kind or (kind != "price" and query["forecast_type"] != "day-ahead"):
            return 404, b"no content available"
        start, end = pd.Timestamp(query["start"], tz=CET), pd.Timestamp(query["end"], tz=CET) + pd.DateOffset(days=1)
        values = self.values(kind, start, end, 15, "energy_charts")
        if kind == "price":
            values = values[(values.index >= QUARTERS) | (values.index.minute == 0)]
        if values.isna().all():
            return 404, b"no content available"
        reply = {"unix_seconds": values.index.as_unit("s").asi8.tolist()}
        reply["price" if kind == "price" else "forecast_values"] = values.replace(np.nan, None).tolist()
        reply |= {"unit": "EUR / MWh", "license_info": self.licence} if kind == "price" else {}
        return 200, json.dumps(reply).encode()

    def marginalpdbc(self, stamp, version):
        day = pd.Timestamp(stamp, tz=CET)
        prices = self.values("price", day, day + pd.DateOffset(days=1), 60 if day < QUARTERS else 15)
        if prices.isna().all():
            return b""
        prices += 1000 * (max(self.versions.get(stamp, [1])) - version)
        rows = (f"{day:%Y;%m;%d};{n};{price + 0.5};{price};\r\n" for n, price in enumerate(prices, 1))
        return f"MARGINALPDBC;\r\n{''.join(rows)}*\r\n".encode()

    def omie(self, path, query):
        if path == ["file-access-list"]:
            links = (f"<a>marginalpdbc_{day}.{n}</a>" for day, versions in self.versions.items() for n in versions)
            return (200, f"<html>{''.join(links)}</html>".encode()) if self.listing else (404, PAGE)
        stamp, ending = query["filename"].removeprefix("marginalpdbc_").split(".")
        if query["parents"] != "marginalpdbc" or (ending == "zip") != (int(stamp[:4]) in self.archived):
            return 404, PAGE
        if ending != "zip":
            exists = int(ending) in self.versions.get(stamp, [1])
            return (200, self.marginalpdbc(stamp, int(ending))) if exists else (404, PAGE)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            # December only, for speed
            for day in pd.date_range(f"{stamp}-12-01", f"{stamp}-12-31").strftime("%Y%m%d"):
                for version in reversed(self.versions.get(day, [1])):
                    archive.writestr(f"marginalpdbc_{day}.{version}", self.marginalpdbc(day, version))
        return 200, packed.getvalue()
