"""The RE pathway of both models: grids and single receptors."""

import math
from typing import Any, ClassVar

from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, KeyPath, Reader
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.lengths import length_unit
from pyplume.decks.epa.networks import PARTS, Network, Positions
from pyplume.decks.epa.source_ids import one_source

KEYWORDS = ("GRIDCART", "GRIDPOLR", "DISCCART", "DISCPOLR", "INCLUDED")


class Receptors:
    """Reads the common keywords. Each model says how terrain is given."""

    TERRAIN_OPTION: ClassVar[str]  # that turns terrain on
    TERRAIN: ClassVar[dict[str, str]]  # each part of a grid that gives terrain, and its key

    def __init__(self, options: Options, sources: Positions, draft: Draft) -> None:
        self.options = options
        self.sources = sources
        self.draft = draft
        self.metres = options.elevation_unit
        self.network: Network | None = None
        self.part = ""  # of the last grid card, which a line of bare numbers continues

    def read(self, cards: list[Card], own: dict[str, Reader]) -> None:
        """Put the grids and the receptors in the draft; `own` reads the other keywords."""
        readers = {
            "ELEVUNIT": self.elevation_unit,
            "GRIDCART": self.grid,
            "GRIDPOLR": self.grid,
            "DISCCART": self.cartesian,
            "DISCPOLR": self.polar,
        }
        self.draft.read(sorted(cards, key=lambda card: card.keyword != "ELEVUNIT"), readers | own)
        self.abandon_grid()

    def _note(self, card: Card, text: str) -> None:
        self.draft.note(card, self.options.as_in_model(text))

    def _note_no_elevations(self, card: Card) -> None:
        self._note(card, f"elevations have no effect without {self.TERRAIN_OPTION}")

    def _note_at_zero(self, card: Card, key: str) -> None:
        what = "an elevation is" if key == "elevation" else "a hill height has it"
        self._note(card, f"a receptor without {what} at 0 m")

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
            parts = [
                part for part in PARTS[card.keyword][1:] if part != "HILL" or part in self.TERRAIN
            ]
            self.part = card.word(start, parts)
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
        for part, key in self.TERRAIN.items():
            if self.options.elevated and part in given:
                rows = network.table_of(part)
                table[key] = [[scaled(value, self.metres) for value in row] for row in rows]
            elif self.options.elevated:
                self._note_at_zero(network.start, key)
                table[key] = 0.0
            elif part in given:
                self._note_no_elevations(network.cards[part])
        if self.options.flagpole is not None and "FLAG" in given:
            table["height"] = network.table_of("FLAG")
        elif self.options.flagpole:
            table["height"] = self.options.flagpole
        elif "FLAG" in given:
            self._note(network.cards["FLAG"], "receptor heights have no effect without CO FLAGPOLE")
        keys = {**self.TERRAIN, "FLAG": "height", "DIST": "distances", "DDIR": "directions"}
        origins: dict[KeyPath, Card] = {
            (key,): network.cards[part] for part, key in keys.items() if part in network.cards
        }
        self.draft.append(network.start, "grid", table, origins)

    def cartesian(self, card: Card) -> None:
        x, y, *more = self._position_and_more(card, 0, "x, y")
        self._put_point(card, x, y, more)

    def polar(self, card: Card) -> None:
        card.expect(1, math.inf, "a source id, distance, direction [elevation] [height]")
        name = one_source(card.fields[0], self.sources)
        distance, bearing, *more = self._position_and_more(card, 1, "distance, direction")
        self._put_point(card, *self._from_source(name, distance, bearing), more)

    def _position_and_more(self, card: Card, start: int, position: str) -> list[float]:
        terrain = " ".join(self.TERRAIN.values())
        layout = f"{position} [{terrain}] [height]"
        return card.some_numbers(start, 2, 3 + len(self.TERRAIN), layout)

    def _from_source(self, name: str, distance: float, bearing: float) -> tuple[float, float]:
        x, y = self.sources[name]
        angle = math.radians(bearing)
        return round(x + distance * math.sin(angle), 6), round(y + distance * math.cos(angle), 6)

    def _put_point(self, card: Card, x: float, y: float, more: list[float]) -> None:
        """Add a receptor; `more` is its terrain, its height or both, as the options have it."""
        table: dict[str, Any] = {"x": x, "y": y}
        for key in self.TERRAIN.values() if self.options.elevated else ():
            if not more:
                self._note_at_zero(card, key)
            table[key] = scaled(more.pop(0), self.metres) if more else 0.0
        if self.options.flagpole is not None and (
            height := more.pop() if more else self.options.flagpole
        ):
            table["height"] = height
        if any(more):
            self._note(card, f"values after the position need {self.TERRAIN_OPTION} or CO FLAGPOLE")
        self.draft.append(card, "receptor", table)
