"""The key that every output for machines carries, so that its rows can go into a database as they are."""

from datetime import UTC, datetime
from importlib.metadata import version

from thief.artifacts.files import FORMAT_VERSION

RELEASE = version("spread-thief")
Key = dict[str, str | int]
OF_RELEASE: Key = {"release": RELEASE, "format_version": FORMAT_VERSION}


def output_key(market: str, battery: str, bid: str, model: str, issued: datetime | None) -> Key:
    """In the order of a CSV file's last columns. bid: its id. A project's only battery has an empty name."""
    moment = issued.astimezone(UTC).isoformat(timespec="seconds") if issued else ""
    return {"market": market, "battery": battery, "bid": bid, "model": model, "issued": moment, **OF_RELEASE}
