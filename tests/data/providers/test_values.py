"""What each provider is asked, and what its answers become."""

from datetime import date
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from entsoe.parsers import parse_generation, parse_loads, parse_prices

from tests.data.providers.markets import KINDS, OMIE, SPAIN, expected, load
from tests.data.providers.server import CET, DE_LU, GERMANY, JOINT, SEQUENCE, TOKEN, curve, document
from tests.helpers import SHARED, cut, needs_shared
from thief.data.providers.entsoe_curves import read_curves
from thief.support.errors import InputError

HOURS = pd.date_range("2024-06-05", periods=24, freq="h", tz=CET)


def check(table, resolution=60):
    for column in table:
        np.testing.assert_allclose(table[column], expected(column, table.index, resolution))


@pytest.mark.parametrize("resolution", [60, 15])
@pytest.mark.parametrize("market", [{}, {"source": "entsoe"}, SPAIN], ids=["smard", "entsoe", "omie"])
@pytest.mark.parametrize(
    "days",
    [("2025-03-29", "2025-03-31"), ("2025-09-29", "2025-10-01"), ("2025-10-25", "2025-10-27")],
    ids=["23 hours", "hours become quarters", "25 hours"],
)
def test_every_period_is_right(server, market, resolution, days):
    data = load(*days, resolution=resolution, **market)
    assert list(data.table) == list(KINDS) and len(data.table) == 3 * 24 * 60 // resolution
    assert not data.simulated and not data.notes
    check(data.table, resolution)


@pytest.mark.parametrize("source", ["smard", "entsoe"])
def test_the_german_zone_split_is_stitched(server, source):
    data = load("2018-09-29", "2018-10-02", source=source)
    check(data.table)
    assert "DE-AT-LU" in data.notes[0]


def test_entsoe_is_asked_for_the_main_auction_and_the_countrys_day_ahead_forecasts(server):
    load("2018-09-30", "2018-10-01", source="entsoe")
    joint, split, _, demand, _, renewables = (dict(parse_qsl(urlsplit(path).query)) for path in server.requests)
    period = {"securityToken": TOKEN, "periodStart": "201809302200", "periodEnd": "201810212200"}
    assert (joint["in_Domain"], joint["periodEnd"]) == (JOINT, period["periodStart"])
    auction = {"contract_MarketAgreement.type": "A01", SEQUENCE: "1", "offset": "0"}
    assert split == period | auction | {"documentType": "A44", "in_Domain": DE_LU, "out_Domain": DE_LU}
    assert demand == period | {"documentType": "A65", "processType": "A01", "outBiddingZone_Domain": GERMANY}
    assert renewables == period | {"documentType": "A69", "processType": "A01", "in_Domain": GERMANY}


@pytest.mark.parametrize(
    "head",
    [
        f"<{SEQUENCE}>2</{SEQUENCE}>",
        "<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>",
        f"<in_Domain.mRID>{JOINT}</in_Domain.mRID>",
    ],
    ids=["EXAA", "intraday", "unlabelled EXAA"],
)
def test_other_auctions_are_neither_mixed_in_nor_a_fallback(head):
    other = curve(pd.Series(999.0, pd.date_range(HOURS[0], periods=96, freq="15min")), 15, head=head)
    assert set(read_curves(document([curve(pd.Series(5.0, HOURS), 60), other]), "price")["price"]) == {5}
    assert read_curves(document([other]), "price") == {}


def test_a03_is_carried_to_the_end_of_its_period_and_no_further():
    prices = pd.Series(np.minimum(np.arange(24.0), 20), HOURS)
    found = read_curves(document([curve(prices, 60), curve(prices.shift(2, "D"), 60)]), "price")["price"]
    assert found.tolist() == 2 * prices.repeat(4).tolist()
    assert set(found.index.tz_convert(CET).day) == {5, 7}


def test_resolution_comes_from_the_answer_and_not_from_the_date():
    halves = pd.Series([1.0, 2.0], pd.date_range("2026-01-05", periods=2, freq="30min", tz=CET))
    assert read_curves(document([curve(halves, 30)]), "price")["price"].tolist() == [1, 1, 2, 2]


@needs_shared
@pytest.mark.filterwarnings("ignore:It looks like you")
@pytest.mark.parametrize(
    ("file", "peer"),
    [
        ("BE_60M_15M_mix", lambda xml: pd.concat(parse_prices(xml)[step] for step in ("60min", "15min"))),
        ("DE_60M_15M_overlap", lambda xml: parse_prices(xml)["60min"]),
        ("load_61b_day_ahead_forecast_NL", lambda xml: parse_loads(xml).sum(axis=1)),
        ("generation_141d_wind_solar_forecast_NL", lambda xml: parse_generation(xml).sum(axis=1)),
    ],
)
def test_real_answers_read_as_in_entsoe_py(file, peer):
    content = (SHARED / f"formats/entsoe_api_{file}.xml").read_bytes()
    ours = sum(read_curves(content, "value").values())
    assert len(ours) >= 96
    np.testing.assert_allclose(ours, peer(content.decode()).sort_index().reindex(ours.index, method="ffill"))


def test_omie_takes_the_latest_version_from_daily_files_and_from_archives(server):
    server.versions, server.listing = {"20221231": [1, 2], "20230101": [1, 2], "20230102": [3, 140]}, True
    check(load("2022-12-30", "2023-01-03", **OMIE).table)
    assert len(server.requests) == 5  # The archive, the list, and one for each day


def test_without_omies_list_a_day_costs_one_request_unless_it_was_republished(server):
    server.versions = {"20260102": [12], "20260103": [2, 3]}
    check(load("2026-01-01", "2026-01-09", **OMIE).table)
    usual = [path for path in server.requests if "filename" in path and "0102." not in path and "0103." not in path]
    assert len(usual) == 7


def test_omie_may_archive_further_years(server):
    server.archived = range(2018, 2024)
    check(load("2023-12-30", "2024-01-01", **OMIE).table)


def test_portugal_has_its_own_price_on_the_auctions_clock(server):
    table = load(**OMIE | {"zone": "PT", "timezone": "Europe/Lisbon"}).table
    check(table - 0.5)


@pytest.mark.parametrize("source", ["smard", "entsoe"])
def test_a_missing_component_is_a_gap_and_not_a_zero(server, source):
    server.missing = {("B18", "2024-06-05")}
    data = load(source=source)
    assert data.table["res_forecast"].isna().tolist() == [False] * 24 + [True] * 24 + [False] * 24
    assert data.notes == ["res_forecast: 24 periods lack offshore wind, and count as gaps."]


def test_an_empty_week_and_a_day_of_zeros_are_reported_and_negative_prices_are_kept(server):
    server.missing = {("price", f"2024-06-{day}") for day in range(10, 17)}
    server.constant = {"2024-06-20"}
    end = date(2024, 7, 8)
    panel, notes = cut(load("2024-06-03", str(end)), start=end, end=end, window=28, max_gap_days=7)
    assert any(
        note.startswith("price: 192 missing") and "2024-06-10 to 2024-06-16, 2024-06-20" in note for note in notes
    )
    assert (~panel.scored).sum() == 8 and panel.price.min() == -20


def test_no_prices_at_all_is_an_error(server):
    with pytest.raises(InputError, match="no price for DE-LU from 2010-01-01"):
        load("2010-01-01", "2010-01-02")
