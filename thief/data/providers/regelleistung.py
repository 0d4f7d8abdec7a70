"""regelleistung.net, the grid operators' platform for reserves: a workbook for each day, and one for each past year."""

import os
from datetime import date
from pathlib import Path

import pandas as pd

from thief.data.providers.base import Chunk, SeriesProvider
from thief.data.providers.session import Session
from thief.data.readers.content import NotData
from thief.data.readers.layouts import recognise
from thief.data.readers.reading import Request, UnknownContent
from thief.data.readers.reserves import reserve_table
from thief.market.auction import delivery_periods
from thief.market.reserves import PRODUCTS, TITLES
from thief.params import MarketParams
from thief.support import now
from thief.support.errors import InputError

_URL = "https://www.regelleistung.net/apps/crds/api/v2/tenders"
_SITE = "https://www.regelleistung.net/apps/datacenter/tenders"


class Regelleistung(SeriesProvider):
    """Its inputs are the auctions, `fcr` and `afrr`. Each has that auction's price columns."""

    key = "regelleistung"
    title = "regelleistung.net"
    licence = "the grid operators' data, with no open licence"
    by_hand = {  # noqa: RUF012
        auction: f"the overview of the results of the {title} capacity market, from {_SITE}"
        for auction, title in TITLES.items()
    }
    timezone = "Europe/Berlin"
    chunk_days = 1
    revises = False

    def __init__(self, name: str, market: MarketParams) -> None:
        super().__init__(name, market, PRODUCTS[0].zones)
        self._url = os.environ.get("REGELLEISTUNG_ENDPOINT_URL") or _URL
        self._session = Session(self.title, pause=0.2)
        self._years: dict[tuple[str, int], pd.DataFrame] = {}

    def least_seconds(self, column: str) -> float:
        return self._session.pause

    def _prices_in(self, workbook: bytes) -> pd.DataFrame:
        """By the hour. A day that is not out yet comes without rows, or as something that is no workbook."""
        market = MarketParams(timezone=self.timezone, zone=self.zone)
        if not workbook.startswith(b"PK"):
            return pd.DataFrame()
        try:
            found = recognise(Path("results.xlsx"), workbook, Request(market))
        except (NotData, UnknownContent):
            return pd.DataFrame()
        except InputError as error:
            raise ValueError(str(error)) from None
        return reserve_table([reading for each in found for reading in each.readings], market)

    def _get(self, path: str, query: dict[str, str] | None = None) -> pd.DataFrame:
        table = self._session.get(
            f"{self._url}/{path}", self._prices_in, query, lambda answer: answer.status_code in (400, 404)
        )
        return pd.DataFrame() if table is None else table

    def _year(self, auction: str, year: int) -> pd.DataFrame:
        if (auction, year) not in self._years:
            name = f"RESULT_OVERVIEW_CAPACITY_MARKET_{TITLES[auction]}_{year}-01-01_{year}-12-31.xlsx"
            self._years[auction, year] = self._get(f"files/{name}")
        return self._years[auction, year]

    def _day(self, auction: str, day: date) -> pd.DataFrame:
        if day.year < now.now().year and pd.Timestamp(day) in (year := self._year(auction, day.year)).index:
            return year
        query = {"deliveryDate": str(day), "productType": TITLES[auction], "market": "CAPACITY"}
        return self._get("results/aggregated", query | {"exportFormat": "xlsx"})

    def ask(self, column: str, chunk: Chunk) -> dict[str, pd.Series]:
        hours = delivery_periods(chunk.first, self.timezone, 60)
        if (table := self._day(column, chunk.first)).empty:
            return {}
        table = table.reindex(hours.tz_localize(None)).set_axis(hours.tz_convert("UTC"))
        return {str(name): prices for name, prices in table.items()}
