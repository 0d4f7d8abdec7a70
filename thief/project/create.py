"""A new project's files, which are the checkout's own."""

import os
import shutil
from pathlib import Path

from thief.artifacts.files import atomic
from thief.project import paper
from thief.project.routine import SETTINGS, routine_files
from thief.project.source import TEMPLATE
from thief.project.zone_params import choose_zone, market_name, zone_params
from thief.support.errors import InputError
from thief.support.git import git

_COPIED = ["params.yaml", "plots/rolling.json", "custom/__init__.py", ".gitignore", ".dvcignore", ".dvc/config"]
_COPIED += [".gitattributes", "site.csv"]


def installed_pipeline() -> bytes:
    """A new project's dvc.yaml."""
    return (TEMPLATE / "dvc.yaml").read_bytes()


def _files(folder: Path, zone: str | None, for_paper: bool) -> dict[str, bytes]:
    files = {name: (TEMPLATE / name).read_bytes() for name in _COPIED}
    files |= {"dvc.yaml": installed_pipeline(), ".dvc/.gitignore": b"/config.local\n/tmp\n/cache\n"}
    markets = ["demo"]
    if zone is not None:
        chosen = choose_zone(zone)
        markets, files["params.yaml"] = [market_name(chosen)], zone_params(chosen)
    if for_paper:
        markets, files["params.yaml"] = list(paper.MARKETS), paper.paper_params()
    files |= {f"data/raw/{market}/.gitkeep": b"" for market in markets} | {"data/raw/.gitkeep": b""}
    return files if for_paper else files | routine_files(folder, markets[0])


def _needs_a_repository(folder: Path) -> bool:
    """One around the folder serves, unless it ignores the folder, which DVC would then not see."""
    if git("rev-parse", "--is-inside-work-tree", folder=folder).returncode:
        return True
    return not (folder / ".git").exists() and git("check-ignore", "dvc.yaml", folder=folder).returncode == 0


def create_project(folder: Path, zone: str | None = None, *, for_paper: bool = False) -> list[Path]:
    """Write what is missing, for a zone, the paper's study or the simulated market.

    Returns the files that were there and differ.
    """
    files = _files(folder, zone, for_paper)
    if not shutil.which("git"):
        raise InputError("git is not installed, and DVC needs it. Install it and run again.")
    for parent in sorted({folder / parent for name in files for parent in Path(name).parents}):
        if os.path.lexists(parent) and not parent.is_dir():
            raise InputError(f"{parent}: a file stands where the project needs a folder. Move it, or choose another.")
    kept = []
    for name, content in files.items():
        path = folder / name
        if not os.path.lexists(path):
            with atomic(path) as partial:
                # The settings are where tokens go.
                partial.touch(mode=0o600 if name == SETTINGS else 0o666)
                partial.write_bytes(content)
        elif name != SETTINGS and (not path.is_file() or path.read_bytes() != content):
            kept.append(path)
    if _needs_a_repository(folder) and (result := git("init", "--quiet", folder=folder)).returncode:
        raise InputError(f"{folder}: git init failed: {result.stderr.strip()}")
    return kept
