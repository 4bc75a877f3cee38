"""AUSTAL's cells and monitor points, as receptors at the centres of the cells."""

import math
from dataclasses import dataclass

from pyplume.decks.austal.deck import Deck
from pyplume.decks.austal.sources import Box
from pyplume.decks.card import whole
from pyplume.decks.draft import Draft

_EXTENT = ("x0", "y0", "nx", "ny")
_SMALLEST_CELL = 16.0  # m, by default
_LEAST_REACH = 1000.0  # m
_REACH = 50  # source heights
_MOST_CELLS = 300  # along a side of the default grid
_MONITOR_HEIGHT = 1.5  # m

Pair = tuple[float, float]


@dataclass(frozen=True)
class Cells:
    """A grid of squares."""

    side: float
    corner: Pair  # its west and south edges
    counts: Pair

    def centre_of(self, point: Pair) -> Pair | None:
        """Return the centre of the cell that holds a point."""
        i, j = ((point[axis] - self.corner[axis]) // self.side for axis in (0, 1))
        if not (0 <= i < self.counts[0] and 0 <= j < self.counts[1]):
            return None
        return self.corner[0] + (i + 0.5) * self.side, self.corner[1] + (j + 0.5) * self.side


def read_receptors(deck: Deck, draft: Draft, boxes: list[Box], layers: list[float]) -> None:
    """Add each grid at each of the heights in `layers`, and the monitors."""
    if not boxes:
        return
    card = deck.cards.get("dd") or deck["hq"]
    sides = deck.values("dd", max(deck.count("dd"), 1), "", _SMALLEST_CELL) if "dd" in deck else []
    if not all(0.5 <= side <= 1e5 for side in sides):
        draft.refuse(card, f'got "{card.text}", expected sides of 0.5 to 100000 m.')
        return
    if len(sides) > 1 or any(key in deck for key in _EXTENT):
        grids = _given_grids(deck, draft, sides)
    else:
        grids = [_default_grid(draft, boxes, sides)]
    for height in layers:
        for grid in grids:
            x, y = (grid.corner[axis] + grid.counts[axis] * grid.side / 2 for axis in (0, 1))
            size = [(count - 1) * grid.side for count in grid.counts]
            table = {"x": x, "y": y, "size": size, "spacing": grid.side, "height": height}
            draft.append(card, "grid", table)
    _read_monitors(deck, draft, sorted(grids, key=lambda grid: grid.side))


def _given_grids(deck: Deck, draft: Draft, sides: list[float]) -> list[Cells]:
    if absent := [key for key in ("dd", *_EXTENT) if key not in deck]:
        draft.refuse(
            None, f"the grid lacks {', '.join(absent)}. Give all of dd, x0, y0, nx and ny."
        )
        return []
    x, y, nx, ny = (deck.values(key, len(sides), ", one for each in dd", 2) for key in _EXTENT)
    for key, counts in (("nx", nx), ("ny", ny)):
        for index, count in enumerate(counts):
            counts[index] = 2
            with draft.reading(deck[key]):
                counts[index] = whole(count, "the number of cells", 2, 3000)
    return [Cells(side, (x[i], y[i]), (nx[i], ny[i])) for i, side in enumerate(sides)]


def _default_grid(draft: Draft, boxes: list[Box], sides: list[float]) -> Cells:
    reached = [
        (x + sign * reach, y + sign * reach)
        for box in boxes
        for reach in [max(_LEAST_REACH, _REACH * box.middle_height)]
        for x, y in box.corners
        for sign in (-1, 1)
    ]
    spans = [(min(along), max(along)) for along in zip(*reached, strict=True)]
    lowest = max(_SMALLEST_CELL, min(box.middle_height for box in boxes))
    fitting = math.ceil(max(high - low for low, high in spans) / (_MOST_CELLS - 2))
    side = sides[0] if sides else max(lowest, fitting)
    (west, east), (south, north) = (
        (math.floor(low / side), math.ceil(high / side)) for low, high in spans
    )
    nx, ny = east - west, north - south
    draft.notes.append(f"The deck gives no whole grid: {nx} by {ny} cells of {side:g} m are used.")
    return Cells(side, (west * side, south * side), (nx, ny))


def _read_monitors(deck: Deck, draft: Draft, finest_first: list[Cells]) -> None:
    count = deck.count("xp", "yp", "hp")
    if not count or not finest_first:
        return
    card = next(deck[key] for key in ("xp", "yp", "hp") if key in deck)
    if "xp" not in deck or "yp" not in deck:
        draft.refuse(card, "a monitor point needs xp and yp. Give both.")
        return
    x, y = (deck.values(key, count, ", one for each in xp") for key in ("xp", "yp"))
    heights = deck.values("hp", count, ", one for each in xp", _MONITOR_HEIGHT)
    sides = set()
    for index, point in enumerate(zip(x, y, strict=True)):
        name = f"{index + 1:02d}"
        for grid in finest_first:
            if centre := grid.centre_of(point):
                sides.add(grid.side)
                table = {"name": name, "x": centre[0], "y": centre[1], "height": heights[index]}
                draft.append(card, "receptor", table, {("height",): deck.cards.get("hp", card)})
                if centre != point:
                    draft.note(card, "a monitor is put at the centre of the cell that it reports.")
                break
        else:
            where = f"({point[0]:g}, {point[1]:g})"
            draft.refuse(card, f"point {name} at {where} is outside the grid. Move it inside.")
    if sides:
        draft.put(card, "particles", "cell_size", min(sides))
    if len(sides) > 1:
        draft.note(card, f"every monitor stands for a square of {min(sides):g} m.")
