"""Bringing the files that `thief init` wrote up to today's release."""

from dataclasses import dataclass
from difflib import unified_diff
from pathlib import Path

from thief.project.merge import merge_list
from thief.project.risks import SAFE_RULE, UNSAFE_RULE
from thief.project.source import TEMPLATE
from thief.support.errors import InputError

# A folder for each release, with the files as its `thief init` wrote them, but without a leading dot.
EARLIER = Path(__file__).with_name("earlier")
RULE_FILES = (".gitignore", ".dvcignore", ".gitattributes")


@dataclass(frozen=True)
class Change:
    """A file's text, before and after."""

    path: Path
    before: str
    after: str

    def diff(self) -> str:
        lines = unified_diff(
            self.before.splitlines(), self.after.splitlines(), str(self.path), str(self.path), n=1, lineterm=""
        )
        return "\n".join(lines).encode(errors="replace").decode()


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="surrogateescape") if path.exists() else ""


def _versions(name: str) -> list[str]:
    """The file's text in each release. It is empty where a release had no such file."""
    earlier = [_read(folder / name.removeprefix(".")) for folder in sorted(EARLIER.iterdir())]
    return [*earlier, _read(TEMPLATE / name)]


def _upgraded_rules(path: Path) -> Change:
    before = _read(path)
    lines, versions = before.splitlines(), [text.splitlines() for text in _versions(path.name)]
    nearest = min(versions, key=lambda version: len(set(version) ^ set(lines)))
    # A file with none of our rules is the user's own, and lacks them all.
    merge_list(lines, nearest if set(nearest) & set(lines) else [], versions[-1])
    lines = [SAFE_RULE if line.rstrip() == UNSAFE_RULE else line for line in lines]
    return Change(path, before, "".join(f"{line}\n" for line in lines))


def plan_upgrade(folder: Path) -> list[Change]:
    """The files that need a change. Nothing is written."""
    if not (folder / "dvc.yaml").is_file():
        raise InputError(f"{folder / 'dvc.yaml'}: not found. Run this inside a project's folder.")
    changes = [_upgraded_rules(folder / name) for name in RULE_FILES]
    return [change for change in changes if change.before.splitlines() != change.after.splitlines()]
