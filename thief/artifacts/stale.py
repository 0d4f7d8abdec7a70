"""Outputs of markets, models and hierarchies that are no longer listed.

DVC leaves them behind, and the last stages depend on whole folders. A clone, which lacks them, would see a change.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from thief.artifacts.files import is_artifact, remove
from thief.artifacts.paths import DATA

# Each folder's files, and what the parts of their paths name. Nothing else there is the pipeline's.
_OUTPUTS = {
    "market": (["*/*.parquet", "*/source.json", "*/origin.json", "*/morning/**/*.*"], ["market"]),
    "features": (["*/panel.parquet", "*/reserves.parquet", "*/notes.json", "*/series/*.parquet"], ["market"]),
    "forecasts": (["*/*/*.parquet"], ["market", "model"]),
    "errors": (["*/*/*/*.npz", "*/*/*/keys.json"], ["market", "model"]),
    "covariances": (["*/*/*.npz"], ["market", "model", "hierarchy"]),
    "reconciled": (["*/*/*.parquet"], ["market", "model", "hierarchy"]),
}


def _stale(listed: dict[str, Collection[str]]) -> Iterator[tuple[str, Path]]:
    for folder, (patterns, kinds) in _OUTPUTS.items():
        for path in sorted(path for pattern in patterns for path in (DATA / folder).glob(pattern)):
            parts = zip(kinds, path.relative_to(DATA / folder).with_suffix("").parts, strict=False)
            dropped = [f"{kind} {name}" for kind, name in parts if name not in listed[kind]]
            if dropped and is_artifact(path):
                yield dropped[0], path


def remove_stale_outputs(markets: Collection[str], models: Collection[str], hierarchies: Collection[str]) -> list[str]:
    """Returns what was dropped, such as 'model narx'. DVC's cache and the checkpoints keep their copies."""
    stale = list(_stale({"market": markets, "model": models, "hierarchy": hierarchies}))
    for _, path in stale:
        remove(path)
    for folder in sorted({folder for _, path in stale for folder in path.parents[:-3]}, reverse=True):
        with suppress(OSError):
            folder.rmdir()
    return list(dict.fromkeys(name for name, _ in stale))
