"""A bid as a person sees it: its tables, its figures, and the sentences on them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from thief.artifacts.keys import output_key
from thief.assets.reserves import Award, lacks_at_midnight
from thief.bidding.bid import Bid
from thief.bidding.outlook import chances_of, has_blocks, orders_outlook, profit_outlook, trades_of
from thief.forecasting.forecast import Basis
from thief.market.data import market_label
from thief.market.delivery import DeliveryDay
from thief.params import OrderParams
from thief.support import now

_FLOWS, _GENERATION = ["charge_mw", "discharge_mw", "stored_mwh"], ["generation_mw", "curtailed_mw", "export_mw"]
_COLUMNS = ["forecast", *_FLOWS, "low", "high", *_GENERATION]
# A share of the capacity.
_REST_WORTH_A_NOTE = 0.005


def cautions(warnings: Sequence[str], notes: Sequence[str]) -> list[str]:
    return [*(f"Warning: {warning}" for warning in warnings), *(f"Note: {note}" for note in notes)]


def method_in_words(basis: Basis) -> str:
    if not basis.hierarchy:
        return basis.source
    known = f"as of {basis.as_of}" if basis.as_of else "the paper's convention (every input counts as known)"
    return f"{basis.model}, {basis.hierarchy} hierarchy, {known}"


def inputs_in_words(basis: Basis) -> list[str]:
    used = [f"Inputs: {', '.join(basis.inputs) or 'earlier days only'}."] if basis.hierarchy else []
    return used + [f"Without {column}: {cause}." for column, cause in basis.causes.items()]


def profit_in_words(profit: dict[str, float], currency: str, *, trades: bool, label: str = "Expected profit") -> str:
    text = f"{label}: {profit['expected_profit']:z,.2f} {currency}"
    if "scenarios" not in profit or not trades:
        return text
    risk = (
        "In {scenarios} scenarios: 90% band {low_profit:z,.0f} to {high_profit:z,.0f}, chance of loss {loss_chance:.0%}"
    )
    return f"{text}. {risk.format(**profit)}"


def award_rows(awards: Sequence[Award], day: DeliveryDay) -> list[dict[str, Any]]:
    return [
        {"block": each.block.name, "mw": each.mw, "price": round(each.price, 6), "income": round(each.income(day), 6)}
        for each in awards
    ]


def reserve_in_words(awards: Sequence[Award], day: DeliveryDay) -> list[str]:
    """A sentence on the reserve that is held back, if there is any."""
    by_block: dict[str, float] = {}
    for award in awards:
        by_block[award.block.name] = by_block.get(award.block.name, 0) + award.mw
    blocks = ", ".join(f"{mw:g} MW in {name}" for name, mw in by_block.items())
    income = f"{sum(award.income(day) for award in awards):z,.2f} {day.currency}"
    return [f"The battery holds back reserve that pays {income}, for capacity only: {blocks}."] if awards else []


def _warnings(bid: Bid) -> list[str]:
    site, warnings = bid.battery.site, [*bid.battery.charge.warnings, *bid.warnings]
    times = bid.forecast.day.times
    if site and site.end < times[-1] + (times[1] - times[0]):
        warnings.append(
            f"{site.source} has run out: it sets nothing from {site.end.tz_convert(times.tz):%Y-%m-%d %H:%M} on. If "
            "that is meant, add a row with a later time and empty cells."
        )
    if bid.battery.awards and lacks_at_midnight(bid.trading, bid.battery.awards, bid.forecast.day):
        warnings.append("The starting charge is too low or too high for the reserve in the day's first block.")
    if site and site.has_later_issues(times):
        warnings.append(
            f"{site.source}: some rows for this day were issued after as_of, the forecast's cut-off time, so the "
            "schedule ignores them."
        )
    return warnings


def _notes(bid: Bid) -> list[str]:
    settings, real = bid.battery.settings, bid.battery.settings.real
    notes = list(bid.battery.site.notes if bid.battery.site else [])
    rules = settings.orders
    if rules and rules.promises_a_bound and bid.battery.ends_free:
        notes.append("With max_loss, the day ends at its starting charge, as to buy for tomorrow is a loss today.")
    if rules and bid.forecast.scenarios is None and not rules.promises_a_bound:
        notes.append(
            "Without bands, the fixed schedule is bid: choosing groups of orders needs the price scenarios that come "
            "with the bands."
        )
    if settings.site and bid.trading.site is None:
        notes.append(f"{settings.site} sets no limits and no generation for this day.")
    if real and not bid.chose_its_end and not has_blocks(bid.orders) and not (rules and rules.promises_a_bound):
        last = bid.schedule.stored_mwh[-1] / real.capacity_mwh
        if abs(last - real.end) > _REST_WORTH_A_NOTE:
            notes.append(
                f"Volumes are in whole steps (step_mw), so the day ends at a charge of {last:.3f}, not {real.end:g}. "
                "The next day starts from that charge."
            )
    return notes


def _on_the_worst_case(outlook: dict[str, float], rules: OrderParams | None, currency: str) -> list[str]:
    loss, forced = -outlook["worst_profit"], -outlook["forced_worst_profit"]
    sentences = [f"At any prices, they lose at most {loss:z,.2f} {currency}."]
    if forced:
        sentences.append(f"Apart from that, a move that the battery's charge forces can lose {forced:,.2f} {currency}.")
    if rules and rules.max_loss is not None and not rules.promises_a_bound:
        sentences.append(
            "max_loss is not promised, as these kinds of order cannot tie a sale to a purchase. If a price passes one "
            "order's limit, the others still run, and you must trade the difference elsewhere."
        )
    paid = "Purchases can cost up to {most_paid:,.0f} {currency}, and {paid_at_limits:,.0f} at their limit prices."
    return [*sentences, paid.format(**outlook, currency=currency)]


class Summary:
    """All that is printed, drawn and recorded of a bid. docs/formats.md describes the tables.

    `periods`, `profit` and `trades` are those of the fixed schedule. `about` has the other keys of the JSON.
    """

    def __init__(self, bid: Bid) -> None:
        forecast, schedule, real = bid.forecast, bid.schedule, bid.battery.settings.real
        self.bid, self.orders, self.currency = bid, bid.orders, forecast.day.currency
        self.periods = forecast.periods.assign(**schedule.columns(forecast.prices)).filter(_COLUMNS)
        self.ahead, self.spreads, self.trades = forecast.ahead, forecast.spreads, trades_of(bid)
        self.profit = profit_outlook(schedule, forecast.prices, forecast.scenarios)
        self.profit |= {} if forecast.scenarios is None else {"scenarios": len(forecast.scenarios)}
        self.profit |= {"step_gap": schedule.gap} if schedule.step_mwh else {}
        self.chances = chances_of(bid)
        self.orders_outlook = {} if bid.orders is None else orders_outlook(bid)
        self.issued = now.now()
        self.key = output_key(forecast.day.market, bid.battery.name, bid.id, forecast.basis.model, self.issued)
        self.about: dict[str, Any] = {
            **self.key,
            "date": forecast.day.date.isoformat(),
            **asdict(forecast.basis),
            "without": list(forecast.basis.causes),
            "warnings": [*forecast.basis.warnings, *_warnings(bid)],
            "notes": [*forecast.basis.notes, *_notes(bid)],
            "start_soc": real.start if real else None,
            "start_soc_from": bid.battery.charge.source if real else None,
            "end_soc": bid.trading.battery.end if real else None,
            "currency": self.currency,
        }
        if bid.battery.awards:
            self.about["reserves"] = award_rows(bid.battery.awards, forecast.day)
        if schedule.beside:
            to_sell_mw = self.periods["generation_mw"] - self.periods["curtailed_mw"]
            self.about["generation_to_sell_mwh"] = round(float(schedule.hours_per_period * to_sell_mw.sum()), 6)

    @property
    def title(self) -> str:
        day, basis, name = self.bid.forecast.day, self.bid.forecast.basis, self.bid.battery.name
        market = market_label(day.market, day.currency, simulated=basis.simulated, battery=name)
        return f"{market}, {day.date:%A %Y-%m-%d}: {method_in_words(basis)}"

    @property
    def cautions(self) -> list[str]:
        return cautions(self.about["warnings"], self.about["notes"])

    @property
    def basis(self) -> list[str]:
        """Lines on all that the bid rests on."""
        return [*self.cautions, *inputs_in_words(self.bid.forecast.basis), *self.on_battery]

    @property
    def on_battery(self) -> list[str]:
        """Sentences on its charge at either midnight, and on how exact its schedule is."""
        battery, lines = self.bid.battery, []
        if battery.settings.real:
            lines.append(f"The battery starts at a charge of {self.about['start_soc']:.4g}, {battery.charge.in_words}.")
        lines += reserve_in_words(battery.awards, self.bid.forecast.day)
        if battery.ends_free:
            lines.append(f"It should hold a charge of {self.about['end_soc']:.4g} at midnight, for the day after.")
        if (to_sell := self.about.get("generation_to_sell_mwh")) is not None:
            lines.append(
                f"The orders are the battery's alone. Of the site's own generation, {to_sell:,.2f} MWh remain to be "
                "sold: generation_mw less curtailed_mw."
            )
        if step_gap := round(self.profit.get("step_gap", 0), 2):
            lines.append(
                "Volumes are in whole steps (step_mw). A better schedule in such steps could add at most "
                f"{step_gap:,.2f} {self.currency}."
            )
        return lines

    @property
    def outlook(self) -> str:
        """The sentence on the fixed schedule's profit."""
        label = "Expected profit" if self.orders is None else "Expected profit of the fixed schedule"
        return profit_in_words(self.profit, self.currency, trades=len(self.trades) > 0, label=label)

    @property
    def on_orders(self) -> list[str]:
        """Sentences on what is bid, what it should earn, and what a paradoxical rejection would leave."""
        if not self.orders:
            return [] if self.orders is None else ["There are no orders, as no trade is expected to pay."]
        outlook = self.orders_outlook
        what = "let the auction choose the timing" if has_blocks(self.orders) else "are the fixed schedule"
        what = "are only what the battery's charge forces" if all(order.forced for order in self.orders) else what
        profit = "Their expected profit is {expected_profit:z,.2f} {currency}, and {expected_cash:z,.2f} before wear."
        sentences = [f"The orders {what}. {profit.format(**outlook, currency=self.currency)}"]
        if "loss_chance" in outlook:
            sentences.append(
                f"The 90% band of that profit is {outlook['low_profit']:z,.0f} to {outlook['high_profit']:z,.0f}, and "
                f"the chance of loss is {outlook['loss_chance']:.0%}."
            )
        sentences += _on_the_worst_case(outlook, self.bid.battery.settings.orders, self.currency)
        if has_blocks(self.orders):
            sentences.append(
                "If the auction rejects one block although its price was met (a paradoxical rejection), the battery "
                f"is left at most {outlook['short_mwh']:.2f} MWh short or {outlook['over_mwh']:.2f} MWh over."
            )
        return sentences
