"""Made-up workbooks in regelleistung.net's layouts."""

import io

import pandas as pd

HOURS = [f"{hour:02}_{hour + 4:02}" for hour in range(0, 24, 4)]


def fcr_rows(days, countries=("GERMANY", "FRANCE")):
    """A block's price is its day of the month, plus a tenth for each block and 100 for each country."""
    return [
        {"DATE_FROM": day, "DATE_TO": day, "PRODUCT_TYPE": "FCR", "TENDER_NUMBER": 1, "PRODUCTNAME": f"NEGPOS_{hours}"}
        | {"CROSSBORDER_SETTLEMENTCAPACITY_PRICE_[EUR/MW]": 999}
        | {
            f"{name}_SETTLEMENTCAPACITY_PRICE_[EUR/MW]": day.day + block / 10 + 100 * n
            for n, name in enumerate(countries)
        }
        for day in pd.DatetimeIndex(days).date
        for block, hours in enumerate(HOURS)
    ]


def afrr_rows(days, unit="(EUR/MW)/h", kind="aFRR"):
    """The mean is 60 for up and 120 for down, and the highest bid is twice that."""
    return [
        {"DATE_FROM": day, "DATE_TO": day, "TYPE_OF_RESERVES": kind, "PRODUCT": f"{prefix}_{hours}"}
        | {f"{area}_{name}_CAPACITY_PRICE_[{unit}]": factor * mean * (7 if area == "TOTAL" else 1)
           for area in ("TOTAL", "GERMANY") for name, factor in {"MIN": 0.5, "AVERAGE": 1, "MARGINAL": 2}.items()}
        for day in pd.DatetimeIndex(days).date
        for prefix, mean in {"POS": 60, "NEG": 120}.items()
        for hours in HOURS
    ]  # fmt: skip


def workbook(rows, columns=None):
    content = io.BytesIO()
    pd.DataFrame(rows, columns=columns).to_excel(content, sheet_name="001", index=False)
    return content.getvalue()
