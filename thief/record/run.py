"""The daily commands in a project: they start from the record, and end in it."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

from thief.assets.charge import MEASURED
from thief.live.day import too_late
from thief.live.job import Job, starting_at
from thief.live.plan import Plan, day_for, plan_from
from thief.market.data import MarketData
from thief.record.carry import carried_over
from thief.record.issued import Issued, from_file
from thief.record.settled import SettledDay
from thief.record.settlements import store_settlement
from thief.record.store import notes_already_said, read_record, store
from thief.support.console import say
from thief.support.errors import InputError


def _orders_in(path: Path | None, job: Job) -> Issued | None:
    if path and path.is_file():
        with suppress(InputError):
            return from_file(path, job.params, job.name, None)
    return None


def _measured_earlier(job: Job, day: date) -> float | None:
    """The charge that a person gave for this day, which the routine's next run must not undo."""
    battery = job.params.battery.real
    for entry in reversed(read_record(job.name, day)):
        recorded = entry.job.params.battery.real
        if battery and recorded and entry.live and entry.job.charge.source == "measured":
            return min(max(recorded.start, battery.min_soc), battery.max_soc)
    return None


def with_carried_charge(job: Job, data: MarketData, last_file: Path | None) -> Job:
    """The job, starting at the charge that the record leads to, unless a measured one is given."""
    if job.charge.source == "measured":
        return job
    day = day_for(job, data)
    is_open = not too_late(job.market, day)
    measured = _measured_earlier(job, day) if is_open else None
    if measured is not None:
        battery, charge = starting_at(job.params.battery, measured, "the record"), MEASURED
    else:
        orders = _orders_in(last_file, job) if is_open else None
        battery, charge = carried_over(job.name, job.params.battery, data, day, live_only=is_open, last_file=orders)
    return replace(job, params=job.params.model_copy(update={"battery": battery}), charge=charge)


def plan_with_new_notes(data: MarketData, job: Job) -> Plan:
    """Of the notes on the data, say only those that the last forecast did not have. The plan holds them all."""
    said = {f"{job.name}: {note}" for note in notes_already_said(job.name)}

    def tell(note: str) -> None:
        if note not in said:
            say(note)

    return plan_from(data, job, tell=tell)


def record_forecast(plan: Plan, job: Job, data: MarketData) -> None:
    """A record that cannot be written is only a warning, as the bid matters more."""
    try:
        say(f"Recorded in {store(plan, job, data)}")
    except OSError as error:
        say(f"Warning: this forecast is not recorded, and `thief track` will not know of it: {error}")


def record_settlement(settled: SettledDay) -> None:
    """As `record_forecast`, the schedule matters more."""
    try:
        store_settlement(settled.issued.name, settled.issued.day, settled.for_the_record)
    except OSError as error:
        say(
            "Warning: this settlement is not recorded, so the next forecast works out its starting charge from the "
            f"day's prices alone: {error}"
        )
