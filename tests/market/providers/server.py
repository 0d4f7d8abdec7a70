"""SMARD, ENTSO-E and OMIE on loopback: made-up values in their formats, and faults on request."""

import io
import json
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

TOKEN = "0f0f0f0f-made-up-token-5a5a5a5a5a5a"
CET = "Europe/Berlin"
SPLIT, QUARTERS = pd.Timestamp("2018-10-01", tz=CET), pd.Timestamp("2025-10-01", tz=CET)
JOINT, DE_LU, GERMANY = "10Y1001A1001A63L", "10Y1001A1001A82H", "10Y1001A1001A83F"
LEVELS = {"price": -20, "load": 50_000, "B16": 3000, "B18": 2000, "B19": 9000}
FILTERS = {251: "price", 4169: "price", 411: "load", 125: "B16", 3791: "B18", 123: "B19"}
PAGE = b"<!DOCTYPE html><html><body>Maintenance</body></html>"


def truth(kind, times):
    """Differs between neighbouring periods and days. Prices are hourly until QUARTERS."""
    quarter = times.as_unit("s").asi8 // 900
    if kind == "price":
        quarter = np.where(times < QUARTERS, quarter // 4 * 4, quarter)
    return pd.Series(LEVELS[kind] + quarter % 101, index=times, dtype=float)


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
        if fault == "silence":
            time.sleep(0.3)
        if fault in ("silence", "hang up"):
            return
        provider, *path = url.path.strip("/").split("/")
        answer = fault if isinstance(fault, tuple) else getattr(server, provider)(path, dict(parse_qsl(url.query)))
        status, body, *headers = answer
        self.send_response(status)
        for name, value in [("Content-Length", len(body)), *headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *arguments):
        pass


class Providers(ThreadingHTTPServer):
    """faults: what the next requests get instead (None is the right answer). missing: (kind, day) not published."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.requests, self.faults, self.missing, self.constant = [], [], set(), set()
        self.versions, self.archived, self.revision = {}, range(2018, 2023), 0
        self.url = f"http://127.0.0.1:{self.server_port}"

    def values(self, kind, start, end, minutes):
        values = truth(kind, pd.date_range(start, end, freq=f"{minutes}min", inclusive="left").tz_convert(CET))
        days = values.index.tz_localize(None).to_numpy("datetime64[D]").astype(str)
        values = (values + self.revision).mask(np.isin(days, list(self.constant)), 0)
        return values.mask(np.isin(days, [day for what, day in self.missing if what == kind]))

    def smard(self, path, query):
        number, name = int(path[0]), path[2].removesuffix(".json")
        first, last = {251: ("2018-01-01", "2018-09-24"), 4169: ("2018-10-01", "2026-01-26")}.get(
            number, ("2018-01-01", "2026-01-26")
        )
        if name.startswith("index"):
            mondays = pd.date_range(first, last, freq="W-MON", tz=CET)
            return 200, json.dumps({"timestamps": mondays.as_unit("ms").asi8.tolist()}).encode()
        *_, resolution, stamp = name.split("_")
        start, minutes = pd.Timestamp(int(stamp), unit="ms", tz=CET), {"hour": 60, "quarterhour": 15}[resolution]
        values = self.values(FILTERS[number], start, start + pd.DateOffset(days=7), minutes)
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
            prices = self.values("price", start, end, 15).dropna()
            days = (day for _, day in prices.groupby(prices.index.date))
            curves = [curve(day[::4], 60) if day.index[0] < QUARTERS else curve(day, 15) for day in days]
            return 200, document(curves) if curves else NO_DATA
        curves = []
        for kind in ["load"] if query["documentType"] == "A65" else ["B16", "B18", "B19"]:
            head = "" if kind == "load" else f"<MktPSRType><psrType>{kind}</psrType></MktPSRType>"
            if (values := self.values(kind, start, end, 15)).notna().any():
                curves.append(curve(values, 15, "quantity", head, "A01"))
        return 200, document(curves, "GL_MarketDocument") if curves else NO_DATA

    def marginalpdbc(self, stamp, version):
        day = pd.Timestamp(stamp, tz=CET)
        prices = self.values("price", day, day + pd.DateOffset(days=1), 60 if day < QUARTERS else 15)
        if prices.isna().all():
            return b""
        prices += 1000 * (max(self.versions.get(stamp, [1])) - version)
        rows = (f"{day:%Y;%m;%d};{n};{price + 0.5};{price};\r\n" for n, price in enumerate(prices, 1))
        return f"MARGINALPDBC;\r\n{''.join(rows)}*\r\n".encode()

    def omie(self, path, query):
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
