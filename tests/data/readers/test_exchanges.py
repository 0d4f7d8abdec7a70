"""Kinds of files that exchanges and grid operators publish, written small."""

import csv
import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.data.readers.test_field import LOCAL, as_xlsx, rows, values
from tests.helpers import SHARED
from thief.commands.cli import app
from thief.support.errors import InputError

SAMPLES = SHARED / "exchange-files"
SOFIA = {"timezone": "Europe/Sofia", "zone": "BG"}
SICILY = {"timezone": "Europe/Rome", "zone": "IT-SICI"}
CHANGE_DAYS = ["2025-03-30", "2025-10-26"]
HOURS = ",".join(f"{hour:02} - {hour + 1:02}" for hour in range(24))


def periods(header, template, day, minutes=60, timezone="Europe/Berlin"):
    """A whole day of real periods from `s` to `e`, which are `us` and `ue` in UTC."""
    bounds = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=1), freq=f"{minutes}min", tz=timezone)
    local, utc = bounds.tz_localize(None), bounds.tz_convert(None)
    lines = [
        template.format(s=local[n], e=local[n + 1], us=utc[n], ue=utc[n + 1], n=n, count=n + 1)
        for n in range(len(bounds) - 1)
    ]
    return "\n".join([header, *lines])


def plainly(day, minutes=60):
    return periods("time,price", "{us:%Y-%m-%dT%H:%M}Z,{n}", day, minutes)


@pytest.mark.parametrize("day", ["2025-01-15", *CHANGE_DAYS])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("stamp,slot,price", "{e},{s:%H:%M} - {e:%H:%M},{n}"),
        ("stamp,slot,price", "{s},{s:%H:%M} - {e:%H:%M},{n}"),
        ("stamp,slot,stamp_utc,price", "{e},{s:%H:%M}-{e:%H:%M},{ue},{n}"),
        ("stamp,slot,stamp_utc,price", "{s},{s:%H:%M}-{e:%H:%M},{us},{n}"),
        ("stamp_utc,slot_utc,price", "{ue},{us:%H:%M} - {ue:%H:%M},{n}"),
        ("to,from,slot,price", "{e},{s},{s:%H:%M} - {e:%H:%M},{n}"),
        ("periodEnd,price", "{e},{n}"),
        ("MTU end,price", "{e},{n}"),
        ("Time (converted to CET),price", "{s},{n}"),
        ("end_utc,slot,price", "{ue},{s:%H:%M}-{e:%H:%M},{n}"),
        ("date,end time,price", "{s:%Y-%m-%d},{e:%H:%M},{n}"),
    ],
)
def test_evidence_in_the_file_tells_ends_from_starts(read, header, template, minutes, day):
    expected = read(plainly(day, minutes), resolution=15)
    pd.testing.assert_frame_equal(read(periods(header, template, day, minutes), resolution=15), expected)
    assert not read.notes


def test_a_day_that_closes_with_24_00_is_moved_once(read):
    text = periods("period end,price", "{s:%Y-%m-%d} {count:02}:00,{n}", "2025-01-15")
    pd.testing.assert_frame_equal(read(text, time_marks="end"), read(plainly("2025-01-15")))


@pytest.mark.parametrize(("minutes", "taken", "other"), [(15, "end", "start"), (60, "start", "end")])
def test_without_evidence_a_note_says_what_the_times_mark_and_how_to_choose(read, minutes, taken, other):
    text, first = periods("time,price", "{e},{n}", "2025-01-15", minutes), {"end": 0, "start": minutes}
    assert read(text, resolution=15).index[0] == pd.Timestamp("2025-01-15") + pd.Timedelta(minutes=first[taken])
    assert f"as the {taken} of its period" in read.notes and f"(--time-marks) to {other}" in read.notes
    chosen = read(text, resolution=15, time_marks=other)
    assert chosen.index[0] == pd.Timestamp("2025-01-15") + pd.Timedelta(minutes=first[other]) and not read.notes


def test_a_spreadsheets_day_number_takes_a_time_from_another_column(read):
    assert values(read(rows("Delivery day,period,price", "45444,0{n}:00,{n}"))) == LOCAL


def test_the_setting_leaves_a_file_that_starts_at_midnight_alone(read):
    assert values(read(rows("time,price", "{t},{n}"), time_marks="end")) == LOCAL


@pytest.mark.parametrize("day", CHANGE_DAYS)
@pytest.mark.parametrize("market", [SOFIA, {"timezone": "Europe/Lisbon", "zone": "PT"}])
@pytest.mark.parametrize(
    ("header", "template", "minutes"),
    [
        ("time,price", "{s},{n}", 60),
        ("day,delivery,price", "{s:%Y-%m-%d},{s:%H:%M} - {e:%H:%M},{n}", 15),
        ("day,hours,price", "{s:%Y-%m-%d},{s:%H} - {e:%H},{n}", 60),
    ],
)
def test_the_hour_of_the_clock_change_shows_central_european_time(read, header, template, minutes, market, day):
    expected = read(plainly(day, minutes), **market)
    pd.testing.assert_frame_equal(read(periods(header, template, day, minutes), **market), expected)
    assert "change as Central European time does" in read.notes
    read(periods(header, template, day, minutes, market["timezone"]), **market)
    assert not read.notes


@pytest.mark.parametrize(
    "text",
    [
        rows("time,price", "{t},{n}"),
        periods("date,hour,price", "{s:%Y-%m-%d},{count},{n}", CHANGE_DAYS[0]),
        f"date,{HOURS}\n2024-06-01,{','.join(map(str, range(24)))}",
    ],
)
def test_an_eastern_file_without_evidence_says_which_clock_was_taken(read, text):
    assert values(read(text, **SOFIA))["00:00"] == 0
    assert "taken as Europe/Sofia" in read.notes and "`file_timezone`" in read.notes
    assert values(read(text, **SOFIA, file_timezone="Europe/Brussels"))["01:00"] == 0 and not read.notes


@pytest.mark.parametrize(
    "text",
    [
        rows("Country,time,VALUE", "Italy,{t},{n}"),
        rows("Country,time,VALUE", "France,{t},9", "Italia,{t},{n}"),
        rows("ISO3 code,time,VALUE", "ITA,{t},{n}"),
        rows("Country: Italy\ntime,VALUE", "{t},{n}"),
        rows("time,VALUE_IT", "{t},{n}"),
        rows("time,Italy electricity VALUE", "{t},{n}"),
    ],
)
def test_a_country_gives_one_of_its_zones_load_with_a_note_and_no_price(read, text):
    assert values(read(text.replace("VALUE", "load forecast"), **SICILY), "load_forecast") == LOCAL
    assert "stand in for those of the zone IT-SICI" in read.notes
    with pytest.raises(InputError, match="not the zone IT-SICI"):
        read(text.replace("VALUE", "price"), **SICILY)


@pytest.mark.parametrize(
    "text",
    [
        rows("time,price,Bidding Zone", "{t},8,Italy", "{t},9,Centre-South", "{t},{n},Sicily"),
        rows("time,zona,price", "{t},NORD,9", "{t},SICI,{n}"),
        rows("Prezzi\ntime,PUN,NORD,SICI", "{t},8,9,{n}"),
        rows("time,Price Italy,Price Sicily", "{t},9,{n}"),
        rows("time,country,price_IT_SICI", "{t},IT,{n}"),
        rows("time,price,wind in Italy", "{t},{n},9"),
    ],
)
def test_a_zone_is_found_by_its_name_within_its_country(read, text):
    assert values(read(text, **SICILY)) == LOCAL and not read.notes


def test_a_file_of_a_countrys_other_zones_is_refused_and_those_names_mean_nothing_elsewhere(read):
    with pytest.raises(InputError, match="holds Italy, North, not the zone IT-SICI"):
        read(rows("time,load forecast,zone", "{t},8,Italy", "{t},9,North"), **SICILY)
    assert values(read(rows("time,price,region", "{t},{n},North"), zone="DE-LU")) == LOCAL


@pytest.mark.parametrize(("zone", "currency"), [("BG", "BGN"), ("CZ", "CZK"), ("PL", "PLN"), ("RO", "RON")])
def test_a_currencys_code_is_no_zone(read, zone, currency):
    text = rows(f"time,Price ({currency}),Price (EUR)", "{t},9{n},{n}")
    assert values(read(text, zone=zone)) == LOCAL and values(read(text, zone=zone, currency=currency))["01:00"] == 91


@pytest.mark.parametrize(
    "text",
    [
        "Results - 01.06.2024\nHour,Price,Volume\n,,Sale\n1,0,7\n2,1,7\n3,2,7\nIndex - 01.06.2024\nBase,1\nPeak,2",
        "Delivery day: 1 June 2024\n,Mean price\nBase (1-24),1\nZone,Interval,Price\nDE,1,0\nDE,2,1\nDE,3,2",
        "Delivery day,2024-06-01\nCreated 2024-05-31\nHours,Price\n00 - 01,0\n01 - 02,1\n02 - 03,2",
        "Prices for June 1, 2024\nTime;Price\n;[EUR/MWh]\n00:00;0\n01:00;1\n02:00;2",
    ],
)
def test_one_day_may_be_dated_in_its_title(read, text):
    assert read(text, zone="DE-LU")["price"].to_dict() == {pd.Timestamp(2024, 6, 1, hour): hour for hour in range(3)}


def test_joined_daily_files_each_keep_their_day(read):
    days = [periods(f"Results {day}\nHour,Price", "{count},{n}", day) for day in ("2025-10-25", "2025-10-26")]
    pd.testing.assert_frame_equal(read("\n".join(days)), read(plainly("2025-10-25"), plainly("2025-10-26")))


@pytest.mark.parametrize("order", [1, -1])
def test_of_several_tables_the_prices_are_read(read, order):
    prices = f",Auction prices (EUR/MWh)\nDay,{HOURS}\n2024-06-01,{','.join(map(str, range(24)))}"
    volumes = f",Auction volumes (MWh)\nDay,{HOURS}\n2024-06-01{',900' * 24}"
    text = "\n\n".join([prices, volumes][::order])
    for content in (text, as_xlsx([line.split(",") for line in text.splitlines()])):
        assert read(content, name="prices and volumes.csv")["price"].tolist() == list(range(24))
        assert "holds nothing of use to this market, and was left out" in read.notes
    with pytest.raises(InputError, match="traded volumes"):
        read(volumes)


def test_tables_under_each_other_are_all_read_and_a_broken_row_starts_none(read):
    table = read(rows("time,price", "{t},{n}") + "\n" + rows("time,load forecast", "{t},1{n}"))
    assert table.to_numpy().tolist() == [[0, 10], [1, 11], [2, 12]]
    with pytest.raises(InputError, match="line 3"):
        read(rows("time,price", "{t},{n}").replace("2024-06-01 01:00:00,1", "lost,lost"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps([{"time": "2024-06-01 00:00", "price": 1}]), "is JSON"),
        (json.dumps({"prices": [1, 2]}, indent=2), "is JSON"),
        ("time,price\n", "a header, but no rows"),
        ("Results of 01.06.2024\nHour,Price\n", "a header, but no rows"),
        ("Results of 01.06.2024\nIndex,Price\nBase,1\nPeak,2", "only its title has a date"),
        ("From 01.06.2024 to 02.06.2024\nHour,Price\n1,1\n2,2", "names the days 01.06.2024 and 02.06.2024"),
        ("Prices\nHours,2024-06-01,2024-06-02,2024-06-03\nH1,1,2,3\nH2,1,2,3", "dates run along a row"),
        (rows("time,price", "{t},1", start="2205-06-01"), "year of '2205-06-01' is not from 1980 to 2099"),
        ("<NewDataSet><Prezzi/></NewDataSet>", "XML, but not an ENTSO-E document"),
    ],
)
def test_a_refusal_names_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def evaluate(forecasts, prices):
    arguments = [str(forecasts), "--prices", str(prices), "--timezone", "Europe/Berlin", "--format", "csv"]
    return CliRunner().invoke(app, ["evaluate", *arguments])


def test_part_days_at_the_ends_of_forecasts_are_left_out_and_a_gap_inside_is_refused(tmp_path):
    times = pd.date_range("2024-06-01", periods=96, freq="h", tz="UTC", name="time")
    pd.DataFrame({"price": np.arange(96.0)}, times).to_csv(tmp_path / "prices.csv")
    forecasts = pd.DataFrame({"net": np.arange(96.0) + 2, "net_uncertainty": 5.0}, times)
    forecasts.to_csv(tmp_path / "net.csv")
    result = evaluate(tmp_path / "net.csv", tmp_path / "prices.csv")
    assert "2 days in Europe/Berlin are covered only in part" in result.stderr and "Scored 3 days" in result.stderr
    assert pd.read_csv(io.StringIO(result.stdout))["mae"].dropna().tolist() == [2]
    forecasts.drop(times[40]).to_csv(tmp_path / "net.csv")
    assert "missing in h18 on 2024-06-02" in str(evaluate(tmp_path / "net.csv", tmp_path / "prices.csv").exception)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="no real exports here")
def test_every_expected_reading_of_the_real_files():
    for row in csv.DictReader((SAMPLES / "expected.csv").read_text(encoding="utf-8").splitlines()):
        market = ["--timezone", row["timezone"], "--zone", row["zone"], *shlex.split(row["flags"])]
        result = CliRunner().invoke(app, ["ingest", str(SAMPLES / row["file"]), *market])
        if row["value"] == "refused":
            assert any(cause in str(result.exception) for cause in ("not the zone", "is JSON")), row
        else:
            table = pd.read_csv(io.StringIO(result.stdout), index_col="time")
            assert table.loc[row["time"], row["column"]] == pytest.approx(float(row["value"])), row
    scores = evaluate(SAMPLES / "evaluate_utc_part_days.csv", SHARED / "data/de/market.csv").stdout
    assert pd.read_csv(io.StringIO(scores))["mae"].dropna().tolist() == pytest.approx([13.151], abs=1e-3)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "template", "midnight"),
    [
        ("end_utc,price", "{ue},{n}", "00:00"),
        *[("day,end,price", "{s:%Y-%m-%d},{e:%H:%M},{n}", m) for m in ("00:00", "24:00")],
    ],
)
def test_ends_across_the_change_to_quarter_hours(read, header, template, midnight, order):
    days = {"2025-09-30": 60, "2025-10-01": 15}
    lines = [line for day in days for line in periods("", template, day, days[day]).splitlines()[1:]]
    text = "\n".join([header, *lines[::order]]).replace(",00:00,", f",{midnight},")
    pd.testing.assert_frame_equal(read(text), read(*map(plainly, days, days.values())))


@pytest.mark.parametrize("header", ["Time (EET),Hours (CET),price", "time,hours,price"])
def test_spans_on_the_auctions_clock_do_not_turn_eastern_starts_into_ends(read, header):
    text = periods(header, "{e},{s:%H} - {e:%H},{n}", "2025-01-15")
    pd.testing.assert_frame_equal(read(text, **SOFIA), read(plainly("2025-01-15"), **SOFIA))


def test_files_of_which_only_one_shows_central_european_time_are_refused(read):
    texts = [periods("time,price", "{s},{n}", day) for day in ("2025-03-30", "2025-02-15")]
    with pytest.raises(InputError, match="does not show its clock"):
        read(*texts, **SOFIA)


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("Czech Republic 13.06.2025\nStand: 12.06.2025 13:05", None),
        ("Trading day,12.06.2025,Delivery day,13.06.2025", None),
        ("Prices 13.06.2025\nAuction: 12.06.2025", None),
        ("Trading day: 12.06.2025", "not said to be the day of delivery"),
        ("Delivery from: 13.06.2025\nTo: 15.06.2025", "names the days"),
        ("Mean prices 1-30 June 2025", "names the days"),
        ("Intraday results 13.06.2025", "not of the day-ahead auction"),
    ],
)
def test_a_titles_words_say_which_date_is_that_of_delivery(read, title, cause):
    text = f"{title}\nHour,Price\n1,0\n2,1\n3,2\nBase,1\nPeak 9-20,2"
    if cause:
        with pytest.raises(InputError, match=cause):
            read(text)
    else:
        assert read(text)["price"].to_dict() == {pd.Timestamp(2025, 6, 13, hour): hour for hour in range(3)}


@pytest.mark.parametrize(
    "second",
    [
        rows("time,actual load", "{t},9"),
        rows("Bidding zone: FR\ntime,price", "{t},9"),
        "Daily means\nday,price\n2024-06-01,9\n2024-06-02,9",
    ],
)
def test_a_table_that_the_market_cannot_use_costs_no_other(read, second):
    assert values(read(rows("time,price", "{t},{n}") + "\n" + second, zone="DE-LU")) == LOCAL


def test_a_next_page_keeps_the_clock_of_its_title(read):
    pages = [rows("Time zone: UTC\ntime,price", "{t},1"), rows("Page 2\ntime,price", "{t},2", start="2024-06-02")]
    assert list(read("\n".join(pages)).index.hour) == [2, 3, 4] * 2


@pytest.mark.parametrize(
    "text",
    [
        rows("time,country,elområde,price", "{t},Sweden,SE4,9", "{t},Sweden,SE3,{n}"),
        rows("time,Price Stockholm Sweden", "{t},{n}"),
        rows("time,price_1", "{t},{n}"),
    ],
)
def test_a_zones_own_prices_may_mention_its_country(read, text):
    assert values(read(text, zone="SE3")) == LOCAL


def test_of_an_hour_and_its_quarters_the_quarters_count(read):
    lines = [f"20251001,{n // 4 + 1},{n + 1},{n}" for n in range(96)]
    pd.testing.assert_frame_equal(read("\n".join(["Data,Ora,Periodo,Price", *lines])), read(plainly("2025-10-01", 15)))
