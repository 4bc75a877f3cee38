"""The RE pathway: ISCST3 adds plant boundaries."""

import math
from typing import ClassVar

from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.networks import Positions
from pyplume.decks.epa.receptors import KEYWORDS, Receptors
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.epa.source_ids import one_source

GRAMMAR = Grammar(once=("ELEVUNIT",), repeatable=(*KEYWORDS, "BOUNDARY", "BOUNDELV"))
BOUNDARY_POINTS = 36  # at 10°, 20°, ... 360°


def read_receptors(cards: list[Card], options: Options, sources: Positions, draft: Draft) -> None:
    """Put the grids and the receptors in the draft."""
    pathway = _Receptors(options, sources, draft)
    pathway.read(cards, dict.fromkeys(("BOUNDARY", "BOUNDELV"), pathway.boundary))
    pathway.put_boundaries()


class _Receptors(Receptors):
    TERRAIN_OPTION = "CO TERRHGTS ELEV"
    TERRAIN: ClassVar[dict[str, str]] = {"ELEV": "elevation"}

    def __init__(self, options: Options, sources: Positions, draft: Draft) -> None:
        super().__init__(options, sources, draft)
        self.boundaries: dict[tuple[str, str], tuple[Card, list[float]]] = {}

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
                self._note_no_elevations(card)

    def _put_boundary(self, card: Card, name: str, distances: list[float]) -> None:
        _, elevations = self.boundaries.get(("BOUNDELV", name), (card, []))
        for index, distance in enumerate(distances):
            elevation = elevations[index : index + 1] if self.options.elevated else []
            self._put_point(card, *self._from_source(name, distance, 10 * (index + 1)), elevation)
