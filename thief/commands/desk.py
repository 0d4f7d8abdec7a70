"""What the daily commands share: from a market's forecast to each battery's files, output and record."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from thief.artifacts.files import remove
from thief.assets.battery import Battery, load_battery
from thief.assets.size import on_its_size
from thief.bidding.bid import check_battery, make_bid
from thief.bidding.files.nord_pool import Auction, read_auction
from thief.bidding.files.output import (
    SHEET,
    check_destination,
    order_files,
    set_aside_as,
    set_aside_earlier_day,
    write_orders,
)
from thief.bidding.formats import FORMATS, in_brief
from thief.bidding.summary import Summary, cautions
from thief.commands.fleet import Fleet, file_of, one_market
from thief.commands.reserves import take_awards, with_sold_reserve
from thief.forecasting.day import refuse_closed_day
from thief.forecasting.forecast import Forecast
from thief.known.availability import first_day_without_prices
from thief.market.columns import LOAD, PRICE
from thief.market.data import MarketData
from thief.market.delivery import DeliveryDay
from thief.params import Params, load_params
from thief.record.bids import store_bid
from thief.record.carry import with_starting_charge
from thief.record.folders import Book, recorded_batteries, unless_it_cannot_be_recorded
from thief.record.reserves import Ledger, read_ledger
from thief.support.console import say
from thief.support.errors import InputError, choose, parse_day


@dataclass(frozen=True)
class BidOptions:
    """The options of those commands, under their own names."""

    market: str | None
    battery: str | None
    day: str | None
    output: str
    picture: Path | None = None
    orders: Path | None = None
    auction: Path | None = None
    portfolio: str | None = None
    area: str | None = None
    start_soc: float | None = None
    site: Path | None = None
    record: bool = True
    quiet: bool = False
    details: bool = False
    awards: Path | None = None

    def check(self) -> None:
        choose(FORMATS, self.output, "--format")
        if self.picture:
            choose(dict.fromkeys([".png", ".svg", ".pdf"]), self.picture.suffix.lower(), "--picture's ending")
        if self.auction and not self.orders:
            raise InputError("--auction: needs --orders FILE, as the request bodies are written beside that file.")
        if (self.portfolio or self.area) and not self.auction:
            raise InputError("--portfolio and --area: need --auction FILE, as they choose from that reply.")


class Desk:
    """One run of such a command. day: the delivery day, if one is given. auction: Nord Pool's, if it is given."""

    def __init__(self, options: BidOptions, *, requires_prices: bool = False) -> None:
        self.options = options
        # Whether a bid depends on the run, so that a day which can no longer be bid on is an error.
        self.must_be_in_time = not options.day and (options.orders is not None or requires_prices)
        # First of all, so that no failure can leave them there. params.yaml may be what is broken.
        self._set_aside_earlier_orders(["", *([] if options.battery or options.market else recorded_batteries())])
        options.check()
        self.day = parse_day(options.day, "--date") if options.day else None
        self.params = load_params()
        self.fleet = Fleet(self.params, options.market, options.battery)
        if not self.fleet.is_single:
            self._set_aside_earlier_orders([book.battery for book in self.fleet.books])
        if options.orders and SHEET in self.params.batteries:
            raise InputError(f"batteries.{SHEET}: its order file would have the name of the orders' sheet. Rename it.")
        self.fleet.refuse_for_several(
            batteries={"--start-soc": options.start_soc, "--site": options.site, "--awards": options.awards},
            markets={"--auction": options.auction},
        )
        self.auction: Auction | None = None
        if options.auction and self.fleet.books:
            zone = self.params.market[self.fleet.markets[0]].zone
            self.auction = read_auction(options.auction, options.portfolio, options.area, zone)

    def _set_aside_earlier_orders(self, batteries: Sequence[str]) -> None:
        for battery in batteries if self.options.orders else []:
            assert self.options.orders
            check_destination(path := file_of(battery, self.options.orders))
            if not self.options.day:
                set_aside_earlier_day(path)

    def params_of(
        self, market: str, *, model: str | None = None, hierarchy: str | None = None, resolution: int | None = None
    ) -> Params:
        limits = self.auction.limits if self.auction else None
        return one_market(
            self.params, market, model=model, hierarchy=hierarchy, resolution=resolution, price_limits=limits
        )

    def batteries(self, params: Params, day: DeliveryDay, horizon: int) -> list[Battery]:
        """Those of a market that can bid from a forecast of so many days."""
        able, options = [], self.options
        for book in (book for book in self.fleet.books if book.market == day.market):
            with self.fleet.serving(book):
                settings, market = self.params.battery_named(book.battery), params.market[book.market]
                battery = load_battery(settings, market, book.battery, options.site).starting_at(options.start_soc)
                check_battery(battery, day, horizon, with_orders=options.orders is not None)
                able.append(battery)
        return able

    def ledger(self, battery: Battery, day: DeliveryDay, params: Params) -> Ledger:
        """Its reserve for the day, with any --awards. What was sold holds even if `reserves` is no longer set."""
        ledger = read_ledger(Book(day.market, battery.name), day.date, params.market[day.market])
        if self.options.awards:
            take_awards(self.options.awards, ledger, battery, day, params, self.options.record)
        return ledger

    def refuse_closed_day(self, params: Params, data: MarketData, day: date) -> None:
        if self.must_be_in_time:
            refuse_closed_day(params.markets[0], params.market[params.markets[0]], data, day)

    def bid(
        self, forecast: Forecast, folder: Path | None, batteries: Sequence[Battery], params: Params, data: MarketData
    ) -> None:
        """Bid for each battery. folder: the forecast's in the record. data: with the prices that are out."""
        options, name, day = self.options, forecast.day.market, forecast.day.date
        shared = cautions(forecast.basis.warnings, forecast.basis.notes)
        if options.output != "table" or options.quiet:
            for line in shared:
                self.fleet.say(Book(name), line)
        for battery in batteries:
            with self.fleet.serving(book := Book(name, battery.name)):
                orders = self.fleet.file(book, options.orders) if options.orders else None
                last_file = set_aside_as(orders.resolve()) if orders else None
                battery = with_starting_charge(book, battery, params, data, day, last_file)
                battery, warnings = with_sold_reserve(battery, self.ledger(battery, forecast.day, params), data)
                warnings += on_its_size(battery.settings.real, data.table.get(LOAD))
                bid = make_bid(forecast, battery, with_orders=orders is not None)
                summary = Summary(replace(bid, warnings=[*warnings, *bid.warnings]))
                # The auction may have closed meanwhile.
                self.refuse_closed_day(params, data, day)
                files = order_files(orders, summary.bid, summary.key, self.auction) if orders else {}
                self._draw(book, summary)
                with self._recorded(summary, folder, params, data):
                    if orders:
                        write_orders(orders, files)
                self._show(book, summary, list(files), shared)

    def _draw(self, book: Book, summary: Summary) -> None:
        if self.options.picture:
            from thief.bidding.picture import save_picture

            save_picture(summary, self.fleet.file(book, self.options.picture))

    @contextmanager
    def _recorded(self, summary: Summary, forecast: Path | None, params: Params, data: MarketData) -> Iterator[None]:
        """Record a bid before its files appear, and take that back if they cannot be written."""
        stored, day = None, summary.bid.forecast.day
        if self.options.record:
            is_priced = PRICE in data.table and day.date < first_day_without_prices(day.market, data)
            with unless_it_cannot_be_recorded("bid", "`thief track` will not know of it"):
                stored = store_bid(summary, params, forecast, is_priced=is_priced, dated=self.day is not None)
        try:
            yield
        except InputError:
            if stored:
                remove(stored)
            raise
        if stored:
            say(f"Recorded in {stored}")

    def _show(self, book: Book, summary: Summary, files: Sequence[Path], said: Sequence[str]) -> None:
        """The sentences that the output leaves out go to standard error."""
        output = self.options.output
        is_brief = output == "table" and not self.options.details
        self.fleet.add_output(book, in_brief(summary, files) if is_brief else FORMATS[output](summary))
        if output == "csv":
            lines = [summary.title, *summary.basis, summary.outlook, *summary.on_orders]
        else:
            lines = summary.cautions if output == "json" or self.options.quiet else []
        for line in lines:
            if line not in said:
                self.fleet.say(book, line)
