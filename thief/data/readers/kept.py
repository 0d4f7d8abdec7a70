"""What was read from a large file, kept so that the next run need not read it again.

An entry is named by a hash of the file, the settings and the readers' source. The folder is safe to delete.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from thief.data.readers.reading import Found, Issues, Reading, Request
from thief.support.scratch import code_digest, keep, recall

FOLDER = Path(".thief/read")
_READERS = "thief.data.readers.layouts"
_SMALLEST_BYTES = 100_000
_ARRAYS = ("times", "values", "issues")


def _as_arrays(results: list[Found], request: Request) -> dict[str, Any]:
    arrays: dict[str, Any] = {}

    def described(reading: Reading) -> dict[str, Any]:
        number = len(arrays)
        times = reading.times.tz_convert(None) if reading.times.tz else reading.times
        arrays[f"{number}_times"], arrays[f"{number}_values"] = times.to_numpy(), reading.values
        if reading.issues:
            arrays[f"{number}_moments"], arrays[f"{number}_lines"] = reading.issues
        own = {field.name: getattr(reading, field.name) for field in fields(reading) if field.name not in _ARRAYS}
        return own | {"path": str(reading.path), "number": number, "zone": reading.times.tz and str(reading.times.tz)}

    layouts = [[found.layout, list(map(described, found.readings)), found.remarks, found.notes] for found in results]
    about = json.dumps({"layouts": layouts, "matched": sorted(request.matched), "left_out": request.left_out})
    return arrays | {"about": about}


def _from_arrays(arrays: dict[str, Any], request: Request) -> list[Found]:
    about = json.loads(str(arrays["about"]))

    def restored(number: int, zone: str | None, path: str, **own: Any) -> Reading:
        times = pd.DatetimeIndex(arrays[f"{number}_times"])
        times = times.tz_localize("UTC").tz_convert(zone) if zone else times
        issues = Issues(arrays[f"{number}_moments"], arrays[f"{number}_lines"]) if f"{number}_lines" in arrays else None
        return Reading(Path(path), times=times, values=arrays[f"{number}_values"], issues=issues, **own)

    results = [Found(name, [restored(**each) for each in own], *words) for name, own, *words in about["layouts"]]
    request.matched.update(about["matched"])
    request.left_out.extend(about["left_out"])
    return results


def kept(read: Callable[[Path, bytes, Request], list[Found]], path: Path, data: bytes, request: Request) -> list[Found]:
    """What `read` gives for a file. It is kept only in a project."""
    if len(data) < _SMALLEST_BYTES or not Path("params.yaml").is_file():
        return read(path, data, request)
    settings = repr([str(path), request.market.model_dump_json(), list(request.extra)]).encode()
    entry = FOLDER / f"{hashlib.sha256(code_digest(_READERS) + settings + data).hexdigest()}.npz"
    if arrays := recall(entry):
        return _from_arrays(arrays, request)

    own = Request(request.market, request.extra)
    try:
        results = read(path, data, own)
    finally:
        request.matched.update(own.matched)
        request.left_out.extend(own.left_out)
    keep(entry, _as_arrays(results, own))
    return results
