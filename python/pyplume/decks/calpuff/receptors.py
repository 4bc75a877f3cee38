"""The grids of group 4, and the discrete receptors."""

from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.card import scaled
from pyplume.decks.draft import Draft

KILOMETRE = 1000.0
MOST_CELLS = 100_000


def cell_size(deck: Deck) -> float:
    """Return the side of a cell of the weather's grid [m]."""
    grid = deck["DGRIDKM"]
    if (size := grid.number("DGRIDKM")) <= 0:
        grid.draft.refuse(grid.card("DGRIDKM"), f"got {size:g}, expected kilometres above 0.")
        size = 1.0
    return scaled(size, KILOMETRE)


def edges(deck: Deck) -> tuple[float, ...]:
    """Return the west, south, east and north edge of the computational grid [m]."""
    (west, east), (south, north) = (_cells(deck, axis, "COMP") for axis in "IJ")
    return (
        *_places(deck, "X", [west - 1]),
        *_places(deck, "Y", [south - 1]),
        *_places(deck, "X", [east]),
        *_places(deck, "Y", [north]),
    )


def _cells(deck: Deck, axis: str, name: str) -> tuple[int, int]:
    """Return the first and the last cell of a grid, counted from 1."""
    grid = deck["NX"]
    first = grid.whole(f"{axis}B{name}", None, 1, MOST_CELLS)
    return first, grid.whole(f"{axis}E{name}", None, first, MOST_CELLS)


def _places(deck: Deck, axis: str, cells: list[float]) -> list[float]:
    origin, size = deck["NX"].number(f"{axis}ORIGKM") * KILOMETRE, cell_size(deck)
    return [round(origin + size * count, 6) for count in cells]


def read_receptors(deck: Deck, draft: Draft) -> None:
    """Put the sampling grid and the discrete receptors in the draft."""
    grid = deck["LSAMP"]
    if grid.logical("LSAMP", default=True):
        mesh = grid.whole("MESHDN", 1, 1, 100)
        table = {}
        for index, axis in ("IX", "JY"):
            first, last = _cells(deck, index, "SAMP")
            cells = [first - 0.5 + step / mesh for step in range(mesh * (last - first) + 1)]
            table[f"{axis.lower()}_points"] = _places(deck, axis, cells)
        draft.append(grid.card("LSAMP"), "grid", table)
    for block in deck.receptors:
        key = next(iter(block.cards))
        if values := block.values(key, 3, 4, "x, y, the elevation and perhaps a height"):
            x, y, elevation, *height = values
            point = {"x": scaled(x, KILOMETRE), "y": scaled(y, KILOMETRE), "elevation": elevation}
            if any(height):
                point["height"] = height[0]
            draft.append(block.card(key), "receptor", point)
