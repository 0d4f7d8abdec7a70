"""ENTSO-E's Transparency Platform. entsoe-py knows the zones and words the queries; `Session` sends them."""

import logging
import os
from typing import Any
from urllib.parse import quote_plus

import pandas as pd
import requests
from entsoe import Area, EntsoeRawClient

from thief.market.data import LOAD, PRICE, RENEWABLES
from thief.market.providers.base import SPLIT_ZONES, ZONE_SPLIT, Chunk, DownloadError, SeriesProvider
from thief.market.providers.entsoe_curves import means_no_data, read_curves, reason
from thief.market.providers.session import Session
from thief.params import MarketParams

_URL = "https://web-api.tp.entsoe.eu/api"
_TOKEN = "ENTSOE_API_KEY"
_AREAS = {name.replace("_", "-"): area for name, area in Area.__members__.items()}


def _token() -> str:
    return os.environ.get(_TOKEN, "").strip()


def _hide_token(text: str) -> str:
    token = _token()
    return text.replace(quote_plus(token), "***").replace(token, "***") if token else text


def _hide_token_in_log(record: logging.LogRecord) -> bool:
    record.msg, record.args = _hide_token(record.getMessage()), None
    return True


class _Queries(EntsoeRawClient):
    """Gives each query's parameters instead of sending it: entsoe-py logs the token, and quotes it in errors."""

    def _base_request(self, params: dict[str, Any], start: pd.Timestamp, end: pd.Timestamp) -> requests.Response:
        self.params = params | {"periodStart": self._datetime_to_str(start), "periodEnd": self._datetime_to_str(end)}
        return requests.Response()


def _refusal(response: requests.Response) -> bool:
    if means_no_data(response.content):
        return True
    if response.status_code in (401, 403):
        raise DownloadError(f"ENTSO-E refused the token (HTTP {response.status_code}). Check {_TOKEN}.")
    if cause := reason(response.content):
        raise DownloadError(f"ENTSO-E refused a request: {_hide_token(cause)[:300]!r}.")
    return False


class Entsoe(SeriesProvider):
    key = "entsoe"
    title = "ENTSO-E Transparency Platform"
    licence = "ENTSO-E's terms of use"
    by_hand = {  # noqa: RUF012
        PRICE: "Market > Energy Prices (day-ahead), as CSV, from https://transparency.entsoe.eu",
        LOAD: "Load > Total Load - Day Ahead / Actual, as CSV, from https://transparency.entsoe.eu",
        RENEWABLES: "Generation > Generation Forecasts for Wind and Solar, as CSV, from https://transparency.entsoe.eu",
    }
    # Longer load queries are refused at about 28 days, and 100 price documents would need paging.
    chunk_days = 21

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, list(dict.fromkeys(["DE-LU", *sorted(_AREAS)])))
        if not _token():
            raise DownloadError(f"ENTSO-E needs a token in the environment variable {_TOKEN}: see docs/providers.md.")
        self.timezone = _AREAS[self.zone].tz
        self._url = os.environ.get("ENTSOE_ENDPOINT_URL") or _URL
        self._session = Session("ENTSO-E", pause=0.25)  # the limit is 400 a minute
        self._queries = _Queries(api_key="")
        for logger in ("urllib3.connection", "urllib3.connectionpool"):
            logging.getLogger(logger).addFilter(_hide_token_in_log)

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        area, (start, end) = _AREAS[self.zone], chunk.bounds(self.timezone)
        # The country's forecasts have no break at the split, unlike the zone's.
        country = Area.DE if self.zone == "DE-LU" else area
        if column == LOAD:
            self._queries.query_load_forecast(country, start, end)
        elif column == RENEWABLES:
            self._queries.query_wind_and_solar_forecast(country, start, end)
        elif self.zone in SPLIT_ZONES and chunk.first < ZONE_SPLIT:
            self._queries.query_day_ahead_prices(Area.DE_AT_LU, start, end)
        elif self.zone in SPLIT_ZONES:
            self._queries.query_day_ahead_prices(area, start, end, sequence=1)
        else:
            self._queries.query_day_ahead_prices(area, start, end)
        params = self._queries.params | {"securityToken": _token()}
        return self._session.get(self._url, lambda content: read_curves(content, column), params, _refusal) or {}
