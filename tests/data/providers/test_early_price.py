"""EXAA's prices: when they are asked for, and that they stay apart from the price."""

import numpy as np
import pandas as pd
import pytest

from tests.data.providers.markets import expected, load, put_day
from tests.data.providers.server import CET, DE_LU, SEQUENCE, curve, document
from thief.data.providers.entsoe_curves import read_curves
from thief.support.errors import InputError

NAMED = {"source": {"price": "smard", "early_price": "entsoe"}}


@pytest.mark.parametrize("resolution", [60, 15])
@pytest.mark.parametrize(
    "days", [("2018-09-30", "2018-10-01"), ("2025-10-25", "2025-10-27")], ids=["split", "25 hours"]
)
def test_both_auctions_are_right(server, resolution, days):
    table = load(*days, resolution=resolution, source={"price": "entsoe"}, as_of="11:30").table
    for column in ("price", "early_price"):
        np.testing.assert_allclose(table[column], expected(column, table.index, resolution))


@pytest.mark.parametrize(
    ("settings", "asked"),
    [
        ({"as_of": "11:30"}, True),
        ({"as_of": "11:30", "zone": "at", "source": {"price": "entsoe"}}, True),
        ({"as_of": "11:00", "published": {"early_price": "10:45"}}, True),
        (NAMED, True),
        ({}, False),
        ({"as_of": "11:00"}, False),
        ({"as_of": "11:30", "zone": "FR", "source": {"price": "entsoe"}}, False),
        ({"as_of": "11:30", "source": {"price": "smard", "early_price": "files"}}, False),
    ],
)
def test_exaa_is_asked_for_when_named_or_of_use(server, settings, asked):
    assert ("early_price" in load(**settings).table) == asked
    assert any(query.get(SEQUENCE) == "2" for query in server.asked("entsoe")) == asked


@pytest.mark.parametrize("column", ["price", "early_price"])
def test_a_history_in_the_files_stops_the_automatic_download(server, column):
    put_day(column)
    load(as_of="11:30", source={"price": "smard", "forecasts": "smard"})
    assert server.asked("entsoe") == []


def test_a_missing_token_is_a_note_unless_entsoe_was_named(server, monkeypatch):
    monkeypatch.delenv("ENTSOE_API_KEY")
    for wait in (None, 30):
        data = load(as_of="11:30", wait=wait)
        assert "early_price" not in data.table and "ENTSOE_API_KEY" in data.notes[0] and not data.faults
    with pytest.raises(InputError, match="needs a token"):
        load(**NAMED)


def test_neither_auction_fills_the_other(server):
    server.missing = {("early_price", "2024-06-04"), ("price", "2024-06-06")}
    table = load(source={"price": "entsoe", "early_price": "entsoe"}).table
    assert table.resample("D").count().to_numpy().T.tolist() == [[24, 24, 0], [0, 24, 24]]


def test_no_exaa_at_all_is_a_note(server):
    server.missing = {("early_price", f"2024-06-0{day}") for day in (4, 5, 6)}
    assert "has no early_price" in load(**NAMED).notes[0]


@pytest.mark.parametrize(("day", "found"), [("2024-06-05", True), ("2026-01-05", False)])
def test_unlabelled_quarter_hours_are_exaa_only_while_the_main_auction_was_hourly(day, found):
    quarters = pd.Series(9.0, pd.date_range(day, periods=96, freq="15min", tz=CET))
    answer = document([curve(quarters, 15, head=f"<in_Domain.mRID>{DE_LU}</in_Domain.mRID>")])
    assert bool(read_curves(answer, "early_price")) == found
