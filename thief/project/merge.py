"""Three-way merges: the user's version of a file, with the changes from an earlier release's version to today's."""

from collections.abc import MutableSequence, Sequence
from typing import Any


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
