"""Bringing the files that `thief init` wrote up to today's release."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher, unified_diff
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from thief.params import read_yaml
from thief.project import routine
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
    earlier = [_read(path.with_name(stored)) for path in sorted(EARLIER.glob("*/pipeline.yaml"))]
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


def _edits(base: list[str], edited: list[str]) -> list[tuple[int, int, list[str]]]:
    """Each range of the base's lines that was replaced, with its new lines."""
    opcodes = SequenceMatcher(None, base, edited, autojunk=False).get_opcodes()
    return [(start, end, edited[first:last]) for kind, start, end, first, last in opcodes if kind != "equal"]


def _merged_lines(path: Path, earlier: str, today: str) -> Change:
    """Today's text with the user's edits to the earlier one. They clash where both touch the same lines."""
    before, lines = _read(path), earlier.splitlines()
    ours = _edits(lines, today.splitlines())
    own = [edit for edit in _edits(lines, before.splitlines()) if edit not in ours]
    clashes = [
        f"you have `{new[0].strip()}`" if new else f"you removed `{lines[start].strip()}`"
        for start, end, new in own
        if any((start < to and since < end) or (start, end) == (since, to) for since, to, _ in ours)
    ]
    if clashes:
        return Change(path, before, before, [f"{clash}, where this release has other lines" for clash in clashes])
    for start, end, new in sorted(own + ours, reverse=True):
        lines[start:end] = new
    return Change(path, before, "".join(f"{line}\n" for line in lines))


def _upgraded_script(path: Path) -> Change:
    before, today = _read(path), routine.script_text()
    versions = [today, *map(_read, sorted(EARLIER.glob("*/daily.sh")))]
    nearest = min(versions, key=lambda version: len(set(version.splitlines()) ^ set(before.splitlines())))
    return _merged_lines(path, nearest, today)


def _upgraded_routine(folder: Path) -> Iterator[Change]:
    if not (folder / routine.SCRIPT).is_file():
        return
    yield (script := _upgraded_script(folder / routine.SCRIPT))
    # An earlier script would not understand today's crontab and timer.
    if script.clashes:
        return
    # The command is the file's own, as it may name the project's folder on another machine.
    crontab = folder / routine.CRONTAB
    if line := re.search(r"^35 \* \* \* \* (.+) forecast 10$", _read(crontab), re.MULTILINE):
        earlier = _read(EARLIER / "3e3fb43/crontab").format(command=line[1])
        yield _merged_lines(crontab, earlier, routine.crontab(line[1]))
    for old_timer in sorted((folder / routine.FOLDER).glob("thief-*-forecast.timer")):
        unit = old_timer.name.removesuffix("-forecast.timer")
        timer = old_timer.with_name(f"{unit}.timer")
        if old_timer.with_name(f"{unit}@.service").exists() and not timer.exists():
            yield Change(timer, "", routine.timer(unit))


def plan_upgrade(folder: Path) -> list[Change]:
    """The files that need a change. Nothing is written."""
    changes = [_upgraded_pipeline(folder / "dvc.yaml"), *(_upgraded_rules(folder / name) for name in _RULE_FILES)]
    changes += _upgraded_routine(folder)
    return [change for change in changes if change.clashes or change.before.splitlines() != change.after.splitlines()]
