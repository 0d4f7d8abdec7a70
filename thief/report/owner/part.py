"""The owner's part of the report, with the tables and figures that are also saved on their own."""

from dataclasses import dataclass

from thief.report.canvas import Picture
from thief.report.owner.account import accounts_of
from thief.report.owner.sections import Section, section_of, shared_caveats, sizing_figure, sizing_table
from thief.report.study import Study
from thief.report.table import Table


@dataclass(frozen=True)
class OwnersPart:
    """left_out: what holds for all batteries. With several, `tables` and `figures` have one called `sizing`."""

    headline: str
    left_out: list[str]
    sections: list[Section]
    tables: dict[str, Table]
    figures: dict[str, Picture]


def owners_part(study: Study) -> OwnersPart | None:
    """None without a real battery, and for the results of an earlier release."""
    if not (accounts := accounts_of(study)):
        return None
    shared, tables, figures = shared_caveats(accounts), {}, {}
    sections = [section_of(account, shared) for account in accounts]
    if len(accounts) > 1:
        tables["sizing"] = sizing_table(accounts, study.currency)
        figures["sizing"] = sizing_figure(accounts, study.currency)
    for account, section in zip(accounts, sections, strict=True):
        tables |= {f"years_{account.key}": section.years, f"months_{account.key}": section.months}
        figures[f"months_{account.key}"] = section.figure
    who = "each battery" if len(accounts) > 1 else "the battery"
    return OwnersPart(f"What {who} would have earned{study.on_what}", shared, sections, tables, figures)
