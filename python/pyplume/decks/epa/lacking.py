"""Refuses, by name, what changes a model's results and pyplume lacks."""

from collections.abc import Mapping

from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import Grammar

EVENTS = Grammar(repeatable=("EVENTPER", "EVENTLOC", "INCLUDED"), optional_pathway=True)
Features = Mapping[str, Mapping[str, str]]  # by pathway and keyword, what that asks for


def lacks(feature: str) -> str:
    """Return the sentence that refuses a feature."""
    return f"pyplume lacks {feature}. Remove it to run without."


def refuse_lacking(
    cards: dict[str, list[Card]], features: Features, draft: Draft
) -> dict[str, list[Card]]:
    """Refuse each such keyword once, at its first line, and return the other cards."""
    kept: dict[str, list[Card]] = {pathway: [] for pathway in cards}
    refused: dict[tuple[str, str], list[Card]] = {}
    for pathway, pathway_cards in cards.items():
        for card in pathway_cards:
            if card.keyword in features.get(pathway, ()):
                refused.setdefault((pathway, card.keyword), []).append(card)
            else:
                kept[pathway].append(card)
    for (pathway, keyword), (first, *more) in refused.items():
        count = f" It is on {len(more) + 1} lines." if more else ""
        draft.refuse(first, lacks(features[pathway][keyword]) + count)
        if keyword == "INPUTFIL":
            with draft.reading(first):
                first.file(draft.folder)
    return kept
