"""Bringing the files that `thief init` wrote up to today's release."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import unified_diff
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from thief.params import read_yaml
from thief.project.merge import merge_list, merge_mapping
from thief.project.risks import SAFE_RULE, UNSAFE_RULE
from thief.project.source import TEMPLATE
from thief.support.errors import InputError

# A folder for each release, with the files as its `thief init` wrote them. Git and DVC would act on their real names.
EARLIER = Path(__file__).with_name("earlier")
_STORED_AS = {"dvc.yaml": "pipeline.yaml"}
_RULE_FILES = (".gitignore", ".dvcignore", ".gitattributes")


@dataclass(frozen=True)
class Change:
    """A file's text, before and after. It stays as it is where the user's edits clash with this release's."""

    path: Path
    before: str
    after: str
    clashes: Sequence[str] = ()

    def diff(self) -> str:
        lines = unified_diff(
            self.before.splitlines(), self.after.splitlines(), str(self.path), str(self.path), n=1, lineterm=""
        )
        return "\n".join(lines).encode(errors="replace").decode()


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="surrogateescape") if path.exists() else ""


def _versions(name: str) -> list[str]:
    """The file's text in each release. It is empty where a release had no such file."""
    stored = _STORED_AS.get(name, name.removeprefix("."))
    earlier = [_read(folder / stored) for folder in sorted(EARLIER.iterdir())]
    return [*earlier, _read(TEMPLATE / name)]


def _upgraded_rules(path: Path) -> Change:
    before = _read(path)
    lines, versions = before.splitlines(), [text.splitlines() for text in _versions(path.name)]
    nearest = min(versions, key=lambda version: len(set(version) ^ set(lines)))
    # A file with none of our rules is the user's own, and lacks them all.
    merge_list(lines, nearest if set(nearest) & set(lines) else [], versions[-1])
    lines = [SAFE_RULE if line.rstrip() == UNSAFE_RULE else line for line in lines]
    return Change(path, before, "".join(f"{line}\n" for line in lines))


def _leaves(value: Any, place: str = "") -> Iterator[str]:
    """Each value of a YAML document with its place, by which two are compared."""
    if isinstance(value, Mapping | list):
        for key, inner in value.items() if isinstance(value, Mapping) else [("", item) for item in value]:
            yield from _leaves(inner, f"{place}/{key}")
    else:
        yield f"{place} {value}"


def _upgraded_pipeline(path: Path) -> Change:
    before, values, texts = _read(path), read_yaml(path), _versions(path.name)
    if not isinstance(values, dict) or "package" not in (values.get("stages") or {}):
        raise InputError(f"{path}: has no stage `package`, so `thief init` did not write it. In a clone, `git pull`.")
    versions = [YAML(typ="safe", pure=True).load(text) for text in texts]
    nearest = min(reversed(versions), key=lambda version: len(set(_leaves(version)) ^ set(_leaves(values))))
    if nearest == versions[-1]:
        return Change(path, before, before)
    if before in texts:
        return Change(path, before, texts[-1])
    # The merge works on the user's own document, so that their comments and stages stay.
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 120
    own = yaml.load(before)
    if clashes := list(merge_mapping(own, nearest, versions[-1])):
        return Change(path, before, before, clashes)
    yaml.dump(own, after := StringIO())
    return Change(path, before, after.getvalue())


def plan_upgrade(folder: Path) -> list[Change]:
    """The files that need a change. Nothing is written."""
    changes = [_upgraded_pipeline(folder / "dvc.yaml"), *(_upgraded_rules(folder / name) for name in _RULE_FILES)]
    return [change for change in changes if change.clashes or change.before.splitlines() != change.after.splitlines()]
