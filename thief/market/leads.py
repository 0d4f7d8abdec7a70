"""Leads: the days from a forecast's moment of issue to its delivery day. Tomorrow's forecast has a lead of 1.

An input with issue times has other values at each lead. One table holds them all, in columns such as `d2:res_forecast`.
A lead of 0 is what was known on the delivery day itself, which later forecasts see as their past.
"""

from collections.abc import Mapping

import pandas as pd

from thief.params import LONGEST_HORIZON

LEADS = range(LONGEST_HORIZON + 1)
# It is stored as if it were a further lead: tomorrow's forecast as it stood before the reserves' gates.
MORNING = -1
FURTHER = (*LEADS[2:], MORNING)


def lead_name(lead: int) -> str:
    """As metrics, folders and columns are called: `d2`."""
    return "morning" if lead == MORNING else f"d{lead}"


def with_lead(label: str, lead: int) -> str:
    """A label for the console, which names any lead but tomorrow's."""
    return label if lead == 1 else f"{label} {lead_name(lead)}"


def lead_key(lead: int, column: str) -> str:
    return f"{lead_name(lead)}:{column}"


def stored_prefix(lead: int) -> str:
    """What a lead's names begin with in an artifact that holds all leads. Tomorrow's have nothing."""
    return "" if lead == 1 else f"{lead_name(lead)}/"


def side_by_side(tables: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """One table from those of several leads."""
    return pd.concat([table.add_prefix(lead_key(lead, "")) for lead, table in tables.items()], axis=1).sort_index()


def at_lead(by_lead: pd.DataFrame, lead: int) -> pd.DataFrame:
    """One lead's columns, under their plain names."""
    prefix = lead_key(lead, "")
    names = {key: key.removeprefix(prefix) for key in map(str, by_lead) if key.startswith(prefix)}
    return by_lead[list(names)].rename(columns=names)
