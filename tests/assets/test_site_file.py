"""Reading a site file, however it was saved."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from thief.assets.site_file import read_site
from thief.market.auction import real_periods
from thief.params import MarketParams
from thief.support.errors import InputError

BERLIN = MarketParams(timezone="Europe/Berlin", as_of="11:30")
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def site_on(content, day="2025-06-18", market=BERLIN, lead=1):
        (tmp_path / "site.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        site, day = read_site(tmp_path / "site.csv", market), date.fromisoformat(day)
        return site and site.during(real_periods(day, market)[0], market.resolution, lead)

    return site_on


@pytest.mark.parametrize(
    "content",
    [
        "time,max_charge_mw,min_soc\n2025-06-18 10:00,0.5,\n2025-06-18 13:00,,0.25\n",
        "\ufeffOur site\r\n\r\nTime;Max charge MW;min_soc;why\r\n"
        "18.06.2025 13:00;;25 %;reserve\r\n18.06.2025 10:00;0,5;;\r\n",
        "time\tmax_charge_mw\tmin_soc (%)\n2025-06-18T08:00Z\t0.5\t\n2025-06-18T11:00Z\t\t25\n".encode("utf-16"),
        ",date,hour,max_charge_mw,min_soc\n0,2025-06-18,11,0.5,\n1,2025-06-18,14,,0.25\n",
    ],
    ids=["plain", "a German spreadsheet", "UTC in UTF-16", "numbered hours"],
)
def test_a_row_holds_for_its_hour_and_an_empty_cell_is_no_limit(read, content):
    site = read(content)
    np.testing.assert_equal(site.max_charge_mw, [NAN] * 10 + [0.5] + [NAN] * 13)
    np.testing.assert_equal(site.min_soc, [NAN] * 12 + [0.25] * 2 + [NAN] * 10, "from 13:00 until 14:00")
    assert np.isnan(site.max_export_mw).all() and not site.generation_mw.any()


def test_an_hour_takes_its_quarters_strictest_limits_and_mean_generation(read):
    rows = "time,max_export_mw,min_soc,generation_mw\n2025-06-18 10:00,2,0.1,1\n2025-06-18 10:15,1,0.3,3\n"
    hours, quarters = read(rows), read(rows, market=BERLIN.model_copy(update={"resolution": 15}))
    assert [hours.max_export_mw[10], hours.min_soc[10], hours.generation_mw[10]] == [1, 0.3, 1]
    np.testing.assert_equal(quarters.max_export_mw[39:43], [NAN, 2, 1, NAN])


def test_times_are_local_and_a_date_is_a_whole_day(read):
    helsinki = MarketParams(timezone="Europe/Helsinki")
    site = read("time,max_charge_mw\n2025-06-18,0\n", market=helsinki)
    np.testing.assert_equal(site.max_charge_mw, [0] * 23 + [NAN])
    assert site.names[-1] == "2025-06-19 00:00"


def test_rows_of_different_lengths_leave_each_other_alone(read):
    rows = (
        "time,max_export_mw,generation_mw,max_charge_mw\n2025-06-18,1.5,,\n2025-06-18 14:00,,2,\n2025-06-18 14:30,,,0\n"
    )
    site = read(rows, market=BERLIN.model_copy(update={"resolution": 15}))
    assert (site.max_export_mw == 1.5).all() and site.generation_mw[55:61].tolist() == [0, 2, 2, 2, 2, 0]
    np.testing.assert_equal(site.max_charge_mw[56:61], [NAN, NAN, 0, 0, NAN])
    without_midnights_time = read("time,max_charge_mw\n2025-06-18,0\n2025-06-18 01:00,0.5\n")
    np.testing.assert_equal(without_midnights_time.max_charge_mw[:3], [0, 0.5, NAN])
    old, new = "2025-06-18 09:15,2025-06-16 08:00,1\n", "2025-06-18 09:00,2025-06-17 08:00,3\n"
    assert read(f"time,issued,generation_mw\n{old}{new}").generation_mw[9] == 3


def test_one_row_within_an_hour_leaves_the_other_hours_whole(read):
    rows = "time,max_discharge_mw\n" + "".join(
        f"2025-06-18 {time},0\n" for time in ("18:45", "19:00", "20:00", "21:00")
    )
    site = read(rows, market=BERLIN.model_copy(update={"resolution": 15}))
    np.testing.assert_equal(site.max_discharge_mw[74:89], [NAN, *[0] * 13, NAN])


def test_a_limit_from_midnight_holds_at_the_end_of_the_day_before(read):
    np.testing.assert_equal(read("time,min_soc\n2025-06-19 00:00,0.5\n").min_soc, [NAN] * 23 + [0.5])


def test_clock_changes(read):
    once, twice = (f"time,max_charge_mw\n2025-10-26 02:00,0.7\n{more}" for more in ("", "2025-10-26 02:00,0.2\n"))
    np.testing.assert_equal(read(once, "2025-10-26").max_charge_mw[1:5], [NAN, 0.7, 0.7, NAN])
    np.testing.assert_equal(read(twice, "2025-10-26").max_charge_mw[1:5], [NAN, 0.7, 0.2, NAN])
    spring = "time,max_charge_mw\n" + "".join(f"2025-03-30 {hour:02}:00,0\n" for hour in range(24))
    assert read(spring, "2025-03-30").max_charge_mw.tolist() == [0] * 23


def test_a_row_counts_only_once_it_is_issued(read):
    issues = {"2025-06-16 08:00": 1, "2025-06-17 08:00": 2, "2025-06-17 11:31": 3}
    rows = "time,issued,generation_mw\n" + "".join(f"2025-06-18 12:00,{at},{mw}\n" for at, mw in issues.items())
    assert [read(rows, lead=lead).generation_mw[12] for lead in (1, 2)] == [2, 1] and read(rows, lead=3) is None


def test_a_workbook_reads_alike_and_a_bare_header_is_no_site(read, tmp_path):
    pd.DataFrame({"time": pd.to_datetime(["2025-06-18 00:00"]), "max_soc": [0.8]}).to_excel(tmp_path / "x.xlsx")
    assert read((tmp_path / "x.xlsx").read_bytes()).max_soc[0] == 0.8
    assert read("time,max_charge_mw,min_soc\n") is None


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("time,max_exprot_mw\n2025-06-18 10:00,1", "unknown column 'max_exprot_mw'.*max_export_mw"),
        ("time,min_soc (MWh)\n2025-06-18 10:00,1", "as in MWh. Give a share of the capacity"),
        ("time,min_soc (%)\n2025-06-18 10:00,0.25", "says percent, but its values look like shares"),
        ("time,max_soc,soc_min\n2025-06-18 10:00,1,25%", "unknown column 'soc_min'"),
        ("time,until,max_soc\n2025-06-18 10:00,17:00,1", "unknown column 'until'. A row has one time"),
        ("time,max_soc\n18.06.2025 09:00-17:00,1", "line 2, column 'time': .* is a span"),
        ("time,max_soc\n2025-06-18 09:00 - 2025-06-18 17:00,1", "line 2, column 'time': .* is a span"),
        ("time,end,max_soc\n2025-06-18 10:00,2025-06-18 14:00,1", "unknown column 'end'"),
        ("time,min_soc\n2025-06-18 10:00,50", "line 2, column 'min_soc': '50' is not a share"),
        ("time,max_charge_mw\n2025-06-18 10:00,-1", "line 2, column 'max_charge_mw': '-1' is negative"),
        ("time,max_charge_mw\n2025-06-18 10:00,1\n2025-06-18 11:00,half", "line 3, column 'max_charge_mw'"),
        ("time,min_soc,max_soc\n2025-06-18 10:00,0.6,0.4", "line 2, column 'min_soc': '0.6' is above"),
        ("time,max_soc\n2025-06-18 10:00,1\n2025-06-18 10:00,0.5", "line 3, column 'time': .* has an earlier row"),
        ("time,max_soc\n2025-06-18 10:10,1", "line 2, column 'time': .* is not the start"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named_with_its_place(read, rows, words):
    with pytest.raises(InputError, match=f"site.csv.*{words}"):
        read(rows)
