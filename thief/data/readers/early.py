"""Early prices that merely come along in a file. They are a bonus, so their faults never cost the other data."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from thief.data.readers.merge import Piece, merge, to_piece
from thief.data.readers.reading import Reading, Request
from thief.market.columns import EARLY
from thief.support.errors import InputError


def incidental(read: Callable[[], list[Reading]], request: Request, *, alone: bool = False) -> list[Reading]:
    """What `read` gives, or nothing and a note. `alone`: the file has nothing else, so a fault does refuse it."""
    try:
        return [replace(reading, incidental=True) for reading in read()]
    except InputError as error:
        if alone:
            raise
        request.left_out.append(str(error))
        return []


def _pieces(readings: Sequence[Reading], request: Request) -> list[Piece]:
    pieces = (to_piece(reading, request.market.timezone) for reading in readings)
    return [piece for piece in pieces if len(piece.quarters.slots)]


def merged(readings: Sequence[Reading], request: Request) -> Piece | None:
    """Where they conflict, the incidental readings give way to those that the user chose."""
    chosen, others = [r for r in readings if not r.incidental], [r for r in readings if r.incidental]
    if EARLY in request.extra:  # An extra column must be there, and is the user's own where they have one.
        chosen, others = chosen or others, []
    pieces = _pieces(chosen, request)
    own = merge(EARLY, pieces) if pieces else None
    for reading in others:
        try:
            pieces += _pieces([reading], request)
        except InputError as error:
            request.left_out.append(str(error))
    try:
        return merge(EARLY, pieces) if others and pieces else own
    except InputError as error:
        request.left_out.append(str(error))
        return own


def notes(request: Request) -> list[str]:
    if not request.left_out:
        return []
    more = f" ({len(request.left_out)} faults, of which the first)" if request.left_out[1:] else ""
    return [f"{EARLY}: values found beside the other data were left out{more}. {request.left_out[0]}"]
