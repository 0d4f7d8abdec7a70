"""A project's morning at the reserves' gates: from each market's early forecast to its batteries' offers."""

from dataclasses import dataclass
from pathlib import Path

from thief.artifacts.files import remove, write_whole
from thief.assets.battery import Battery
from thief.bidding.files.output import set_aside_earlier_day
from thief.bidding.offer_summary import FORMATS, OfferSummary, as_csv
from thief.bidding.offers import make_offers
from thief.bidding.summary import cautions
from thief.commands.daily import data_for, recorded_forecast
from thief.commands.desk import Desk
from thief.commands.fleet import file_of
from thief.commands.reserves import with_sold_reserve
from thief.data.sources.current import time_for_downloads
from thief.forecasting.day import next_day
from thief.forecasting.forecast import Forecast
from thief.forecasting.reserve_prices import how_to_add, reserve_prices_in
from thief.forecasting.settings import settings_in
from thief.market.data import MarketData
from thief.market.delivery import delivery_day
from thief.market.gate import tomorrow, too_late
from thief.market.reserve_zones import require_products
from thief.market.reserves import AUCTIONS, TITLES, Product, by_auction, morning_time
from thief.params import Params
from thief.record.carry import with_starting_charge
from thief.record.folders import Book, recorded_batteries, unless_it_cannot_be_recorded
from thief.record.forecasts import MORNING
from thief.record.reserves import OFFERS, Ledger
from thief.support.console import say
from thief.support.errors import InputError, choose


def set_aside_earlier_offers(path: Path) -> None:
    """First of all, so that no failure can leave an earlier day's offers to be sent again."""
    for file in (file_of(battery, path) for battery in ["", *recorded_batteries()]):
        if file.exists() and not file.is_file():
            raise InputError(f"--offers: {file} is not a file. Give the name of one, such as offers.csv.")
        set_aside_earlier_day(file)


@dataclass(frozen=True)
class _Morning:
    """One market's. params: with the morning's `as_of`. auction, file: as the options give them."""

    desk: Desk
    params: Params
    data: MarketData
    forecast: Forecast
    folder: Path | None
    auction: str | None
    file: Path | None

    def _auctions(self, battery: Battery, ledger: Ledger) -> list[str]:
        """Those to offer in now. Once all have closed, --awards is only entered, and anything else is a trial."""
        gates = {auction: products[0] for auction, products in by_auction(battery.settings.products).items()}
        still_open = [auction for auction, product in gates.items() if ledger.is_open(product)]
        if self.auction or still_open:
            return [self.auction or still_open[0]]
        is_only_entered = self.desk.options.awards and not too_late(ledger.market, ledger.day)
        return [] if is_only_entered else [auction for auction in gates if auction not in ledger.results]

    def _on_closed_gate(self, product: Product, ledger: Ledger) -> list[str]:
        if ledger.is_open(product):
            return []
        closed = f"The {TITLES[product.auction]} gate for {ledger.day} has closed, so these offers cannot be sent."
        if self.file and not self.desk.day:
            raise InputError(f"{ledger.book.market}: nothing is written. {closed} For a trial, add --date.")
        return [closed]

    def _at_gate(self, battery: Battery, ledger: Ledger, auction: str) -> list[str]:
        """Enter the auction's offers in the ledger, and give the warnings."""
        auctions, prices = by_auction(battery.settings.products), reserve_prices_in(self.data)
        later = list(auctions)[list(auctions).index(auction) + 1 :]
        to_come = [auction, *(name for name in later if name not in ledger.products)]
        battery, warnings = with_sold_reserve(battery, ledger, self.data, but_for=to_come)
        winning = {product: prices.scenarios(product, self.forecast) for name in to_come for product in auctions[name]}
        for product in auctions[auction]:
            if winning[product] is None:
                market = ledger.book.market
                cause = self.data.faults.get(auction) or how_to_add(market)
                raise InputError(f"{market}: no {product.marginal} in the year before {ledger.day}. {cause}")
            warnings += prices.on_their_age(product, ledger.day)
        ledger.offers[auction], on_the_offers = make_offers(self.forecast, battery, auction, winning)
        ledger.products[auction] = auctions[auction]
        return [*self._on_closed_gate(auctions[auction][0], ledger), *warnings, *on_the_offers]

    def _record_and_write(self, summary: OfferSummary, ledger: Ledger) -> None:
        """Offers are recorded before their file appears, and taken back if it cannot be written."""
        stored, basis = [], self.forecast.basis
        params = self.params.model_copy(update={"battery": summary.battery.settings})
        about = {"forecast": self.folder.name if self.folder else None, "simulated": basis.simulated}
        about["bid"] = str(summary.key["bid"])
        for auction in summary.auctions if self.desk.options.record else ():
            with unless_it_cannot_be_recorded("offer", "the day-ahead orders need --awards to keep to it"):
                stored.append(ledger.store(OFFERS, auction, params, **about))
        if self.file and summary.auctions:
            try:
                write_whole({(path := self.desk.fleet.file(ledger.book, self.file)): as_csv(summary)})
            except InputError:
                for folder in stored:
                    remove(folder)
                raise
            say(f"Wrote {path}")
        for folder in stored:
            say(f"Recorded in {folder}")

    def offer(self, battery: Battery) -> None:
        day, options, fleet = self.forecast.day, self.desk.options, self.desk.fleet
        ledger = self.desk.ledger(battery, day, self.params)
        battery = with_starting_charge(ledger.book, battery, self.params, self.data, day.date, None)
        auctions = self._auctions(battery, ledger)
        # These are offered anew. A result that the user has given stays.
        for auction in set(auctions) - set(ledger.results):
            ledger.products.pop(auction, None)
        warnings = [each for each in self.forecast.basis.warnings if each not in too_late(ledger.market, day.date)]
        warnings += battery.charge.warnings
        for auction in auctions:
            warnings += self._at_gate(battery, ledger, auction)
        holding, doubts = with_sold_reserve(battery, ledger, self.data, but_for=auctions)

        offers = [offer for auction in auctions for offer in ledger.offers[auction]]
        warnings = list(dict.fromkeys(warnings if auctions else doubts))
        summary = OfferSummary(self.forecast, holding, auctions, offers, warnings)
        self._record_and_write(summary, ledger)
        fleet.add_output(ledger.book, FORMATS[options.output](summary))
        for line in cautions(warnings, []) if options.quiet or options.output != "table" else ():
            fleet.say(ledger.book, line)


def _offer_in_market(desk: Desk, name: str, auction: str | None, file: Path | None, wait: float) -> bool:
    """Whether any of the market's batteries offers such reserve."""
    params = desk.params_of(name)
    market = params.market[name]
    # Offers need no second day, even where the battery's end is free.
    able = desk.batteries(params, delivery_day(name, market, desk.day or tomorrow(market)), horizon=2)
    batteries = []
    for battery in able:
        with desk.fleet.serving(Book(name, battery.name)):
            require_products(battery.settings.products, name, market, battery.name)
            if any(auction in (None, product.auction) for product in battery.settings.products):
                batteries.append(battery)
    if not batteries:
        return False

    products = [product for battery in able for product in battery.settings.products]
    market = market.model_copy(update={"as_of": morning_time(products)})
    params = params.model_copy(update={"market": params.market | {name: market}})
    settings = settings_in(params, days=1, band_days=0)
    data = data_for(params, settings, desk.day, min(time_for_downloads(market, wait, each.gate) for each in products))
    day = desk.day or next_day(name, market, data)
    forecast, folder = recorded_forecast(data, settings, day, params, desk.options.record, MORNING)
    morning = _Morning(desk, params, data, forecast, folder, auction, file)
    for battery in batteries:
        with desk.fleet.serving(Book(name, battery.name)):
            morning.offer(battery)
    return True


def offer_reserve(desk: Desk, auction: str | None, file: Path | None, wait: float) -> None:
    """For each battery that has `reserves`. The others are passed over, unless they are all."""
    if auction:
        choose(dict.fromkeys(AUCTIONS), auction := auction.lower(), "--product")
    has_offered = False
    for name in desk.fleet.markets:
        with desk.fleet.serving(Book(name)):
            has_offered |= _offer_in_market(desk, name, auction, file, wait)
    if not has_offered and not desk.fleet.failures:
        raise InputError(
            f"battery.reserves: no battery offers {TITLES[auction] if auction else 'reserve'}. Set it to "
            f"{{{auction or AUCTIONS[0]}: {{}}}} in params.yaml, as docs/reserves.md says."
        )
