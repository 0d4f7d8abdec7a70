import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from thief.commands.cli import app
from thief.data.readers import content, inspect_files, read_files
from thief.params import MarketParams
from thief.support.errors import InputError


def read(folder, files, extra=(), **market):
    for name, text in files.items():
        (folder / name).write_text(text)
    market = MarketParams(**{"timezone": "Europe/Berlin", "zone": "ES"} | market)
    return read_files([folder / name for name in files], market, extra=extra)


def own(values, minutes=60, header="time,price", start="2024-06-01"):
    times = pd.date_range(start, periods=len(values), freq=f"{minutes}min")
    return "\n".join([header, *(f"{time},{value}" for time, value in zip(times, values, strict=True))])


def lines(header, row):
    return lambda rows: "\n".join([header, *(row.format(t=t, v=v, n=n) for n, (t, v) in enumerate(rows, 1))])


def xml(rows, length=None, sequence=1):
    start = rows[0][0].tz_convert("UTC")
    tag = "classificationSequence_AttributeInstanceComponent.position"
    points = lines("", "<Point><position>{n}</position><price.amount>{v}</price.amount></Point>")(rows)
    return (
        "<Publication_MarketDocument><type>A44</type><TimeSeries><in_Domain.mRID>10YES-REE------0</in_Domain.mRID>"
        f"<{tag}>{sequence}</{tag}><curveType>A03</curveType><Period><timeInterval><start>{start}</start>"
        f"<end>{start + pd.Timedelta(hours=length or len(rows))}</end></timeInterval><resolution>PT60M</resolution>"
        f"{points}</Period></TimeSeries></Publication_MarketDocument>"
    )


def across(rows, label):
    return ";".join(["", *map(str, range(1, len(rows) + 1))]) + "\n" + ";".join([label, *(str(v) for _, v in rows)])


WRITERS = {
    "own": lines("Prices\n\nTIME;Price", "{t:%d.%m.%Y %H:%M};{v}"),
    "numbered": lines("date,hour,price", "{t:%F},{n},{v}"),
    "epftoolbox": lines(",Price,Exogenous 1", "{t:%F %T},{v},1"),
    "entsoe": lines("MTU (CET/CEST),Area,Day-ahead Price (EUR/MWh)", "{t:%d/%m/%Y %H:%M (%Z)} - ,BZN|ES,{v}"),
    "smard": lines("Start date;Spain [€/MWh] Original resolutions", "{t:%b %d, %Y %I:%M %p};{v}"),
    "charts": lines("Date (GMT+1),Day Ahead Auction (ES)\n,Price", "{t:%FT%H:%M%z},{v}"),
    "esios": lines("name;geoname;value;datetime", "Precio mercado SPOT Diario;España;{v};{t}"),
    "omie": lines("MARGINALPDBC;", "{t:%Y;%m;%d};{n};0;{v};"),
    "report": lambda rows: f"OMIE;{rows[0][0]:%d/%m/%Y}\n" + across(rows, "Precio marginal"),
    "wide": lambda rows: "date" + across(rows, f"{rows[0][0]:%F}"),
    "xml": xml,
}


@pytest.mark.parametrize("layout", WRITERS)
@settings(max_examples=8, deadline=None, derandomize=True)
@given(day=st.sampled_from(["2019-03-31", "2021-10-31", "2024-02-03"]), seed=st.integers(0, 99))
def test_what_is_written_is_read(tmp_path_factory, layout, day, seed):
    times = pd.date_range(day, f"{day} 23:00", freq="h", tz="Europe/Berlin")
    values = pd.Series(np.random.default_rng(seed).normal(50, 90, len(times)).round(2), times)
    table = read(tmp_path_factory.mktemp("f"), {"a.csv": WRITERS[layout](list(values.items()))}).table
    np.testing.assert_allclose(table["price"], values.groupby(times.hour).mean().reindex(range(24)).interpolate())


def test_an_a03_curve_holds_to_its_periods_end_and_sequence_2_is_no_fallback(tmp_path):
    rows = [(pd.Timestamp("2024-06-01", tz="Europe/Berlin"), 7)]
    assert list(read(tmp_path, {"a.xml": xml(rows, 5)}).table["price"].dropna()) == [7] * 5
    with pytest.raises(InputError, match="EXAA"):
        read(tmp_path, {"a.xml": xml(rows, 5, sequence=2)})


def test_resolutions_merge_and_a_missing_quarter_is_a_gap(tmp_path):
    quarters = own([1, 2, 3, 4, 5, "", 5, 5], 15, start="2024-06-01 01:00")
    data = read(tmp_path, {"a.csv": own([9, 2.5]), "b.csv": quarters, "README.md": "Notes"})
    np.testing.assert_array_equal(data.table["price"][:3], [9, 2.5, np.nan])
    assert "README.md" in data.notes[0]


def test_a_missing_part_is_a_gap_and_extra_columns_are_carried(tmp_path):
    text = own(["1,2,7", "1,,8"], header="time,solar forecast,wind forecast,heat")
    np.testing.assert_array_equal(read(tmp_path, {"a.csv": text}, ["heat"]).table[:2], [[3, 7], [np.nan, 8]])


def test_german_prices_are_stitched_at_the_split(tmp_path):
    header = "Datum von,Deutschland/Luxemburg [€/MWh],DE/AT/LU [€/MWh]"
    text = own(["-,1", "-,2", "3,-", "4,-"], header=header, start="2018-09-30 22:00")
    assert list(read(tmp_path, {"a.csv": text}, zone="DE-LU").table["price"].dropna()) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.csv": own([1, 2]), "b.csv": own([1, 3])}, r"a\.csv and .*b\.csv conflict.*01:00"),
        ({"a.csv": own([1, "x"])}, "line 3.*'x'"),
        ({"a.csv": "time,price\n01/02/2024 00:00,1"}, "--date-order"),
        ({"a.csv": "time;price\n2024-01-02 00:00;1,234"}, "--decimal"),
        ({"a.csv": own([1, 2], header="time,actual load")}, "leak"),
        ({"a.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}, "entities"),
    ],
)
def test_refusals(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, files)


def test_a_zip_bomb_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.csv", bytes(content.MAX_BYTES + 1))
    with pytest.raises(InputError, match="unpacked"):
        next(content.contents(tmp_path / "a.zip"))


@pytest.mark.parametrize("writer", ["to_excel", "to_parquet"])
def test_ingest_prints_typed_files_and_warns_of_a_constant_day(tmp_path, writer):
    path = tmp_path / ("a.xlsx" if writer == "to_excel" else "a.parquet")
    getattr(pd.DataFrame({"time": pd.date_range("2024-06-01", periods=24, freq="h"), "x": 1.234}), writer)(path)
    result = CliRunner().invoke(app, ["ingest", str(path), "--timezone", "Europe/Berlin", "--column", "price=x"])
    assert result.stdout.splitlines()[:2] == ["time,price", "2024-06-01 00:00,1.234"]
    assert "constant all day" in result.stderr


def test_a_later_omie_version_replaces_the_first_and_portugal_is_an_hour_behind(tmp_path):
    day = "MARGINALPDBC;\n" + "".join(f"2024;06;01;{n};{{0}};0;\n" for n in range(1, 25))
    files = {f"marginalpdbc_20240601.{version}": day.format(version) for version in (1, 2)}
    prices = read(tmp_path, files, timezone="Europe/Lisbon", zone="PT").table["price"].dropna()
    assert set(prices) == {2} and str(prices.index[0]) == "2024-05-31 23:00:00"


def test_a_central_european_export_moves_to_an_eastern_clock(tmp_path):
    text = own(["BZN|FI,1", "BZN|FI,2"], header="MTU (CET/CEST),Area,Day-ahead Price (EUR/MWh)")
    table = read(tmp_path, {"a.csv": text}, timezone="Europe/Helsinki", zone="FI").table
    np.testing.assert_array_equal(table["price"][:3], [np.nan, 1, 2])


def test_tomorrow_keeps_its_forecasts_without_a_price(tmp_path):
    text = own(["1,5"] * 24 + [",6"] * 24, header="time,price,load_forecast")
    tomorrow = read(tmp_path, {"a.csv": text}).table.loc["2024-06-02"]
    assert tomorrow["price"].isna().all() and list(tomorrow["load_forecast"]) == [6] * 24


def test_fuels_alone_leave_the_table_empty(tmp_path):
    data = read(tmp_path, {"ttf.csv": 'Datum,Zuletzt,Eröffn.\n02.01.2024,"44,250",1\n'})
    assert data.table.empty and data.fuels.loc["2024-01-02", "ttf"] == 44.25


@pytest.mark.parametrize(("start", "warned"), [("2024-06-01 00:00", True), ("2024-05-31 23:00", False)])
def test_the_constant_day_is_the_auctions(tmp_path, start, warned):
    (tmp_path / "a.csv").write_text(own([1, *[5] * 24, 2], start=start))
    _, account = inspect_files([tmp_path / "a.csv"], MarketParams(timezone="Europe/Helsinki", zone="FI"))
    assert ("price: check the source: constant all day on 2024-06-01." in account) == warned


SOLAR = np.tile(np.arange(24) * 10, 10)
TOTAL = own(SOLAR + 500, header="time,res_forecast")


def parts(wind):
    return own([f"{s},{w}" for s, w in zip(SOLAR, wind, strict=True)], header="time,solar forecast,wind forecast")


@pytest.mark.parametrize(
    "files",
    [
        {"parts.csv": parts([500] * 240)},
        {"total.csv": TOTAL, "parts.csv": parts([900] + [501] * 239)},
        {"total.csv": TOTAL, "solar.csv": own(SOLAR, header="time,solar forecast")},
        {"both.csv": own([f"{s + 500},{s / 1000}" for s in SOLAR], header="time,res_forecast,PV forecast (GW)")},
    ],
)
def test_solar_is_kept_apart_and_a_stated_total_wins(tmp_path, files):
    data = read(tmp_path, files)
    assert list(data.table) == ["res_forecast"]
    np.testing.assert_allclose([data.table["res_forecast"], data.parts["solar_forecast"]], [SOLAR + 500, SOLAR])


def test_parts_that_are_far_from_the_total_conflict_with_it(tmp_path):
    with pytest.raises(InputError, match="conflict: res_forecast"):
        read(tmp_path, {"total.csv": TOTAL, "parts.csv": parts([900] * 240)})


def test_a_broken_solar_column_does_not_cost_the_total(tmp_path):
    data = read(tmp_path, {"a.csv": own(["5,1"] * 23 + ["5,oops"], header="time,res_forecast,solar forecast")})
    assert data.parts.empty and (data.table["res_forecast"] == 5).all()
