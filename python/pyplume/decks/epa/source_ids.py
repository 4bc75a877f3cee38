"""Source ids and ranges of them, such as ``STACK1-STACK10``."""

import re
from collections.abc import Collection

from pyplume.decks.card import CardError
from pyplume.errors import suggest

_PARTS = re.compile(r"(\D*)(\d{0,18})(.*)", re.ASCII | re.DOTALL)


def one_source(field: str, ids: Collection[str]) -> str:
    """Return an id that must be known."""
    if field not in ids:
        hint = suggest(field, ids) if len(ids) <= 200 else "Check its spelling."
        raise CardError(f'no LOCATION defines source "{field}". {hint}')
    return field


def sources_in(field: str, ids: Collection[str]) -> list[str]:
    """Return the known ids that an id or a range stands for; at least one.

    An id is leading letters, a number and a tail. It is in a range if each of the three is.
    """
    if field in ids or "-" not in field:
        return [one_source(field, ids)]
    low, high = (_parts(end) for end in field.split("-", 1))
    found = [
        name
        for name in ids
        if all(a <= part <= b for a, part, b in zip(low, _parts(name), high, strict=True))
    ]
    if not found:
        raise CardError(f'no source is in the range "{field}". Give the lowest id first.')
    return found


def _parts(name: str) -> tuple[str, str, str]:
    letters, number, tail = next(_PARTS.finditer(name)).groups()
    return letters, number.zfill(18), tail
