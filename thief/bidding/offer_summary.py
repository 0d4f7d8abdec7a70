"""A morning's offers as a person or a program sees them."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from thief.artifacts.keys import Key, output_key
from thief.assets.battery import Battery
from thief.bidding.files.offer_file import offer_table
from thief.bidding.formats import aligned, labelled_csv
from thief.bidding.offers import Offer
from thief.bidding.summary import award_rows, cautions, method_in_words, reserve_in_words
from thief.forecasting.forecast import Forecast
from thief.market.data import market_label
from thief.market.reserves import LEFT_OUT, TITLES
from thief.support import now


@dataclass(frozen=True)
class OfferSummary:
    """auctions: those that are offered in. battery: with the awards of the others, which these offers keep to."""

    forecast: Forecast
    battery: Battery
    auctions: Sequence[str]
    offers: Sequence[Offer]
    warnings: Sequence[str]
    issued: datetime = field(default_factory=lambda: now.now())

    @property
    def key(self) -> Key:
        """The same offers for the same battery and day have the same id."""
        day, name = self.forecast.day, self.battery.name
        rows = offer_table(self.offers, day)[["block", "mw", "price"]].to_csv(lineterminator="\n")
        offer_id = hashlib.sha256(f"{day.market} {name} {day.date} {rows}".encode()).hexdigest()[:8]
        return output_key(day.market, name, offer_id, self.forecast.basis.model, self.issued)


def as_table(summary: OfferSummary) -> str:
    day, basis = summary.forecast.day, summary.forecast.basis
    market = market_label(day.market, day.currency, simulated=basis.simulated, battery=summary.battery.name)
    heading = [f"{market}, {day.date:%A %Y-%m-%d}: {method_in_words(basis)}", *cautions(summary.warnings, [])]
    parts = ["\n".join([*heading, *reserve_in_words(summary.battery.awards, day)])]
    for auction in summary.auctions:
        offers = [offer for offer in summary.offers if offer.block.product.auction == auction]
        if not offers:
            parts.append(f"There is no offer of {TITLES[auction]}.")
            continue
        product, table = offers[0].block.product, offer_table(offers, day)
        terms = f"paid {product.pricing.replace('_', ' ')} in {table['unit'].iloc[0]}, for the gate at {product.gate}"
        table["chance"] = table["chance"].map("{:.0%}".format)
        shown = table.drop(columns=["date", "product", "start", "end", "unit"])
        parts.append(f"Offers of {TITLES[auction]}, {terms}:\n{aligned(shown)}")
    return "\n\n".join([*parts, LEFT_OUT]) + "\n"


def as_csv(summary: OfferSummary) -> str:
    day, simulated = summary.forecast.day, summary.forecast.basis.simulated
    return labelled_csv(offer_table(summary.offers, day), day.currency, summary.key, simulated=simulated)


def as_json(summary: OfferSummary) -> str:
    day, basis = summary.forecast.day, summary.forecast.basis
    content = {
        **summary.key,
        "date": str(day.date),
        **{key: getattr(basis, key) for key in ("hierarchy", "as_of", "inputs", "simulated")},
        "currency": day.currency,
        "auctions": list(summary.auctions),
        "offers": offer_table(summary.offers, day).to_dict("records"),
        "reserves": award_rows(summary.battery.awards, day),
        "warnings": list(summary.warnings),
        "notes": [LEFT_OUT],
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[OfferSummary], str]] = {"table": as_table, "csv": as_csv, "json": as_json}
