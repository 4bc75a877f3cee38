"""The RE pathway: grids, single receptors and plant boundaries."""

import math
from typing import Any

from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, KeyPath
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.epa.source_ids import one_source
from pyplume.decks.isc.control import Options
from pyplume.decks.isc.lengths import length_unit
from pyplume.decks.isc.networks import PARTS, Network, Positions

GRAMMAR = Grammar(
    once=("ELEVUNIT",),
    repeatable=("GRIDCART", "GRIDPOLR", "DISCCART", "DISCPOLR", "BOUNDARY", "BOUNDELV", "INCLUDED"),
)

BOUNDARY_POINTS = 36  # at 10°, 20°, ... 360°
_NO_ELEVATIONS = "elevations have no effect without CO TERRHGTS ELEV, as in ISCST3."
_NO_HEIGHTS = "receptor heights have no effect without CO FLAGPOLE, as in ISCST3."
_AT_ZERO = "a receptor without an elevation is at 0 m, as in ISCST3."
_SURPLUS = "values after the position need CO TERRHGTS ELEV or CO FLAGPOLE, as in ISCST3."


def read_receptors(cards: list[Card], options: Options, sources: Positions, draft: Draft) -> None:
    """Put the grids and the receptors in the draft."""
    pathway = _Receptors(options, sources, draft)
    readers = {
        "ELEVUNIT": pathway.elevation_unit,
        "GRIDCART": pathway.grid,
        "GRIDPOLR": pathway.grid,
        "DISCCART": pathway.cartesian,
        "DISCPOLR": pathway.polar,
        "BOUNDARY": pathway.boundary,
        "BOUNDELV": pathway.boundary,
    }
    draft.read(sorted(cards, key=lambda card: card.keyword != "ELEVUNIT"), readers)
    pathway.abandon_grid()
    pathway.put_boundaries()


class _Receptors:
    def __init__(self, options: Options, sources: Positions, draft: Draft) -> None:
        self.options = options
        self.sources = sources
        self.draft = draft
        self.metres = options.elevation_unit
        self.network: Network | None = None
        self.part = ""  # of the last grid card, which a line of bare numbers continues
        self.boundaries: dict[tuple[str, str], tuple[Card, list[float]]] = {}

    def elevation_unit(self, card: Card) -> None:
        self.metres = min(self.metres, length_unit(card))  # feet, if either pathway says so

    def grid(self, card: Card) -> None:
        card.expect(1, math.inf, "the grid's name, then STA, END or its values")
        if card.fields[1:2] == ("STA",):
            self.abandon_grid()
            self.network, self.part = Network(card.fields[0], card), ""
            return
        network = self.network
        if network is None or network.start.keyword != card.keyword:
            raise CardError(f"no grid is open. Begin it with {card.keyword} name STA.")
        try:
            self._continue_grid(network, card)
        except CardError:
            network.refused = True
            raise

    def _continue_grid(self, network: Network, card: Card) -> None:
        # The name may be left out, and before numbers the part too.
        start = int(card.fields[0] == network.name and len(card.fields) > 1)
        if card.fields[start][0].isalpha() or not self.part:
            if not start and set(card.fields[1:2]) & set(PARTS[card.keyword]):
                raise CardError(f"grid {network.name} is open, not {card.fields[0]}. End it first.")
            self.part = card.word(start, PARTS[card.keyword][1:])
            start += 1
        if self.part != "END":
            network.add(card, self.part, start, self.sources)
            return
        self.network = None
        if not network.refused:
            self._put_grid(network)

    def abandon_grid(self) -> None:
        if self.network:
            self.draft.refuse(self.network.start, f"grid {self.network.name} has no END. Add it.")

    def _put_grid(self, network: Network) -> None:
        table = {"name": network.name, **network.layout()}
        given = network.by_receptor
        if self.options.elevated and "ELEV" in given:
            rows = network.table_of("ELEV")
            table["elevation"] = [[scaled(value, self.metres) for value in row] for row in rows]
        elif self.options.elevated:
            self.draft.note(network.start, _AT_ZERO)
            table["elevation"] = 0.0
        elif "ELEV" in given:
            self.draft.note(network.cards["ELEV"], _NO_ELEVATIONS)
        if self.options.flagpole is not None and "FLAG" in given:
            table["height"] = network.table_of("FLAG")
        elif self.options.flagpole:
            table["height"] = self.options.flagpole
        elif "FLAG" in given:
            self.draft.note(network.cards["FLAG"], _NO_HEIGHTS)
        keys = {"ELEV": "elevation", "FLAG": "height", "DIST": "distances", "DDIR": "directions"}
        origins: dict[KeyPath, Card] = {
            (key,): network.cards[part] for part, key in keys.items() if part in network.cards
        }
        self.draft.append(network.start, "grid", table, origins)

    def cartesian(self, card: Card) -> None:
        x, y, *more = card.some_numbers(0, 2, 4, "x, y [elevation] [height]")
        self._put_point(card, x, y, more)

    def polar(self, card: Card) -> None:
        card.expect(1, math.inf, "a source id, distance, direction [elevation] [height]")
        name = one_source(card.fields[0], self.sources)
        distance, bearing, *more = card.some_numbers(
            1, 2, 4, "distance, direction [elevation] [height]"
        )
        self._put_point(card, *self._from_source(name, distance, bearing), more)

    def _from_source(self, name: str, distance: float, bearing: float) -> tuple[float, float]:
        x, y = self.sources[name]
        angle = math.radians(bearing)
        return round(x + distance * math.sin(angle), 6), round(y + distance * math.cos(angle), 6)

    def _put_point(self, card: Card, x: float, y: float, more: list[float]) -> None:
        """Add a receptor; `more` is its elevation, its height or both, as the options have it."""
        table: dict[str, Any] = {"x": x, "y": y}
        if self.options.elevated:
            if not more:
                self.draft.note(card, _AT_ZERO)
            table["elevation"] = scaled(more.pop(0), self.metres) if more else 0.0
        if self.options.flagpole is not None and (
            height := more.pop() if more else self.options.flagpole
        ):
            table["height"] = height
        if any(more):
            self.draft.note(card, _SURPLUS)
        self.draft.append(card, "receptor", table)

    def boundary(self, card: Card) -> None:
        card.expect(2, math.inf, "a source id and its values")
        key = card.keyword, one_source(card.fields[0], self.sources)
        self.boundaries.setdefault(key, (card, []))[1].extend(card.numbers(1))

    def put_boundaries(self) -> None:
        for (keyword, name), (card, values) in self.boundaries.items():
            if len(values) != BOUNDARY_POINTS:
                problem = f"source {name} has {len(values)} values, expected {BOUNDARY_POINTS}."
                self.draft.refuse(card, problem)
            elif keyword == "BOUNDARY":
                self._put_boundary(card, name, values)
            elif ("BOUNDARY", name) not in self.boundaries:
                self.draft.refuse(card, f"source {name} has no BOUNDARY. Add it.")
            elif not self.options.elevated:
                self.draft.note(card, _NO_ELEVATIONS)

    def _put_boundary(self, card: Card, name: str, distances: list[float]) -> None:
        _, elevations = self.boundaries.get(("BOUNDELV", name), (card, []))
        for index, distance in enumerate(distances):
            elevation = elevations[index : index + 1] if self.options.elevated else []
            self._put_point(card, *self._from_source(name, distance, 10 * (index + 1)), elevation)
