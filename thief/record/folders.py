"""The record's folders. Each appears whole and is never written again: see docs/formats.md."""

import errno
import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from thief.artifacts import paths
from thief.artifacts.files import check_version, read_table, write_json, write_table
from thief.artifacts.keys import RELEASE
from thief.params import BatteryParams, Params
from thief.support.console import failure_in_words, has_not_recorded, say
from thief.support.errors import InputError

# Whether an entry was made before its gate.
LIVE, LATE = "live", "after_gate"
_DAY = "????-??-??"
# As JSON, these would take more room than all the rest.
_IN_PARQUET = ("orders", "ahead")
_SETTLED_BY = ("timezone", "zone", "resolution", "currency", "price_limits")


class Book(NamedTuple):
    """One battery's part of the record, which holds its bids and settlements. A project's only battery has no name."""

    market: str
    battery: str = ""

    @property
    def folder(self) -> Path:
        return paths.record(self.market) / "batteries" / self.battery if self.battery else paths.record(self.market)

    def days(self) -> list[date]:
        """The delivery days that have a folder, in order."""
        days = []
        for folder in self.folder.glob(_DAY):
            with suppress(ValueError):
                days.append(date.fromisoformat(folder.name))
        return sorted(days)


def recorded_batteries() -> set[str]:
    """The names of all that have a book, in any market."""
    return {folder.name for folder in paths.records().glob("*/batteries/*")}


def new_folder(parent: Path, day: date, issued: datetime, prefix: str = "") -> Path:
    return parent / str(day) / f"{prefix}{issued.astimezone(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(4)}"


def folders_in(parent: Path, day: date | None = None, prefix: str = "") -> list[Path]:
    """The finished ones of all days or of one, in order of issue."""
    folders = parent.glob(f"{day or _DAY}/{prefix}[0-9]*Z-*")
    return sorted((folder for folder in folders if folder.suffix != ".partial"), key=lambda folder: folder.name)


def write_content(path: Path, issued: datetime, params: Params, content: Mapping[str, Any]) -> None:
    """Write a folder's JSON file, with its large tables beside it."""
    for name in content.keys() & _IN_PARQUET:
        write_table(path.with_name(f"{name}.parquet"), pd.DataFrame(content[name]))
    # `run` changes no result, and a scheduler's address may hold a password.
    settings = json.loads(json.dumps(params.model_dump(exclude={"run", "batteries"}), default=str), parse_constant=str)
    about = {"issued": issued.astimezone(UTC).isoformat(), "release": RELEASE, "params": settings}
    write_json(path, {key: value for key, value in content.items() if key not in _IN_PARQUET} | about)


@contextmanager
def content_of(path: Path) -> Iterator[dict[str, Any]]:
    """A folder's JSON file. Whatever goes wrong while it is in use is reported as damage."""
    try:
        content = json.loads(path.read_bytes())
        check_version(path, content["format_version"])
        yield content
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OSError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).splitlines()[0]
        raise InputError(f"{path}: damaged ({cause}). Restore it, or move its folder out of the record.") from None


def table_in(folder: Path, name: str) -> pd.DataFrame:
    """One of a folder's tables, to be read within `content_of`."""
    try:
        return read_table(folder / f"{name}.parquet")
    except InputError:
        raise ValueError(f"its {name}.parquet cannot be read") from None


def params_in(content: Mapping[str, Any]) -> Params:
    """A setting that today's schema refuses takes its default, unless the battery or the day's periods depend on it."""
    values = content["params"]
    try:
        return Params.model_validate(values)
    except ValueError:
        (name,), (model,) = values["markets"], values["models"]
        market = {key: values["market"][name].get(key) for key in _SETTLED_BY}
        chosen = {"markets": [name], "models": [model], "hierarchies": values["hierarchies"], "model": {model: {}}}
        battery = {key: value for key, value in values["battery"].items() if key in BatteryParams.model_fields}
        rest = {"market": {name: market}, "backtest": values["backtest"], "battery": battery}
        return Params.model_validate(chosen | rest)


@contextmanager
def unless_it_cannot_be_recorded(what: str, consequence: str) -> Iterator[None]:
    """A record that cannot be written is only a warning, as the orders and the schedule matter more."""
    try:
        yield
    except OSError as error:
        has_not_recorded.set()
        elsewhere = " To keep the record elsewhere, give --state DIR." * (error.errno in (errno.EACCES, errno.EROFS))
        say(f"Warning: this {what} is not recorded, so {consequence}. {failure_in_words(error)}.{elsewhere}")
