"""Any bytes give a table or one clear error, in little memory."""

import gzip
import io
import os
import random
import re
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from tests.data.providers.server import curve, document
from tests.data.readers.test_field import LIBRARY, as_html, as_ods, as_xls, as_xlsx, rows
from tests.data.readers.test_reader import WRITERS
from thief.assets.site_file import read_site
from thief.auction.orders import plain_orders
from thief.bidding.files.order_reader import read_order_file
from thief.data.providers import energy_charts, entsoe_curves, omie, open_meteo, smard
from thief.data.readers import inspect_files, read_weather
from thief.market.limits import PriceLimits
from thief.own.forecast_files import read_model_curves
from thief.params import MarketParams
from thief.settlement.results import read_result
from thief.support.errors import InputError

# Raise it for a longer search.
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 30))
MARKET = MarketParams(timezone="Europe/Berlin", zone="ES")
DAY = pd.Series(range(25), pd.date_range("2021-10-31", periods=25, freq="h", tz="Europe/Berlin"))
CELLS = [["Prices in EUR"], ["01.06.2024 00:00 - UTC"], ["MTU", "BZN|ES"], ["", "Day-ahead Price"], ["", "[EUR/MWh]"]]
CELLS += [[f"0{n}:00 - 0{n + 1}:00", n + 0.5] for n in range(4)]
TEXTS = {name: write(list(DAY.items())) for name, write in WRITERS.items()} | {
    "library": rows(f"{LIBRARY}Price\tCurrency", "{t}\tPT60M\tx\tBZN\tES\t{n}\tEUR", "{t}\tPT60M\ty\tBZN\tFR\t9\tEUR"),
    "kinds": rows("time;area;type;day-ahead forecast", "{t};ES;Onshore Wind;{n}", "{t};ES;Solar;1,5"),
    "hours": rows("Date,Hours,price,model", "{t:%d-%m-%Y},0{n} - 0{n},{n},a", "{t:%d-%m-%Y},0{n} - 0{n},{n},a"),
    "levels": "Price,Open,Close\nTicker,TTF=F,TTF=F\nDate,,\n2024-01-02,1,2\n2024-01-03,1,2",
    "weather": rows("latitude,longitude,utc_offset_seconds\n48.1,2,0\n\ntime,wind (m/s)", "{t},{n}"),
    "blocks": "\n".join(",".join(map(str, row)) for row in CELLS),
    "html": as_html(CELLS),
    "ends": rows("stamp,period,stamp_utc,price", "{t},23:45 - 00:00,{t},{n}", minutes=15, hours=1),
    "titled": "Results 01.06.2024\nZone,Hour,Price\n,,EUR/MWh\nES,1,5\nES,2,6\nES,3,7\nIndex\nBase,6",
    "stacked": rows("Prices\ntime,price", "{t},{n}") + "\n" + rows("Volumes\ntime,volume", "{t},{n}"),
    "issued": rows("time,issued,res_forecast", "{t},2024-05-31 08:00+02:00,{n}", "{t},2024-05-30,1{n}"),
}
ODD = [
    "",
    " ",
    "\n",
    ",",
    ";",
    "\t",
    '"',
    "-",
    ":",
    "0",
    "24",
    "99",
    "2A",
    "1e999",
    "nan",
    "²",
    "٣",
    "\0",
    "€",
    "<",
    "Z",
]
ODD += [
    "9" * 30,
    "+14:00",
    "-99:99",
    "1980",
    "2099",
    "UTC",
    "PLN",
    "price",
    "time",
    "2024-03-31 02:00",
    "25:61",
    "PT1M",
]


def mutated(text, rng):
    parts = re.findall(r"\w+|\W", text) if rng.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, span = min(rng.randrange(len(parts) + 1), rng.choice([40, 10_000])), rng.choice([0, 1, 1, 1, 3, 10_000])
        at = rng.randrange(at + 1) if rng.random() < 0.3 else at
        parts[at : at + span] = rng.choice(
            [[rng.choice(ODD)], [], parts[at : at + span] * 2, [rng.choice(parts or [""])]]
        )
    return "".join(parts).encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), errors="replace")


def damaged(data, rng):
    data = bytearray(data[: rng.choice([len(data), len(data), rng.randrange(len(data))])])
    for _ in range(rng.choice([1, 3, 20])):
        data[(at := rng.randrange(len(data) + 1)) : at + 1] = [rng.choice([0, 255, rng.randrange(256)])]
    return bytes(data)


def check(path, data, readers=(inspect_files,)):
    path.write_bytes(data)
    for reader in readers:
        try:
            reader(path if reader is read_model_curves else [path], MARKET)
        except InputError as error:
            assert path.name in str(error) and len(str(error)) < 2000, data
        except Exception as error:
            raise AssertionError(data) from error


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
def test_changed_text(tmp_path, name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        readers = inspect_files, rng.choice([read_weather, read_model_curves])
        check(tmp_path / "a.csv", mutated(TEXTS[name], rng), readers)


PERIODS = pd.date_range("2024-06-01", periods=24, freq="h", tz="Europe/Berlin")
TRADING = {
    "orders": (
        lambda path: read_order_file(path, MARKET),
        "order,group,loop,parent,side,start,end,volume_mw,limit_price\n"
        "a,G,,,buy,2024-06-01 01:00+02:00,2024-06-01 02:00+02:00,1,50\n"
        "a,G,,,buy,2024-06-01 02:00+02:00,2024-06-01 03:00+02:00,0.5,50\n"
        "b,,,a,sell,2024-06-01 19:00+02:00,2024-06-01 20:00+02:00,1,-500",
    ),
    "result": (
        lambda path: len(read_result(path, plain_orders(np.ones(24), PriceLimits(-500, 4000)), PERIODS)),
        f"order,accepted,date\n{plain_orders(np.ones(24), PriceLimits(-500, 4000))[0].name},yes,2024-06-01",
    ),
    "site": (
        lambda path: read_site(path, MARKET),
        rows("time,issued,max_charge_mw,min_soc,generation_mw", "{t},2024-05-31 08:00,0.{n},2{n}%,{n}")
        + "\n2024-06-02,2024-05-31 08:00,0,,",
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TRADING)
def test_changed_orders_results_and_sites(tmp_path, name):
    (reader, text), rng, path = TRADING[name], random.Random(name), tmp_path / "a.csv"
    path.write_text(text)
    assert reader(path)
    for _ in range(2 * ROUNDS):
        check(path, mutated(text, rng), [lambda paths, _: reader(paths[0])])


def zipped(data):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.csv"), data)
    return saved.getvalue()


BINARIES = {
    "xls": lambda: as_xls(CELLS),
    "xlsx": lambda: as_xlsx(CELLS),
    "ods": lambda: as_ods(CELLS),
    "parquet": lambda: DAY.to_frame("price").to_parquet(),
    "zip": lambda: zipped(TEXTS["own"]),
    "gzip": lambda: gzip.compress(TEXTS["own"].encode(), mtime=0),
    "noise": lambda: random.Random(0).randbytes(300),
}


@pytest.mark.parametrize("name", BINARIES)
def test_damaged_bytes(tmp_path, name):
    rng, data = random.Random(name), BINARIES[name]()
    for _ in range(ROUNDS // 3):
        check(tmp_path / "a.csv", damaged(data, rng))


@pytest.mark.parametrize(
    "text",
    [
        "time,price\n1980-01-01 00:00,1\n1980-01-01 01:00,1\n2099-12-31 23:00,1",
        "time,price\n" + "," * 200_000,
        "time," + "early " * 20_000 + "\n2024-06-01 00:00,1",
        "time,price\n2024-06-01 00:00," + "1," * 50_000,
        "time,price\n2024-06-01 00:00," + "1" * 100_000 + "x",
        "<html>" + "<table><tr><td colspan=999999>" * 5000,
        "<a>" * 100_000,
        TEXTS["xml"].replace("<end>2021", "<end>9999"),
    ],
    ids=range(8),
)
def test_small_files_that_ask_for_much(tmp_path, text):
    tracemalloc.start()
    try:
        check(tmp_path / "a.csv", text.encode())
        assert tracemalloc.get_traced_memory()[1] < 500e6
    finally:
        tracemalloc.stop()


def test_a_workbook_with_a_stray_cell_far_out(tmp_path):
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="too large"):
        inspect_files([tmp_path / "a.xlsx"], MARKET)


ANSWERS = {
    "entsoe": (lambda data: entsoe_curves.read_curves(data, "price"), document([curve(DAY[:4], 60)]).decode()),
    "smard": (smard._points, '{"series": [[1717192800000, 1.5], [1717196400000, null]]}'),
    "charts": (
        lambda data: energy_charts._answer(data, "price"),
        '{"unix_seconds": [1717192800, 1717196400], "price": [1.5, null]}',
    ),
    "omie": (omie._day_file, TEXTS["omie"] + "\n*"),
    "weather": (
        lambda data: open_meteo.read_run(data, ["a"]),
        '{"utc_offset_seconds": 0, "hourly": {"time": ["2024-06-01T00:00"], "wind_speed_100m": [1], '
        '"shortwave_radiation": [null], "temperature_2m": [2.5]}}',
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_providers_broken_answer_raises_only_what_is_retried(name):
    (parse, text), rng = ANSWERS[name], random.Random(name)
    assert len(parse(text.encode()))
    for _ in range(5 * ROUNDS):
        with suppress(ValueError):
            parse(mutated(text, rng))
