"""Three-way merges: the user's version of a file, with the changes from an earlier release's version to today's."""

from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence, Sequence
from typing import Any

_ABSENT = "nothing"


def merge_list(own: MutableSequence[Any], earlier: Sequence[Any], today: Sequence[Any]) -> None:
    """Change `own` in place. A new item goes after the one that it follows today, and the user's keep their order."""
    place = 0
    for item in today:
        if item not in own and item not in earlier:
            own.insert(place, item)
        if item in own:
            place = own.index(item) + 1
    for item in earlier:
        if item in own and item not in today:
            own.remove(item)


def _name(item: Any) -> str:
    """An output in dvc.yaml is a path, or a path with its options."""
    return str(next(iter(item), "") if isinstance(item, Mapping) else item)


def _merge_items(own: MutableSequence[Any], earlier: Sequence[Any], today: Sequence[Any], place: str) -> Iterator[str]:
    edited = {_name(item): item for item in own if item not in earlier and item not in today}
    for item in today:
        if item not in earlier and _name(item) in edited:
            yield f"{place}: you have {edited[_name(item)]}, and this release has {item}"
    merge_list(own, earlier, today)


def merge_mapping(
    own: MutableMapping[str, Any], earlier: Mapping[str, Any], today: Mapping[str, Any], place: str = ""
) -> Iterator[str]:
    """Change `own` in place. Yields a sentence for each value that both the user and this release have changed."""
    for key in dict.fromkeys([*earlier, *today]):
        values = mine, old, new = [side.get(key, _ABSENT) for side in (own, earlier, today)]
        if new in (old, mine):
            continue
        if new is _ABSENT and mine == old:
            del own[key]
        elif all(isinstance(value, Mapping) for value in values):
            yield from merge_mapping(mine, old, new, f"{place}{key}.")
        elif all(isinstance(value, list) for value in values):
            yield from _merge_items(mine, old, new, f"{place}{key}")
        elif mine == old:
            own[key] = new
        else:
            yield f"{place}{key}: you have {mine}, and this release has {new}"
