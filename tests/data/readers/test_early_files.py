import pandas as pd
import pytest

from thief.data.readers import read_files
from thief.params import MarketParams
from thief.support.errors import InputError

ENTSOE = "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)"
CHARTS = "Date (GMT+1),Day Ahead Auction (DE-LU),Day Ahead Auction EXAA (DE-LU),Day Ahead Auction EXAA (AT)"


def read(folder, *texts, extra=(), name="a", **market):
    paths = [folder / f"{name}{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return read_files(paths, MarketParams(**{"timezone": "Europe/Berlin", "zone": "DE-LU"} | market), extra=extra)


def first(data):
    return data.table.iloc[0].to_dict()


def rows(*values, minutes=60):
    times = pd.date_range("2024-06-01", periods=len(values), freq=f"{minutes}min")
    return "".join(f"\n{time},{value}" for time, value in zip(times, values, strict=True))


def sequence(number, *values, zone="DE-LU"):
    return rows(*(f"BZN|{zone},Sequence {number},{value}" for value in values), minutes=60 // len(values))


def document(*series, area="10Y1001A1001A82H"):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    body = "".join(
        f"<TimeSeries><in_Domain.mRID>{area}</in_Domain.mRID><{tag}>{number}</{tag}><Period><timeInterval>"
        "<start>2024-05-31T22:00Z</start><end>2024-05-31T23:00Z</end></timeInterval>"
        f"<resolution>PT{60 // len(values)}M</resolution>"
        + "".join(
            f"<Point><position>{n}</position><price.amount>{v}</price.amount></Point>" for n, v in enumerate(values, 1)
        )
        + "</Period></TimeSeries>"
        for number, values in series
    )
    return f"<Publication_MarketDocument><type>A44</type>{body}</Publication_MarketDocument>"


@pytest.mark.parametrize(
    "header", ["early_price", "Early price", "EarlyPrice", "price_early", "EXAA", "Preis EXAA [€/MWh]", "exaa_mwh_eur"]
)
def test_an_early_header_is_never_the_price(tmp_path, header):
    assert first(read(tmp_path, f"time,{header}" + rows(7))) == {"early_price": 7}
    assert first(read(tmp_path, f"time,{header},Spot price" + rows("7,9"))) == {"price": 9, "early_price": 7}


@pytest.mark.parametrize("header", ["EXAA volume", "EXAA (MWh)", "exaa_spread", "yearly price"])
def test_other_headers_are_not_early(tmp_path, header):
    assert first(read(tmp_path, f"time,price,{header}" + rows("9,7"))) == {"price": 9}


def test_it_is_scaled_as_a_price(tmp_path):
    assert first(read(tmp_path, "time,early_price (ct/kWh)" + rows(7))) == {"early_price": 70}
    text = "time,Vendor (EUR/MWh)" + rows(7, 7, 7, 7, minutes=15)
    assert first(read(tmp_path, text, columns={"early_price": "Vendor"})) == {"early_price": 7}


@pytest.mark.parametrize(("name", "named"), [("exaa_", {}), ("early_price_", {}), ("a", {"early_price": "a0.csv:*"})])
def test_a_table_with_one_row_a_day(tmp_path, name, named):
    text = f"date,{','.join(map(str, range(1, 25)))}\n2024-06-01" + ",7" * 24
    assert first(read(tmp_path, text, name=name, columns=named)) == {"early_price": 7}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ENTSOE + sequence(1, 9) + sequence(2, 1, 2, 3, 6), {"price": 9, "early_price": 3}),
        (ENTSOE + sequence(2, 1, 2, 3, 6), {"early_price": 3}),
        (ENTSOE + sequence(1, 9) + sequence(3, 1), {"price": 9}),
        ("MTU (CET/CEST),Day-ahead Price [EUR/MWh],BZN|DE-LU" + rows(1, 2, 3, 6, minutes=15), {"early_price": 3}),
        (document((1, [9]), (2, [1, 2, 3, 6])), {"price": 9, "early_price": 3}),
        (document((2, [3])), {"early_price": 3}),
        (document(("", [1, 2, 3, 6])), {"early_price": 3}),
        (CHARTS + rows("9,3,4"), {"price": 9, "early_price": 3}),
    ],
)
def test_exports(tmp_path, text, expected):
    assert first(read(tmp_path, text)) == expected


def test_another_zones_second_auction_is_not_exaa(tmp_path):
    assert first(read(tmp_path, ENTSOE + sequence(1, 9, zone="ES") + sequence(2, 3, zone="ES"), zone="ES")) == {
        "price": 9
    }
    assert first(read(tmp_path, document((1, [9]), (2, [3]), area="10YES-REE------0"), zone="ES")) == {"price": 9}


def test_the_users_names_go_first(tmp_path):
    assert first(read(tmp_path, "time,EXAA" + rows(7), columns={"price": "EXAA"})) == {"price": 7}
    assert first(read(tmp_path, ENTSOE + sequence(2, 7), columns={"price": "Day-ahead Price"})) == {"price": 7}
    both = ENTSOE + sequence(1, 9) + sequence(2, 7)
    assert first(read(tmp_path, both, columns={"early_price": "Day-ahead Price"})) == {"price": 9, "early_price": 7}


@pytest.mark.parametrize("name", ["early_price", "exaa"])
def test_it_may_still_be_an_extra_column(tmp_path, name):
    assert first(read(tmp_path, f"time,price,{name.upper()}" + rows("9,7"), extra=[name])) == {"price": 9, name: 7}


@pytest.mark.parametrize(
    "texts",
    [
        [document((1, [9]), (2, [3])), document((1, [9]), (2, [4]))],
        [document((1, [9]), (2, [3]), (2, [4]))],
        [document((1, [9]), (2, ["x"]))],
        [ENTSOE + sequence(1, 9) + sequence(2, "x")],
        [CHARTS + rows("9,x,4")],
        [CHARTS.replace("(AT)", "15 min (DE-LU)") + rows("9,3,4")],
        ["time,price,EXAA DE,EXAA AT" + rows("9,3,4")],
        ["time,price,EXAA" + rows("9,closed")],
    ],
)
def test_faulty_early_prices_beside_the_price_are_left_out_with_a_note(tmp_path, texts):
    data = read(tmp_path, *texts)
    assert first(data) == {"price": 9} and "left out" in data.notes[-1] and "a0.csv" in data.notes[-1]


def test_the_users_own_early_prices_outrank_an_exports_and_must_agree_among_themselves(tmp_path):
    own = "time,early_price" + rows(7)
    assert first(read(tmp_path, own, document((1, [9]), (2, [3])))) == {"price": 9, "early_price": 7}
    with pytest.raises(InputError, match="conflict: early_price"):
        read(tmp_path, own, "time,early_price" + rows(8))
