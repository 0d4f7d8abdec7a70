"""The owner's part of the page: the batteries side by side, and a section for each."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import seaborn as sns
from matplotlib.ticker import StrMethodFormatter

from thief.evaluation.intervals import LEVEL
from thief.report.canvas import COLOURS, Picture, grid, picture
from thief.report.owner.account import DAYS_A_YEAR, Account
from thief.report.owner.words import findings, left_out, way_of_trading
from thief.report.table import Table

_BY_MARKET = {"day_ahead": "Day-ahead", "fcr_income": "FCR", "afrr_income": "aFRR"}
_FIGURES = {"profit": "Profit", "per_mw_year": "Per MW and year", "cash": "Cash before wear", "cycles": "Cycles"}
_MONTHS_LABELLED = 12
_THOUSANDS = StrMethodFormatter("{x:z,.0f}")


@dataclass(frozen=True)
class Section:
    """left_out: what the figures leave out. A section has only what does not hold for all batteries."""

    title: str
    about: str
    findings: list[str]
    left_out: list[str]
    years: Table
    months: Table
    figure: Picture


def _markets_of(account: Account) -> dict[str, str]:
    auctions = {f"{product.auction}_income" for product in account.settings.products}
    return {key: name for key, name in _BY_MARKET.items() if key in {"day_ahead", *auctions}}


def _table(account: Account, span: str, name: str) -> Table:
    markets = _markets_of(account) if account.settings.products else {}
    headings = {"days": "Days", **markets, **_FIGURES}
    rows = pd.concat([account.by(span), account.total.to_frame("All").T])[list(headings)].rename(columns=headings)
    capacity = " Reserves count capacity payments only." if markets else ""
    caption = f"{account.label}, in {account.market.currency}. Days are those with prices.{capacity}"
    formats = dict.fromkeys(headings.values(), ",.0f") | {"Cycles": ",.1f"}
    return Table(f"Profit by {name.lower()}", caption, rows.rename_axis(name).reset_index(), formats)


def _by_month(account: Account) -> Picture:
    months = account.by("M")[list(markets := _markets_of(account))].rename(columns=markets)
    figure, cells = grid(1, 1, 2.4)
    axes = months.plot.bar(ax=cells[0, 0], stacked=True, width=0.8, legend=len(markets) > 1)
    every = -(-len(months) // _MONTHS_LABELLED)
    axes.set_xticks(range(0, len(months), every), months.index[::every], rotation=30, ha="right")
    axes.set(title=f"{account.label}, by month", ylabel=account.market.currency)
    axes.yaxis.set_major_formatter(_THOUSANDS)
    axes.grid(axis="x", visible=False)
    return picture(figure, f"{account.label}: profit by month", "")


def shared_caveats(accounts: Sequence[Account]) -> list[str]:
    """What all of them leave out."""
    first, *others = map(left_out, accounts)
    return [sentence for sentence in first if all(sentence in theirs for theirs in others)]


def section_of(account: Account, said: Sequence[str]) -> Section:
    """said: the caveats that stand above it."""
    about = f"{account.power_mw:g} MW and {account.real.capacity_mwh:g} MWh, with {way_of_trading(account)}."
    own = [sentence for sentence in left_out(account) if sentence not in said]
    tables = _table(account, "Y", "Year"), _table(account, "M", "Month")
    return Section(account.label, about, findings(account), own, *tables, _by_month(account))


def _side_by_side(accounts: Sequence[Account]) -> pd.DataFrame:
    rows = []
    for account in accounts:
        total, capacity_mwh = account.total, account.real.capacity_mwh
        years = total["days"] / DAYS_A_YEAR
        per_mw = total[["profit", "low", "high", "cash"]] / account.power_mw / years
        rows.append(
            {
                "Market": account.market.label,
                "Battery": account.name,
                "MW": account.power_mw,
                "Hours": capacity_mwh / account.power_mw,
                "Profit": total["profit"],
                **dict(zip(["Per MW and year", "From", "To", "Cash before wear"], per_mw, strict=True)),
                "Per MWh and year": total["profit"] / capacity_mwh / years,
                "Cycles a year": total["cycles"] / years,
            }
        )
    return pd.DataFrame(rows)


def sizing_table(accounts: Sequence[Account], currency: str) -> Table:
    frame = _side_by_side(accounts)
    caption = (
        f"In {currency}. From and To are the {LEVEL:.0%} interval, and like the cash they are for each MW and year. A "
        "further hour of storage pays if it adds more than it costs you a year."
    )
    formats = dict.fromkeys(frame.columns[2:], ",.0f") | {"MW": ",.10g", "Hours": ".3g"}
    return Table("The batteries side by side", caption, frame, formats)


def sizing_figure(accounts: Sequence[Account], currency: str) -> Picture:
    rows = _side_by_side(accounts)
    figure, cells = grid(1, 1, 3.4)
    axes, colours = cells[0, 0], dict(zip(rows["Market"].unique(), COLOURS * len(rows), strict=False))
    points = {"data": rows, "x": "Hours", "y": "Per MW and year", "hue": "Market", "palette": colours}
    sns.lineplot(**points, marker="o", estimator=None, ax=axes)
    axes.vlines(rows["Hours"], rows["From"], rows["To"], colors=rows["Market"].map(colours), alpha=0.5, lw=4)
    for name, *place in zip(rows["Battery"], rows["Hours"], rows["Per MW and year"], strict=True):
        axes.annotate(name, place, (7, -11), textcoords="offset points")
    axes.set(xlabel="Hours of storage", ylabel=f"{currency} for each MW and year", xlim=(0, 1.15 * rows["Hours"].max()))
    axes.axhline(0, color="0.6", lw=0.8)
    axes.yaxis.set_major_formatter(_THOUSANDS)
    return picture(figure, "Profit by size", f"The bars are the {LEVEL:.0%} intervals.")
