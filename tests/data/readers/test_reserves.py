"""Reserve prices from regelleistung.net's workbooks, and from a user's own table."""

import pandas as pd
import pytest

from tests.data.regelleistung import afrr_rows, fcr_rows, workbook
from tests.helpers import SHARED, needs_shared
from thief.data.readers import read_files
from thief.params import MarketParams
from thief.support.errors import InputError

DAYS = ["2025-03-29", "2025-03-30", "2025-10-26"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="results.xlsx", extra=(), **settings):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        market = MarketParams(**{"timezone": "Europe/Berlin"} | settings)
        return read_files([tmp_path / name], market, extra=extra)

    return read


@pytest.mark.parametrize("countries", [("GERMANY", "FRANCE"), ("DE", "FR")])
@pytest.mark.parametrize(("zone", "added"), [(None, 0), ("DE-LU", 0), ("FR", 100)])
def test_fcr_is_the_markets_own_first_tender(read, countries, zone, added):
    rows = fcr_rows(DAYS, countries)
    second = rows[0] | {"TENDER_NUMBER": 2} | {key: 5000 for key in rows[0] if "PRICE" in key}
    rows[1] |= {key: "-" for key in rows[1] if "PRICE" in key}
    data = read(workbook([second, *rows]), zone=zone, resolution=15)
    prices = data.reserves["fcr_price"]
    assert data.table.empty and prices["2025-03-29 04:00":"2025-03-29 07:45"].isna().all()
    assert prices["2025-03-29 03:45"] == 29 + added and prices["2025-03-29 23:45"] == 29.5 + added
    assert set(prices["2025-03-30 00:00":"2025-03-30 03:45"]) == {30 + added}


@pytest.mark.parametrize(("unit", "hours"), [("(EUR/MW)/h", [1, 1, 1]), ("EUR/MW", [4, 3, 5])])
def test_afrr_is_for_each_hour_whatever_the_files_unit(read, unit, hours):
    rows = afrr_rows(DAYS, unit)
    quarter_hour = rows[0] | {"PRODUCT": "POS_001"}
    data = read(workbook([*rows, quarter_hour]))
    assert "such as 'POS_001', and were left out" in data.notes[0]
    table = data.reserves.loc[[f"{day} 01:00" for day in DAYS]]
    means = {"afrr_up_average": 60, "afrr_up_marginal": 120, "afrr_down_average": 120, "afrr_down_marginal": 240}
    assert table.to_dict("list") == {name: [mean / each for each in hours] for name, mean in means.items()}


def test_a_workbook_saved_as_german_csv_reads_the_same(read):
    table = pd.DataFrame(rows := fcr_rows(["2025-03-04", "2025-03-05"])).astype(
        {"DATE_FROM": "M8[s]", "DATE_TO": "M8[s]"}
    )
    text = table.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y", index=False)
    pd.testing.assert_frame_equal(read(text, "results.csv").reserves, read(workbook(rows)).reserves)


def test_own_blocks_are_no_day_ahead_price_and_reach_models_only_as_extra(read):
    text = "time,fcr_price\n2025-06-01T22:00Z,10\n2025-06-02T02:00Z,20\n2025-06-02T10:00Z,40\n"
    data = read(text, "fcr.csv")
    assert (
        data.table.empty
        and data.reserves["fcr_price"].fillna(0).tolist()[:16] == [10] * 4 + [20] * 4 + [0] * 4 + [40] * 4
    )
    assert read(text, "fcr.csv", extra=["fcr_price"]).table.equals(data.reserves)


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        (workbook(afrr_rows(DAYS)), {"zone": "FR"}, "results.xlsx, sheet 001: has no capacity prices for FR"),
        (workbook(afrr_rows(DAYS, kind="mFRR")), {}, "has no block of FCR or aFRR capacity"),
        (
            "time,fcr_price\n2025-06-01 22:00,1\n2025-06-02 02:00,2\n",
            {"name": "f.csv"},
            "22:00 local time, which is not",
        ),
    ],
    ids=["country", "mFRR", "clock"],
)
def test_other_results_are_refused(read, content, settings, words):
    with pytest.raises(InputError, match=words):
        read(content, **settings)


@needs_shared
def test_real_workbooks_agree_with_the_real_tables():
    folder, market = SHARED / "data/de-reserves", MarketParams(timezone="Europe/Berlin")
    downloaded = read_files(list(folder.glob("as-downloaded/*")), market).reserves.stack().dropna()
    tables = read_files(list(folder.glob("*.csv")), market).reserves.stack()
    assert len(downloaded) == 5 * 24 and downloaded.equals(tables[downloaded.index])
