"""The owner's workbook: the assumptions, then the figures by year, month, day and period.

Each total is a formula over the rows of the next sheet. Its value is stored too, for programs that do not calculate.
"""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from thief.evaluation.audit import COSTS, HELD, INCOMES, VOLUMES
from thief.report.export import local_times
from thief.report.owner.account import DAYS_A_YEAR, SUMS, Account
from thief.report.owner.words import findings, left_out, way_of_trading
from thief.support.arrays import Array

ROWS_IN_A_SHEET = 1_048_576
_HEADINGS = {
    "days": "Days",
    "price": "Price",
    "bought_mwh": "Bought (MWh)",
    "sold_mwh": "Sold (MWh)",
    "stored_mwh": "Stored at its end (MWh)",
    "fcr_mw": "FCR (MW)",
    "afrr_up_mw": "aFRR up (MW)",
    "afrr_down_mw": "aFRR down (MW)",
    "trading": "Sales less purchases",
    "fcr_income": "FCR, capacity only",
    "afrr_income": "aFRR, capacity only",
    "fees": "Fees",
    "impact_cost": "Price impact",
    "wear": "Wear",
    "profit": "Profit",
    "cash": "Cash before wear",
    "cycles": "Cycles",
    "per_mw_year": "Profit per MW and year",
}
# They are left out where no battery has any.
_OPTIONAL = [*HELD, *INCOMES[1:], "fees", "impact_cost"]
_FIGURES = ["cash", "cycles", "per_mw_year"]


class _Sheet:
    """A table under a frozen heading. A row has its labels as text, and then its numbers or formulas."""

    def __init__(self, book: Workbook, name: str, labels: Sequence[str], columns: Sequence[str]) -> None:
        self.name, self.rows, self._sheet = name, 1, book.add_worksheet(name)
        self._places = {column: place for place, column in enumerate(columns, len(labels))}
        self.letters = {column: xl_col_to_name(place) for column, place in self._places.items()}
        self._sheet.set_column(0, len(labels) - 1, 24)
        for column, place in self._places.items():
            self._sheet.set_column(place, place, 15, book.add_format({"num_format": 3 if column == "days" else 4}))
        heading = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
        self._sheet.set_row(0, 32)
        self._sheet.write_row(0, 0, [*labels, *(_HEADINGS[column] for column in columns)], heading)
        self._sheet.freeze_panes(1, len(labels))

    def add(self, labels: Sequence[str], values: Mapping[str, float], formulas: Mapping[str, str]) -> None:
        sheet, row = self._sheet, self.rows
        for place, label in enumerate(labels):
            sheet.write_string(row, place, label)
        for column, place in self._places.items():
            if column in formulas:
                sheet.write_formula(row, place, formulas[column], None, values[column])
            elif not isnan(values[column]):
                sheet.write_number(row, place, values[column])
        self.rows += 1

    def sums_since(self, first_row: int) -> dict[str, str]:
        """Formulas for the sums of the rows that were added since it had so many."""
        ranges = {column: f"{letter}{first_row + 1}:{letter}{self.rows}" for column, letter in self.letters.items()}
        return {column: f"=SUM('{self.name}'!{cells})" for column, cells in ranges.items() if column in ("days", *SUMS)}


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, value


def _assumptions(account: Account) -> dict[str, Any]:
    market, settings = account.market_settings, account.settings
    products = {product.name: vars(product) | {"zones": None} for product in settings.products}
    own = {"orders": settings.orders and settings.orders.model_dump(), "site": settings.site, **products}
    return {
        "Battery": account.label,
        "Currency": account.market.currency,
        "Data": account.market.source,
        "First day": str(account.test.start),
        "Last day": str(account.test.end),
        "Minutes in a period": market.resolution,
        "Forecast made at": market.as_of or "The paper's convention",
        "Trading": f"With {way_of_trading(account)}",
        "Result": "\n".join(findings(account)),
        "Left out": "\n".join(left_out(account)),
        "Made by": f"spread-thief {version('spread-thief')}",
        **dict(_flat(account.real.model_dump() | {"start_soc": account.real.start} | own)),
    }


def _write_assumptions(book: Workbook, accounts: Sequence[Account]) -> None:
    """A column for each battery."""
    sheet, columns = book.add_worksheet("Assumptions"), list(map(_assumptions, accounts))
    names = dict.fromkeys(name for own in columns for name in own)
    sheet.set_column(0, 0, 30, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, len(columns), 70, book.add_format({"text_wrap": True, "align": "left", "valign": "top"}))
    sheet.freeze_panes(1, 1)
    for row, name in enumerate(names):
        sheet.write_string(row, 0, name)
        for place, value in enumerate((own.get(name, "") for own in columns), 1):
            if isinstance(value, int | float) and np.isfinite(value):
                sheet.write_number(row, place, value)
            else:
                sheet.write_string(row, place, "No limit" if value == np.inf else str(value))


class _Tables:
    """The sheets of figures. Periods go on in a further sheet when one is full."""

    def __init__(self, book: Workbook, accounts: Sequence[Account]) -> None:
        unused = [column for column in _OPTIONAL if not any(own.periods[column].any() for own in accounts)]
        sums = [column for column in SUMS if column not in unused]
        self.years = _Sheet(book, "Years", ["Battery", "Year"], ["days", *sums, *_FIGURES])
        self.months = _Sheet(book, "Months", ["Battery", "Month"], ["days", *sums, *_FIGURES])
        self.days = _Sheet(book, "Days", ["Battery", "Day"], ["days", *sums])
        columns = ["price", *VOLUMES, "stored_mwh", *HELD, *INCOMES, *COSTS, "profit"]
        self._book, self._columns = book, [column for column in columns if column not in unused]
        self._periods = [self._further_sheet("Periods")]

    def _further_sheet(self, name: str) -> _Sheet:
        return _Sheet(self._book, name, ["Battery", "Start, in local time"], self._columns)

    def _add_day(self, label: str, times: Array, periods: Array, day: pd.Series) -> None:
        if self._periods[-1].rows + len(periods) > ROWS_IN_A_SHEET:
            self._periods.append(self._further_sheet(f"Periods {len(self._periods) + 1}"))
        sheet = self._periods[-1]
        first_row, cell = sheet.rows, {column: f"{letter}{{0}}" for column, letter in sheet.letters.items()}
        trading = f"={cell['price']}*({cell['sold_mwh']}-{cell['bought_mwh']})"
        incomes, costs = ([cell[column] for column in columns if column in cell] for columns in (INCOMES, COSTS))
        profit = f"={'+'.join(incomes)}-{'-'.join(costs)}"
        # Most periods are idle. Their amounts stay empty, which halves the time and the file.
        is_amount = np.isin(self._columns, SUMS)
        is_idle = np.count_nonzero(periods[:, is_amount], axis=1) == 0
        periods = np.where(is_idle[:, None] & is_amount, np.nan, periods)
        for time, row, idle in zip(times, periods.tolist(), is_idle, strict=True):
            number = sheet.rows + 1
            formulas = {} if idle else {"trading": trading.format(number), "profit": profit.format(number)}
            sheet.add([label, time], dict(zip(self._columns, row, strict=True)), formulas)
        self.days.add([label, f"{day.name:%Y-%m-%d}"], {"days": 1, **day}, sheet.sums_since(first_row))

    @staticmethod
    def _add_total(sheet: _Sheet, account: Account, name: str, figures: pd.Series, sums: Mapping[str, str]) -> None:
        cell = {column: f"{letter}{sheet.rows + 1}" for column, letter in sheet.letters.items()}
        formulas = {
            **sums,
            "cash": f"={cell['profit']}+{cell['wear']}",
            "cycles": f"={cell['sold_mwh']}/{account.mwh_sold_in_a_cycle!r}",
            "per_mw_year": f"={cell['profit']}/{account.power_mw!r}/{cell['days']}*{DAYS_A_YEAR}",
        }
        sheet.add([account.label, name], figures.to_dict(), formulas if figures["days"] else {})

    def add(self, account: Account) -> None:
        times = local_times(account.periods["time"], account.market_settings.timezone).to_numpy()
        periods, rows_of = account.periods[self._columns].to_numpy(), account.periods.groupby("date").indices
        months, first_year = account.by("M"), self.years.rows
        for year, of_the_year in account.by("Y").iterrows():
            first_month = self.months.rows
            for month, of_the_month in months[months.index.str.startswith(year)].iterrows():
                first_day = self.days.rows
                for date, day in account.days[str(month) : str(month)].iterrows():
                    self._add_day(account.label, times[rows_of[date]], periods[rows_of[date]], day)
                self._add_total(self.months, account, str(month), of_the_month, self.days.sums_since(first_day))
            self._add_total(self.years, account, str(year), of_the_year, self.months.sums_since(first_month))
        self._add_total(self.years, account, "All", account.total, self.years.sums_since(first_year))


def write_workbook(path: Path, accounts: Sequence[Account]) -> None:
    # Each row goes to disk as soon as the next one begins.
    with Workbook(path, {"constant_memory": True}) as book:
        _write_assumptions(book, accounts)
        tables = _Tables(book, accounts)
        for account in accounts:
            tables.add(account)
