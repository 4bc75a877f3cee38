"""The lines of an AUSTAL deck: a key, then its values."""

import math
import re
import textwrap
from dataclasses import replace

from pyplume.decks.card import Card, CardError
from pyplume.decks.draft import Draft

HOURLY = math.nan  # stands for "?": the value comes from the series file
_BEFORE_COMMENT = re.compile(r"""(?:"[^"]*"|[^'])*""")
_WORD = re.compile(r'"([^"]*)"|([^\s;]+)')
_INDENTED_KEY = re.compile(r"\s+[a-z][\w-]{1,7}[\s;]+[-+.,\d\"?]", re.IGNORECASE)


class Deck:
    """The cards by key, in small letters. A faulty value is recorded, and the default returned."""

    def __init__(self, text: str, draft: Draft) -> None:
        self._draft = draft
        self.cards: dict[str, Card] = {}
        for number, line in enumerate(textwrap.dedent(text).split("\n"), start=1):
            content = next(_BEFORE_COMMENT.finditer(line))[0].strip()
            if not line[:1].isalpha():
                if _INDENTED_KEY.match(line):
                    draft.notes.append(f"line {number}: it is indented, so AUSTAL ignores it.")
                continue
            key, *words = (quoted or bare for quoted, bare in _WORD.findall(content))
            rest = content[len(key) :].lstrip("; \t\xa0")
            card = Card("", number, "", key.lower(), rest, tuple(words))
            if (first := self.cards.setdefault(card.keyword, card)) is not card:
                draft.refuse(card, f"it is already given on line {first.line}. Keep one.")

    def __contains__(self, key: str) -> bool:
        return key in self.cards

    def __getitem__(self, key: str) -> Card:
        return self.cards[key]

    def count(self, *keys: str) -> int:
        """Return how many values the first of these keys that is given has."""
        return next((len(self[key].fields) for key in keys if key in self), 0)

    def values(
        self, key: str, count: int, each: str, default: float = 0.0, *, hourly: bool = False
    ) -> list[float]:
        """Return `count` numbers, one for `each` thing; with `hourly` some may be HOURLY."""
        if key in self:
            with self._draft.reading(card := self[key]):
                card.expect(count, count, f"{count} value{'s' * (count != 1)}{each}")
                return [_number(card, field, hourly=hourly) for field in card.fields]
        return [default] * count

    def value(self, key: str) -> float | None:
        """Return a key's one number, if it is given and sound."""
        value = self.values(key, 1, "", math.nan)[0]
        return None if math.isnan(value) else value

    def is_zero(self, key: str) -> bool:
        """Tell whether a key is absent or has only zeros, which switch nothing on."""
        fields = self[key].fields if key in self else ()
        return all(re.fullmatch(r"[-+]?0*[.,]?0*(?:[eE][-+]?\d+)?", field) for field in fields)


def _number(card: Card, field: str, *, hourly: bool) -> float:
    if field != "?":
        return replace(card, fields=(field.upper().replace(",", "."),)).number(0)
    if not hourly:
        raise CardError(
            f"pyplume lacks hourly values of {card.keyword}; only rates, vq and tq can have a "
            '"?". Give a number.'
        )
    return HOURLY
