"""Real exports, where the folder of samples stands beside the project."""

import csv

import pytest

from tests.helpers import SHARED
from thief.data.readers import inspect_files, read_files, read_weather
from thief.params import MarketParams
from thief.support.errors import InputError

FORMATS = SHARED / "formats"
FIELD, DATA = FORMATS.with_name("field-files"), FORMATS.with_name("data")
GERMANY = MarketParams(timezone="Europe/Berlin", zone="DE-LU")
pytestmark = pytest.mark.skipif(not FORMATS.is_dir(), reason="no real exports here")


def test_every_expected_reading():
    for row in csv.DictReader((FORMATS / "expected.csv").read_text().splitlines()):
        table = read_files([FORMATS / row["file"]], MarketParams(timezone=row["timezone"], zone=row["zone"])).table
        assert table.loc[row["time"], row["column"]] == pytest.approx(float(row["value"]), abs=1e-3), row


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("smard_en_actual_load_2022spring.csv", "Forecasted consumption"),
        ("investing_de_btc.csv", "not known to be a fuel"),
        ("entsoe_api_BE_60M_15M_mix.xml", "not the zone DE-LU"),
    ],
)
def test_refusals(name, cause):
    with pytest.raises(InputError, match=cause):
        read_files([FORMATS / name], GERMANY)


def test_parts_with_one_header_add_up_whatever_their_names_and_a_copy_counts_once(tmp_path):
    for number, part in enumerate(["solar", "onshore", "offshore", "onshore"]):
        (tmp_path / f"{number}.csv").write_bytes(next(FORMATS.glob(f"entsoe_new_{part}*")).read_bytes())
    table = read_files(list(tmp_path.iterdir()), GERMANY.model_copy(update={"resolution": 15})).table
    assert table.loc["2025-10-24 02:00", "res_forecast"] == pytest.approx(40006.55 + 3589)


@pytest.mark.parametrize(
    ("name", "header", "time", "value"),
    [
        ("energycharts_de_2023spring.csv", "Day Ahead Auktion EXAA (DE-LU)", "2023-03-24 00:15", 71.92),
        ("entsoe_old_price_DELU_15min_2023autumn.csv", "Day-ahead Price [EUR/MWh]", "2023-10-27 00:15", 119.8),
    ],
)
def test_exaa_is_the_early_price_unless_it_is_named_as_the_price(name, header, time, value):
    for column, named in [("early_price", {}), ("early_price", {"early_price": header}), ("price", {"price": header})]:
        market = GERMANY.model_copy(update={"resolution": 15, "columns": named})
        assert read_files([FORMATS / name], market).table.loc[time].to_dict() == {column: value}


def test_a_document_with_both_auctions_gives_both():
    table = read_files([FORMATS / "entsoe_api_DE_60M_15M_overlap.xml"], GERMANY).table
    assert table.count().to_dict() == {"price": 48, "early_price": 48}


@pytest.mark.skipif(not (DATA / "de-exaa").is_dir(), reason="no EXAA history here")
def test_years_of_exaa_join_the_market():
    table = read_files([*(DATA / "de").glob("*.csv"), *(DATA / "de-exaa").glob("*.csv")], GERMANY).table
    assert list(table) == ["price", "load_forecast", "res_forecast", "early_price"]
    assert table.loc["2019-01-02 00:00", "early_price"] == -5.86


@pytest.mark.skipif(not FIELD.is_dir(), reason="no field files here")
def test_field_files():
    weather = read_weather([FIELD / "openmeteo_munich_2023.csv"], GERMANY)
    assert weather.loc["2023-01-10 10:00", "temperature_2m"] == 1.7
    finland = MarketParams(timezone="Europe/Helsinki", zone="FI")
    assert "constant all day" in " ".join(inspect_files([FIELD / "made_constant_auction_day_FI.xml"], finland)[1])


@pytest.mark.skipif(not FIELD.is_dir(), reason="no field files here")
def test_every_expected_reading_of_the_field():
    for row in csv.DictReader((FIELD / "expected.csv").read_text().splitlines()):
        columns = dict([row["flags"].removeprefix("--column ").split("=")]) if row["flags"] else {}
        market = MarketParams(timezone=row["timezone"], zone=row["zone"] or None, columns=columns)
        if row["value"] == "refused":
            with pytest.raises(InputError, match=r"not the zone|in EUR from 2019-11-20|need not be the day-ahead"):
                read_files([FIELD / row["file"]], market)
            continue
        data = read_files([FIELD / row["file"]], market)
        table = data.fuels if row["column"] == "ttf" else data.table
        assert table.loc[row["time"], row["column"]] == pytest.approx(float(row["value"]), abs=5e-3), row
