"""Kinds of files that people bring, written small."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from openpyxl import Workbook
from typer.testing import CliRunner

from thief.commands.cli import app
from thief.support.errors import InputError


def rows(header, *templates, start="2024-06-01", hours=3, minutes=60):
    times = pd.date_range(start, periods=hours * 60 // minutes, freq=f"{minutes}min")
    return "\n".join([header, *(row.format(t=t, n=n) for row in templates for n, t in enumerate(times))])


def values(table, column="price"):
    return {f"{time:%H:%M}": value for time, value in table[column].dropna().items()}


WIDE = "date,currency," + ",".join(f"h{hour}" for hour in range(24))
LOCAL, FROM_UTC = {"00:00": 0, "01:00": 1, "02:00": 2}, {"02:00": 0, "03:00": 1, "04:00": 2}


@pytest.mark.parametrize(
    "text",
    [
        rows("time,Price (PLN/MWh)", "{t},{n}"),
        rows("time,SpotPricePLN", "{t},{n}"),
        rows("Prices in zł/MWh\ntime,price", "{t},{n}"),
        rows("MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|PL", "{t},{n},PLN"),
    ],
)
def test_one_other_currency_is_carried_and_a_second_refused(read, text):
    assert values(read(text)) == LOCAL and read.currency == "PLN" and "Prices are in PLN" in " ".join(read.account)
    with pytest.raises(InputError, match=r"ba\.csv: prices are in EUR from 2024-06-02, but in PLN"):
        read(text, rows("time,price [€/MWh]", "{t},{n}", start="2024-06-02"))
    with pytest.raises(InputError, match="`currency` is EUR"):
        read(text, currency="EUR")


def test_of_two_currencies_side_by_side_the_markets_is_read(read):
    text = rows("time,SpotPriceDKK,SpotPriceEUR", "{t},7{n},{n}")
    assert values(read(text)) == LOCAL and values(read(text, currency="DKK"))["01:00"] == 71


@pytest.mark.parametrize(
    ("header", "ours", "theirs"),
    [
        ("PriceArea", "DK1", "DK2"),
        ("country_code", "DK_1", "SE_3"),
        ("AreaCode", "10YDK-1--------W", "10YNL----------L"),
        ("Bidding zone", "Denmark 1", "France"),
    ],
)
def test_the_markets_rows_are_picked_and_others_refused(read, header, ours, theirs):
    text = rows(f"time,{header},price", f"{{t}},{theirs},9", f"{{t}},{ours},{{n}}")
    assert values(read(text, zone="DK-1")) == values(read(text.replace(header, "unique_id"), zone="DK-1")) == LOCAL
    with pytest.raises(InputError, match=f"holds {theirs}, not the zone DK-1"):
        read(rows(f"time,{header},price", f"{{t}},{theirs},9"), zone="DK-1")
    with pytest.raises(InputError, match="holds several zones"):
        read(text)


def test_a_country_stands_for_its_zone_and_a_place_of_ones_own_for_any(read):
    assert values(read(rows("time,country,price", "{t},France,9", "{t},Germany,{n}"), zone="DE-LU")) == LOCAL
    assert values(read(rows("time,area,price", "{t},North,{n}"), zone="DE-LU")) == LOCAL
    assert values(read(rows("time,Price SE4,Price SE3", "{t},9,{n}"), zone="SE3")) == LOCAL


NO_CLOCK = ["Last change 2024-02-01 10:00 UTC", "Prices in West Denmark", "Time zone: CET (UTC+1)"]
NO_CLOCK += ["(UTC+01:00) Amsterdam Berlin", "In local time (not UTC)", "Made 2024-02-01 10:00 (UTC)"]
LIBRARY = "DateTime\tResolutionCode\tAreaCode\tAreaTypeCode\tMapCode\t"


def test_the_file_library_is_in_utc_and_holds_two_auctions(read):
    hourly = rows(f"{LIBRARY}Price\tCurrency", "{t}\tPT60M\tx\tBZN\tDE_LU\t{n}\tEUR", "{t}\tPT60M\ty\tBZN\tFR\t9\tEUR")
    table = read(hourly + rows("", "{t}\tPT15M\tx\tBZN\tDE_LU\t50\tEUR", minutes=15), zone="DE-LU")
    assert values(table) == FROM_UTC and set(table["early_price"]) == {50}
    lines = ["{t}\tPT60M\tx\tBZN\tAT\t" + rest for rest in ("Day-ahead\t1\t{n}", "Day-ahead\t2\t50", "Intraday\t1\t7")]
    table = read(rows(f"{LIBRARY}ContractType\tSequence\tPrice[Currency/MWh]", *lines), zone="AT")
    assert values(table) == FROM_UTC and set(table["early_price"]) == {50}


def test_only_its_name_tells_a_library_forecast_from_a_measurement(read):
    text = rows(f"{LIBRARY}TotalLoadValue", "{t}\tPT60M\tx\tBZN\tDE_LU\t{n}", "{t}\tPT60M\tx\tCTY\tDE\t9")
    assert values(read(text, name="DayAheadTotalLoadForecast.csv", zone="DE-LU"), "load_forecast") == FROM_UTC
    with pytest.raises(InputError, match="leak"):
        read(text, name="ActualTotalLoad.csv", zone="DE-LU")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rows("All times in UTC\ntime,price", "{t},{n}"), FROM_UTC),
        (rows("Time zone: Atlantic/Reykjavik\ntime,price", "{t},{n}"), FROM_UTC),
        (rows("time,timezone,price", "{t},UTC,{n}"), FROM_UTC),
        (rows("Times in UTC and exported today\ntime,price", "{t},{n}"), FROM_UTC),
        (rows("Spot prices (UTC)\ntime,price", "{t},{n}"), FROM_UTC),
        *((rows(f"{title}\ntime,price", "{t},{n}"), LOCAL) for title in NO_CLOCK),
    ],
)
def test_a_clock_that_is_stated_elsewhere(read, text, expected):
    assert values(read(text)) == expected


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_year_with_a_few_wrong_offsets_keeps_its_wall_clock(read, minutes):
    times = pd.date_range("2015-02-27", "2015-11-02", freq=f"{minutes}min", tz="Europe/Berlin")
    right = "Date (GMT+1),Day Ahead Auction\n,Price\n" + "\n".join(f"{t.isoformat()},{n}" for n, t in enumerate(times))
    wrong = right.replace("03-01T00:00:00+01", "03-01T00:00:00+00").replace("10-25T02:00:00+02", "10-25T02:00:00+01")
    assert read(right).equals(read(wrong)) and "on 2 of the rows" in read.account[0]


def test_rows_in_utc_among_local_ones_are_taken_at_their_word(read):
    text = rows("time,price", "{t}+02:00,{n}", hours=20) + "\n2024-06-01 18:00Z,77"
    assert values(read(text))["20:00"] == 77


@pytest.mark.parametrize("header", ["price actual", "RealTimePrice"])
def test_an_actual_price_must_be_named(read, header):
    text = rows(f"time,{header}", "{t},{n}")
    with pytest.raises(InputError, match="need not be the day-ahead auction's"):
        read(text)
    assert values(read(text, columns={"price": header})) == LOCAL
    assert values(read(rows(f"time,{header},price day ahead", "{t},9,{n}"))) == LOCAL


@pytest.mark.parametrize(
    ("header", "day", "labels"),
    [
        ("Hours", "2023-10-29", [f"{h:02}\xa0-\xa0{(h + 1) % 24:02}" for h in [0, 1, 2, *range(2, 24)]]),
        ("Godzina", "2023-10-29", [1, 2, "2A", *range(3, 25)]),
        ("Hour", "2023-10-29", [1, 2, "3A", "3B", *range(4, 25)]),
        ("Godzina", "2023-03-26", [1, 2, *range(4, 25)]),
        ("Godzina", "2023-03-26", [1, *range(3, 25)]),
    ],
)
def test_the_hour_in_a_column_of_its_own(read, header, day, labels):
    text = f"Data;{header};price\n" + "\n".join(f"{day};{label};{n}" for n, label in enumerate(labels))
    expected = [0, 1, 2.5, *range(4, 25)] if len(labels) == 25 else [0, 1, 1.5, *range(2, 23)]
    assert list(read(text)["price"]) == expected
    with pytest.raises(InputError, match=f"all rows of {day} have the same time.*hour=HEADER"):
        read(text.replace(header, "slot"))
    assert list(read(text.replace(header, "slot"), columns={"hour": "slot"})["price"]) == expected


def test_kinds_in_rows_add_up_and_text_is_no_price(read):
    header = "HourDK;PriceArea;ForecastType;ForecastDayAhead;ForecastCurrent"
    text = rows(header, "{t};DK2;Onshore Wind;{n};9", "{t};DK2;Solar;10;9", "{t};DK1;Solar;500;9")
    assert list(read(text, zone="DK2")["res_forecast"]) == [10, 11, 12]
    assert values(read(text, zone="DK2", columns={"wind_onshore": "ForecastDayAhead"}), "res_forecast") == LOCAL
    with pytest.raises(InputError, match="leak"):
        read(text, zone="DK2", columns={"wind_onshore": "ForecastCurrent"})
    assert list(read(rows("time,price basis,load_forecast", "{t},firm,{n}"))) == ["load_forecast"]


def test_ingest_shows_an_extra_column_whose_header_has_a_unit(tmp_path):
    text = rows("latitude,utc_offset_seconds,timezone\n48.1,0,Europe/Berlin\n\ntime,temperature_2m (°C)", "{t},{n}")
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    command = ["ingest", str(tmp_path), "--timezone", "Europe/Berlin", "--extra", "temperature_2m"]
    assert CliRunner().invoke(app, command).stdout.splitlines()[:2] == ["time,temperature_2m", "2024-06-01 02:00,0"]


@pytest.mark.parametrize(
    "header",
    [
        "Price,Open,Adj Close,Close\nTicker,TTF=F,TTF=F,TTF=F\nDate,,,",
        "Ticker,TTF=F,TTF=F,TTF=F\nPrice,Open,Low,Close\nDate,,,",
    ],
)
def test_a_fuel_under_several_header_rows(read, header):
    assert list(read(f"{header}\n2024-01-02,1,2,30.5\n2024-01-03,1,2,31")["ttf"]) == [30.5, 31]


@pytest.mark.parametrize("units", [";;[€/MWh];[€/MWh]", "Datum von;Datum bis;€/MWh;€/MWh"])
def test_smard_with_its_units_in_a_second_row(read, units):
    header = f"Datum von;Datum bis;Frankreich;Deutschland/Luxemburg\n{units}"
    assert values(read(rows(header, "{t:%d.%m.%Y %H:%M};{t:%d.%m.%Y} 23:59;9,5;{n},00"), zone="DE-LU")) == LOCAL


def as_xls(cells):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for row, line in enumerate(cells):
        for column, cell in enumerate(line):
            sheet.write(row, column, cell)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_xlsx(cells):
    book = Workbook()
    for row in cells:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_ods(cells):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(f"<table:table-row>{''.join(map(cell.format, line))}</table:table-row>" for line in cells)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:spreadsheet><table:table table:name="a">{body}</table:table></office:spreadsheet>'
        )
    return saved.getvalue()


def as_html(cells):
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in line)}</tr>" for line in cells)
    return f"\n<html><body><table>{body.replace(' - ', '&nbsp;-&nbsp;')}</table></body></html>"


each_format = pytest.mark.parametrize("write", [as_xls, as_xlsx, as_ods, as_html])


@each_format
def test_nord_pools_table_is_central_european_in_any_format(read, write):
    cells = [["Elspot Prices in SEK/MWh"], ["Data was last updated 31-12-2019"], ["", "Hours", "SYS", "FI"]]
    cells += [["24-03-2018", f"0{n} - 0{n + 1}", "9,5", f"{n},00"] for n in range(3)]
    table = read(write(cells), name="a.xls", timezone="Europe/Helsinki", zone="FI")
    assert values(table) == {"01:00": 0, "02:00": 1, "03:00": 2} and read.currency == "SEK"


@pytest.mark.parametrize("dated_blocks", [False, True])
def test_entsoes_workbook_has_its_dates_above_the_rows(read, dated_blocks):
    heading = [["MTU", "BZN|NL"], ["", "Day-ahead Total Load Forecast", "Actual Total Load"], ["", "[MW]", "[MW]"]]
    cells, times = [["Total Load"], ["28.10.2023 00:00 - 31.10.2023 00:00 - CET/CEST"]], []
    for day in ("28.10.2023", "29.10.2023", "30.10.2023"):
        cells += [[day], *heading] if dated_blocks else [] if times else heading
        times += (hours := sorted([*range(24), *[2] * (day[:2] == "29")]))
        cells += [[f"{hour:02}:00 - {(hour + 1) % 24:02}:00", f"{day[:2]}{hour:02}", 1] for hour in hours]
    table = read(as_xlsx(cells), name="a.xlsx", zone="NL")
    assert len(table) == 72 and list(table["load_forecast"]) == list(100 * table.index.day + table.index.hour)
    with pytest.raises(InputError, match="not the zone BE"):
        read(as_xlsx(cells), name="a.xlsx", zone="BE")


def test_elias_workbook_says_in_its_name_what_is_forecast(read):
    cells = [["Region", "Belgium"], [], ["DateTime", "Most recent forecast [MW]", "Day-Ahead forecast [MW]"]]
    cells += [[f"21/06/2024 0{n}:00", 9, n] for n in range(3)]
    assert values(read(as_xls(cells), name="SolarForecast_2024.xls"), "res_forecast") == LOCAL


def test_a_late_part_is_zero_before_and_a_hole_stays(read):
    offshore = ["", "", 5, "", 5]
    text = "time,solar forecast,offshore forecast\n" + "\n".join(
        f"2024-06-01 0{n}:00,1,{v}" for n, v in enumerate(offshore)
    )
    assert values(read(text), "res_forecast") == {"00:00": 1, "01:00": 1, "02:00": 6, "04:00": 6}
    assert "wind_offshore starts on 2024-06-01, and counts as zero" in " ".join(read.account)
    total = rows("time,res_forecast", "{t},300", hours=2)
    np.testing.assert_array_equal(read(text, total)["res_forecast"], [300, 300, 6, 6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-06-01 00:00,1\n2024-06-01 01:00,2", "no header row above its dated rows"),
        ("when,price\nnoon,1\nlater,2", "no date in its first"),
        (rows("time,site,price", "{t},a,1", "{t},b,2", "{t},c,3"), "holds several series"),
        ("<!DOCTYPE html><html><body>Log in</body></html>", "a web page, not data"),
        (rows("time,price,unit,CurrencyCode", "{t},1,MWh,TRY") + "\n2024-06-02 00:00,1,MWh,EUR", "EUR from 2024-06-02"),
        (rows("time,price", "{t},£1") + "\n2024-06-02 00:00,€1", "EUR from 2024-06-02"),
        (f"{WIDE}\n2024-06-01,PLN{',1' * 24}\n2024-06-02,EUR{',1' * 24}", "EUR from 2024-06-02"),
        (rows("time,region,price", "{t},FR,1"), "not the zone NL"),
        (rows("time,price_FR", "{t},1"), "not the zone NL"),
        (rows("Bidding zone: FR\ntime,price", "{t},1"), "not the zone NL"),
        (rows("time,market,price", "{t},Intraday,1"), "not of the day-ahead auction"),
        (rows("time,type,forecast", "{t},Solar actual,1"), "leak"),
    ],
)
def test_a_refusal_names_its_own_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, zone="NL")


@pytest.mark.parametrize(
    "text",
    [
        rows("time,price,day type,Land", "{t},{n},windy,{n}"),
        rows("time,price,market", "{t},{n},day-ahead", "{t},9,intraday"),
        rows("time,price,unit", "{t},0.{n},ct/kWh"),
        f"{WIDE}\n2024-06-01,EUR,0,1,2{',' * 21}",
    ],
)
def test_further_columns_mislead_no_rule(read, text):
    assert values(read(text, zone="NL")) == pytest.approx(LOCAL)
