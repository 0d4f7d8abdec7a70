"""Reading a project's YAML file, within limits that no sound one comes near."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, events

from thief.support.errors import InputError

MAX_BYTES, MAX_DEPTH, MAX_VALUES = 1_000_000, 30, 50_000


def _check_size(path: Path, text: bytes) -> None:
    """Count the values before any is built, as a few lines of aliases can stand for billions."""
    count, under_anchor = 0, dict[str, int]()
    opened: list[tuple[str, int]] = []
    for event in YAML(typ="safe", pure=True).parse(text):
        if isinstance(event, events.CollectionStartEvent):
            opened.append((event.anchor, count))
            # An alias inside its own anchor never ends.
            under_anchor[event.anchor] = MAX_VALUES
        elif isinstance(event, events.CollectionEndEvent):
            anchor, count_before = opened.pop()
            under_anchor[anchor] = count - count_before
        if isinstance(event, events.NodeEvent):
            count += under_anchor.get(event.anchor, 1) if isinstance(event, events.AliasEvent) else 1
        place = f"{path}, line {event.start_mark.line + 1}"
        if len(opened) > MAX_DEPTH:
            raise InputError(f"{place}: is nested over {MAX_DEPTH} levels deep, which is the limit.")
        if count > MAX_VALUES:
            raise InputError(f"{place}: passes the limit of {MAX_VALUES:,} values, with those that aliases repeat.")


def read_yaml(path: Path) -> Any:
    """A project's file, such as params.yaml or dvc.yaml."""
    if not path.is_file():
        raise InputError(f"{path}: not found. Run this inside a project's folder, or name that with --project.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: holds over {MAX_BYTES:,} bytes, the limit for a file of settings.")
    try:
        _check_size(path, text := path.read_bytes())
        return YAML(typ="safe", pure=True).load(text) or {}
    except InputError:
        raise
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{place}: not valid YAML: {getattr(error, 'problem', error)}.") from None
