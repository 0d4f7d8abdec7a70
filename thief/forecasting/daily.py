"""The daily forecast: from a market's data to what is known of one day, and from that to its `Forecast`."""

import hashlib
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from thief.forecasting.day import on_resolution
from thief.forecasting.earlier import OWN, EarlierForecasts, curve_and_earlier, scenarios_around
from thief.forecasting.forecast import Basis, Forecast, band, delivered, spread_outlook
from thief.forecasting.scenarios import MIN_DAYS
from thief.forecasting.settings import ForecastSettings
from thief.forecasting.warnings import far_outside_window, on_inputs, on_wild_errors
from thief.known.checks import naming_rejections, rejections_between
from thief.known.day import KnownDay, check_required, known_day
from thief.known.panel import Panel
from thief.market.columns import EARLY, PRICE, split_key
from thief.market.data import MarketData
from thief.market.delivery import delivery_day
from thief.market.gate import auction_time, too_late
from thief.support.arrays import Array


def known_for(data: MarketData, settings: ForecastSettings, day: date) -> KnownDay:
    """What the forecast for a day may use of the data. It is an error if that lacks a required input."""
    name, market = settings.name, settings.market
    known = known_day(
        name,
        market,
        data,
        day,
        settings.window,
        settings.without,
        replay_days=settings.band_days,
        moment=auction_time(market),
        days=settings.horizon,
    )
    with naming_rejections(data, day - timedelta(known.panel.days_since_prices), day):
        check_required(name, market, data, known, settings.require)
    return known


def pooling_key(data: MarketData, known: KnownDay, settings: ForecastSettings) -> str:
    """The same for forecasts whose errors are alike. One that lacks an input, or has late prices, has larger ones."""
    market, panel = settings.market, known.panel
    method = settings.model, settings.variant.hierarchy, settings.variant.covariance, settings.variant.method
    inputs = sorted(known.used), sorted(panel.estimated), panel.price_delay, settings.window
    prices = market.zone, market.timezone, market.resolution, market.as_of, data.currency, data.simulated
    return hashlib.sha256(repr([method, inputs, prices]).encode()).hexdigest()[:16]


def _basis(data: MarketData, known: KnownDay, settings: ForecastSettings) -> Basis:
    market, model, day = settings.market, settings.model, known.panel.last_day
    models = [model, *model.mixed_in.values()]
    unread = [] if any(each.reads_early_price for each in models) or EARLY in market.extra else [EARLY]
    unread += [] if any(each.reads_neighbours for each in models) else market.neighbours
    lacking = known.lacking.items()
    causes = {key: why for key, why in lacking if key in settings.without or split_key(key)[0] not in unread}
    warnings = too_late(market, day) + on_inputs(known, causes, is_open=not too_late(market, day))
    warnings += [note for note in rejections_between(data, day, date.max, PRICE) if note not in warnings]
    return Basis(
        model=settings.model_name,
        hierarchy=settings.hierarchy,
        as_of=market.as_of,
        inputs=[column for column in known.used if column not in unread],
        causes=causes,
        warnings=warnings,
        notes=on_resolution(market, known.panel),
        data_notes=known.notes,
        source=data.source,
        simulated=data.simulated,
    )


def _mean_width(scenarios: Array) -> float:
    limits = band(scenarios)
    return float(np.mean(limits["high"] - limits["low"]))


def _on_the_models(settings: ForecastSettings, earlier: EarlierForecasts) -> tuple[list[str], list[str]]:
    """A warning for each member that the mix lacks, and notes on its shares and on pretrained weights."""
    warnings = [f"The forecast goes without {name}: {cause}" for name, cause in earlier.lacking.items()]
    models = {OWN: settings.model} | settings.model.mixed_in
    shares = [f"{weight:.0%} {name or settings.model_name}" for name, weight in earlier.weights.items()]
    notes = [f"The mix is {', '.join(shares)}."] if shares[1:] else []
    revisions = {name or settings.model_name: models[name].revision() for name in earlier.weights}
    return warnings, notes + [f"{name} has the weights {revision}." for name, revision in revisions.items() if revision]


def _further_day(
    panel: Panel, window: int, settings: ForecastSettings, first: Forecast, kept: EarlierForecasts
) -> tuple[Forecast, EarlierForecasts]:
    """A later day's prices and band, from a model of its own lead, and that lead's forecasts to keep."""
    band_days = 0 if first.scenarios is None else settings.band_days
    model = settings.model.at_lead(panel.lead)
    curve, earlier = curve_and_earlier(model, panel, window, settings.chain, band_days, kept)
    scenarios = scenarios_around(curve, earlier, panel.lead) if band_days else None
    if first.scenarios is not None and scenarios is not None:
        # A few weeks of errors can make a later day look surer than the first, which it is not.
        scenarios = curve + (scenarios - curve) * max(_mean_width(first.scenarios) / (_mean_width(scenarios) + 1e-9), 1)
    day = delivery_day(settings.name, settings.market, panel.last_day, first.day.currency)
    forecast = delivered(day, curve, scenarios)
    return replace(forecast, band=band(forecast.scenarios)), earlier


def make_forecast(
    data: MarketData, known: KnownDay, settings: ForecastSettings, kept: EarlierForecasts | None = None
) -> tuple[Forecast, EarlierForecasts]:
    """The forecast, and the earlier ones to keep for the next. kept: those of the last run, if its key is the same."""
    panel, key = known.panel, pooling_key(data, known, settings)
    if kept is None or kept.key != key:
        kept = EarlierForecasts(key)
    curve, earlier = curve_and_earlier(settings.model, panel, known.window, settings.chain, settings.band_days, kept)
    scenarios = scenarios_around(curve, earlier) if settings.band_days else None

    basis = _basis(data, known, settings)
    wild = [] if scenarios is None else on_wild_errors(earlier.errors, settings.name, settings.market)
    lacking, notes = _on_the_models(settings, earlier)
    warnings = [*basis.warnings, *lacking, *far_outside_window(curve, panel), *wild]
    basis = replace(basis, warnings=warnings, notes=[*basis.notes, *notes])
    if settings.band_days and scenarios is None:
        note = (
            f"No bands: they need forecast errors from {MIN_DAYS} days. Ask for more band days, which can use at most "
            "half the training window."
        )
        basis = replace(basis, notes=[*basis.notes, note])
    day = delivery_day(settings.name, settings.market, panel.last_day, data.currency)
    first = delivered(day, curve, scenarios)
    spreads = spread_outlook(day.limits.clip(curve), None if scenarios is None else day.limits.clip(scenarios))
    further, by_lead = [], dict(kept.further)
    for later in known.further:
        its_kept = by_lead.get(later.lead, EarlierForecasts())
        forecast, by_lead[later.lead] = _further_day(later, known.window, settings, first, its_kept)
        further.append(forecast)
    made = replace(first, band=band(first.scenarios), further=further, spreads=spreads, basis=basis)
    return made, replace(earlier, further=by_lead)
