"""The RE pathway: AERMOD adds hill heights, and the receptors of EVALCART."""

from typing import ClassVar

from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.networks import Positions
from pyplume.decks.epa.receptors import KEYWORDS, Receptors
from pyplume.decks.epa.runstream import Grammar

GRAMMAR = Grammar(once=("ELEVUNIT",), repeatable=(*KEYWORDS, "EVALCART"))


def read_receptors(cards: list[Card], options: Options, sources: Positions, draft: Draft) -> None:
    """Put the grids and the receptors in the draft."""
    pathway = _Receptors(options, sources, draft)
    pathway.read(cards, {"EVALCART": pathway.on_arc})


class _Receptors(Receptors):
    TERRAIN_OPTION = "CO MODELOPT ELEV"
    TERRAIN: ClassVar[dict[str, str]] = {"ELEV": "elevation", "HILL": "hill_height"}

    def on_arc(self, card: Card) -> None:
        card.expect(6, 7, "x, y, elevation, hill height, height, the arc's id [a name]")
        x, y, *more = (card.number(index) for index in range(5))
        self._put_point(card, x, y, more)

    def _put_point(self, card: Card, x: float, y: float, more: list[float]) -> None:
        if len(more) == 2 and not self.options.elevated:  # AERMAP's two values, and no height
            if any(more):
                self._note_no_elevations(card)
            more = []
        super()._put_point(card, x, y, more)
