"""Reading dvc.lock, and finding the outputs that it names in DVC's cache."""

import json
from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

LOCK = Path("dvc.lock")


@lru_cache(maxsize=2)
def locked_stages(lock: bytes) -> dict[str, Any]:
    return dict((YAML(typ="safe", pure=True).load(lock) or {}).get("stages", {}))


@lru_cache(maxsize=1)
def _cache_folder(project: Path) -> Path:
    from dvc.config import Config

    return Path(Config(str(project / ".dvc")).get("cache", {}).get("dir") or project / ".dvc" / "cache")


def cached(md5: str) -> Path:
    """Where the cache has a file, if it has."""
    return _cache_folder(Path.cwd()) / "files" / "md5" / md5[:2] / md5[2:]


def cached_files(lock: bytes, folder: Path) -> dict[str, Path]:
    """The places of a folder's files, by name. It is empty if the cache lacks the folder's listing."""
    for out in (out for stage in locked_stages(lock).values() for out in stage.get("outs", [])):
        if folder.is_relative_to(out["path"]) and (listing := cached(out["md5"])).is_file():
            files = {Path(out["path"], entry["relpath"]): entry["md5"] for entry in json.loads(listing.read_bytes())}
            return {path.name: cached(md5) for path, md5 in files.items() if path.parent == folder}
    return {}


def setting_at(values: Any, key: str) -> Any:
    """The value of a dotted key in params.yaml, as DVC names it."""
    for part in key.split("."):
        values = values.get(part) if isinstance(values, Mapping) else None
    return values


def settings_not_run(lock: bytes, values: Mapping[str, Any]) -> list[str]:
    """The keys of params.yaml whose `values` are not those that the locked results were made with."""
    # The lock keeps the stages of earlier releases, and of what is no longer listed.
    markets, models, hierarchies = (values.get(key) or [] for key in ("markets", "models", "hierarchies"))
    names = ["evaluate", *(f"features@{market}" for market in markets)]
    for market, model, hierarchy in product(markets, models, hierarchies):
        names += [f"base_forecasts@{market}-{model}", f"covariances@{market}-{model}-{hierarchy}"]
        names.append(f"reconcile@{market}-{model}-{hierarchy}")
    stages = [locked_stages(lock).get(name, {}) for name in names]
    locked = [pair for stage in stages for pair in stage.get("params", {}).get("params.yaml", {}).items()]
    return sorted({key for key, value in locked if setting_at(values, key) != value})
