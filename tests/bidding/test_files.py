"""The order file, and Nord Pool's replies and requests."""

import io
import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.bidding.nord_pool import auction_reply
from tests.literal import LIMITS
from thief.auction.orders import Order
from thief.bidding.files.nord_pool import read_auction, requests_for
from thief.bidding.files.order_file import order_file, order_table
from thief.bidding.files.order_reader import read_order_file
from thief.market.auction import real_periods
from thief.params import MarketParams
from thief.support.errors import InputError

MARKET = MarketParams(timezone="Europe/Helsinki", zone="FI")
AUTUMN = date(2025, 10, 26)
TIMES = real_periods(AUTUMN, MARKET)[0]
ORDERS = [
    Order("a", "buy", 2, (1.0, 0.5), 4000, group="night"),
    Order("b", "buy", 3, (1.5,), 3999.25, group="night"),
    Order("plain", "sell", 8, (1.3,), -500),
    Order("c", "buy", 10, (0.4, 0.4), -470.55, group="noon"),
    Order("d", "sell", 13, (0.7,), -500, parent="c"),
    Order("e", "buy", 20, (0.2,), 60, loop="f"),
    Order("f", "sell", 24, (0.1,), 140.5, loop="e"),
]
TEXT = order_file(order_table(ORDERS, TIMES), {})


@pytest.fixture
def saved(tmp_path):
    def save(content, name="orders.csv"):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def as_workbook(text):
    pd.read_csv(io.StringIO(text)).to_excel(workbook := io.BytesIO(), index=False)
    return workbook.getvalue()


def test_the_file_has_a_row_for_each_period_of_each_order():
    assert TEXT.splitlines()[:3] == [
        "order,group,loop,parent,side,start,end,volume_mw,limit_price",
        "a,night,,,buy,2025-10-26T03:00+03:00,2025-10-26T03:00+02:00,1.0,4000.00",
        "a,night,,,buy,2025-10-26T03:00+02:00,2025-10-26T04:00+02:00,0.5,4000.00",
    ]


@pytest.mark.parametrize(
    "resaved",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: (
            "Orders of the desk\n\n" + text.replace("volume_mw,limit_price", "Volume (MW),Limit price [€/MWh]")
        ),
        lambda text: "\n".join([text.splitlines()[0], *text.splitlines()[:0:-1]]).replace(",buy,", ", BUY ,"),
        lambda text: text.replace("2025-10-27T00:00+02:00", "2025-10-26 24:00"),
        lambda text: text.replace("\n", "\n,,,,,,,MW,EUR/MWh\n", 1) + "Total,,,,,,,6.1,\n",
        as_workbook,
    ],
)
def test_it_reads_back_however_it_was_saved(saved, resaved):
    file = read_order_file(saved(resaved(TEXT)), MARKET)
    assert (set(file.orders), file.day, file.resolution) == (set(ORDERS), AUTUMN, 60)


def test_a_file_without_orders(saved):
    assert read_order_file(saved(order_file(order_table([], TIMES), {})), MARKET) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (TEXT, "", ": empty"),
        ("limit_price", "price", "line 1: the header has no column limit_price"),
        ("group", "exclusive_group", "line 1: the header has no column group"),
        ("volume_mw", "volume (kW)", "line 1: the header has no column volume_mw"),
        ("plain,,,,sell", "plain,,,,hold", "line 5, column 'side': 'hold' is neither buy nor sell"),
        ("plain,", ",", "line 5, column 'order': an empty cell names no order"),
        ("1.3,", "-1.3,", "line 5, column 'volume_mw': '-1.3' is not positive"),
        ("1.3,", "1.35,", "line 5, column 'volume_mw': '1.35' is not in ticks of 0.1"),
        ("1.3,", "much,", "line 5, column 'volume_mw': cannot read 'much' as a number"),
        ("1.3,", "1,3,", "line 5: 10 cells under 9 names"),
        ("3999.25", "3999.255", "line 4, column 'limit_price': '3999.255' is not in ticks of 0.01"),
        (",140.50\n", "", "line 10, column 'limit_price': an empty cell is not a number"),
        ("3999.25", "4000.01", "line 4: order 'b' has the limit 4000.01, outside the auction's -500 to 4000"),
        ("0.5,4000.00", "0.5,70", "line 3, column 'limit_price': '70' differs from the order's first row"),
        ("a,night,,,buy", "a,night,,,sell", "line 3, column 'side': 'buy' differs"),
        ("T11:00+02:00,2025-10-26T12:00", "T12:00+02:00,2025-10-26T13:00", "line 7, column 'start': .* follows a gap"),
        ("T11:00+02:00,2025-10-26T12:00", "T10:00+02:00,2025-10-26T11:00", "line 7, .* is in its order twice"),
        ("T08:00+02:00,2025-10-26T09:00", "T08:00+02:00,2025-10-26T10:00", "line 5, column 'end': .* not 15 or 60"),
        ("T08:00+02:00,2025-10-26T09:00", "T08:00+02:00,2025-10-26T08:15", "line 5, .* as in the other rows"),
        (
            "26T08:00+02:00,2025-10-26",
            "27T08:00+02:00,2025-10-27",
            "line 5, .* not the start of a period of the auction for 2025-10-26",
        ),
        ("T03:00+03:00", "T03:00", "line 2, column 'start': .* Add its UTC offset"),
        ("2025-10-26T08:00+02:00", "soon", "line 5, column 'start': cannot read 'soon' as a date"),
        ("d,,,c", "d,,,z", "line 8: order 'd' has the parent 'z', which is not in the file"),
        ("d,,,c", "d,,,d", "line 8: order 'd' has a parent that is itself a child"),
        ("d,,,c", "d,noon,,c", "line 8: order 'd' has more than one of group, loop and parent"),
        ("f,,e,", "f,,,", "line 9: order 'e' is in no loop pair"),
    ],
)
def test_a_malformed_file_gets_one_error_with_its_place(saved, old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=rf"orders\.csv.*{message}"):
        read_order_file(saved(TEXT.replace(old, new, 1)), MARKET).check_limits(LIMITS)


def test_damage_at_random_is_read_or_refused(saved):
    rng = np.random.default_rng(0)
    for _ in range(100):
        at = rng.integers(len(TEXT))
        damaged = (
            TEXT[:at] + rng.choice(["", ",", "\n", "9", '"', "-", "e9"]) + TEXT[at + rng.choice([0, 1, 30, 999]) :]
        )
        try:
            file = read_order_file(saved(damaged), MARKET)
        except InputError as error:
            assert "orders.csv" in str(error) and "\n" not in str(error)
        else:
            assert file is None or all(min(order.volumes_mw) > 0 and order.first >= 0 for order in file.orders)


def requests(path, times=TIMES, currency="EUR", orders=ORDERS, **choices):
    auction = read_auction(path, **{"portfolio": None, "area": None, "zone": "FI"} | choices)
    return requests_for(orders, times, currency, auction)


@pytest.mark.parametrize("by_area", [True, False])
def test_nord_pools_request_bodies(saved, by_area):
    curves, group, linked, loop = requests(saved(auction_reply(TIMES, by_area=by_area)))
    head = {"auctionId": "DA-20251026", "portfolio": "Battery", "areaCode": "FI"}
    points = [{"price": -500, "volume": -1.3}, {"price": 4000, "volume": -1.3}]
    assert curves == {
        "path": "/curveorders",
        "body": head | {"curves": [{"contractId": "FI-8", "curvePoints": points}]},
    }
    assert [request["path"] for request in (group, linked, loop)] == ["/blockorders", "/linkedegorders", "/blockorders"]
    assert group["body"]["blocks"][0] == {
        "name": "a",
        "price": 4000,
        "minimumAcceptanceRatio": 1,
        "linkedTo": None,
        "exclusiveGroup": "night",
        "isSpreadBlock": False,
        "periods": [{"contractId": "FI-2", "volume": 1.0}, {"contractId": "FI-3", "volume": 0.5}],
    }
    links = [
        (
            block["name"],
            block["exclusiveGroup"],
            block["linkedTo"],
            block["isSpreadBlock"],
            block["periods"][0]["volume"],
        )
        for block in linked["body"]["blocks"] + loop["body"]["blocks"]
    ]
    assert links == [
        ("c", "noon", None, False, 0.4),
        ("d", "noon", "c", False, -0.7),
        ("e", None, "f", True, 0.2),
        ("f", None, "e", True, -0.1),
    ]


def test_a_parent_outside_a_group_is_sent_with_its_child(saved):
    pair = [Order("p", "buy", 2, (1.0,), 40), Order("q", "sell", 9, (0.9,), 60, parent="p")]
    (request,) = requests(saved(auction_reply(TIMES)), orders=pair)
    links = [(block["name"], block["linkedTo"], block["exclusiveGroup"]) for block in request["body"]["blocks"]]
    assert (request["path"], links) == ("/blockorders", [("p", None, None), ("q", "p", None)])


def test_a_periods_plain_orders_are_one_curve_that_keeps_their_limits(saved):
    orders = [Order("x", "buy", 5, (0.1,), 4000), Order("y", "buy", 5, (0.2,), 30), Order("z", "sell", 5, (1.0,), 90.1)]
    (request,) = requests(saved(auction_reply(TIMES)), orders=orders)
    (curve,) = request["body"]["curves"]
    points = [(point["price"], point["volume"]) for point in curve["curvePoints"]]
    assert points == [(-500, 0.3), (30, 0.3), (30.01, 0.1), (90.09, 0.1), (90.1, -0.9), (4000, -0.9)]


def offering(*names):
    return auction_reply(TIMES) | {"availableOrderTypes": [{"id": n, "name": name} for n, name in enumerate(names)]}


def with_curve_limits(least, most):
    area = {"code": "FI", "curveMinVolumeLimit": least, "curveMaxVolumeLimit": most}
    return auction_reply(TIMES) | {"portfolios": [{"name": "Battery", "areas": [area]}]}


@pytest.mark.parametrize(
    "reply",
    [
        offering("Curve"),
        auction_reply(TIMES) | {"state": 0, "availableOrderTypes": None},
        auction_reply(TIMES) | {"portfolios": [{"name": "Battery", "areas": None}]},
        with_curve_limits(-1.3, 0),
        with_curve_limits(0.1, 1.3),
        with_curve_limits(0, 0),
    ],
)
def test_replies_that_take_a_plain_sale(saved, reply):
    assert [request["path"] for request in requests(saved(reply), orders=ORDERS[2:3])] == ["/curveorders"]


def test_an_hour_is_bid_in_each_of_its_quarter_hour_contracts(saved):
    quarters = pd.date_range(TIMES[0], periods=100, freq="15min")
    block = requests(saved(auction_reply(quarters)))[1]["body"]["blocks"][1]
    assert block["periods"] == [{"contractId": f"FI-{n}", "volume": 1.5} for n in range(12, 16)]
    with pytest.raises(InputError, match="add --resolution 60"):
        requests(saved(auction_reply(TIMES)), quarters)


@pytest.mark.parametrize(
    ("reply", "options", "message"),
    [
        (
            auction_reply(TIMES - pd.Timedelta(days=1)),
            {},
            "for delivery on 2025-10-25, but the orders are for 2025-10-26",
        ),
        (auction_reply(TIMES[:24]), {}, "no contracts that make up the period from 2025-10-27T00:00+02:00"),
        (auction_reply(TIMES) | {"state": "Closed"}, {}, "state is 'Closed', so it takes no orders"),
        (auction_reply(TIMES) | {"state": "ResultsPublished"}, {}, "state is 'ResultsPublished'"),
        (auction_reply(TIMES) | {"state": 3}, {}, "state is 'Cancelled'"),
        (offering("Curve"), {}, "lists only Curve, but the order 'a' is a block"),
        (offering("Block"), {}, "lists only Block, but the order 'plain' is a curve"),
        (with_curve_limits(-1, 5), {}, "curves of -1 to 5 MW in FI, but FI-8 needs -1.3 MW"),
        (with_curve_limits(0, 1), {}, "curves of 0 to 1 MW"),
        (auction_reply(TIMES), {"zone": "DE-LU"}, "--area: needed, as"),
        (auction_reply(TIMES), {"portfolio": "Batery"}, "Did you mean 'Battery'?"),
        (auction_reply(TIMES), {"currency": "SEK"}, "bids in EUR, but the market's prices are in SEK"),
        (auction_reply(TIMES) | {"contracts": [{"id": "1"}]}, {}, "deliveryStart is missing"),
        ('{"id": "Ø"}'.encode("cp1252"), {}, "not in UTF-8"),
        (json.dumps(auction_reply(TIMES))[:200], {}, "line 1: not valid JSON"),
    ],
)
def test_a_reply_that_does_not_fit(saved, reply, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        requests(saved(reply), **options)
