"""Splits a runstream into cards by pathway. It knows the layout, and no keyword's meaning.

The EPA models read by column: the pathway in 1-2, the keyword in 4-11 and values from 13.
Columns are used here only to tell a continuation line from a misspelt keyword, so tabs and
other indents do no harm.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from pyplume.decks.card import Card, CardError, split_fields
from pyplume.decks.draft import Draft
from pyplume.errors import InputError, suggest
from pyplume.files import read_text
from pyplume.limits import DEEPEST_INCLUDE

_VALUES_COLUMN = 12  # counted from 0 at the pathway
_FRAME = ("STARTING", "FINISHED")
_PATHWAY_FRAME = re.compile(
    r"^[ \t]*(?:CO|SO|RE|ME|OU)[ \t]+(?:STARTING|FINISHED)[ \t]*$", re.IGNORECASE | re.MULTILINE
)
_WORD = re.compile(r"\S+")


@dataclass(frozen=True)
class Grammar:
    """The keywords of one pathway."""

    once: Collection[str] = ()
    repeatable: Collection[str] = ()
    required: Collection[str] = ()
    optional_pathway: bool = False

    @property
    def keywords(self) -> tuple[str, ...]:
        """All that it accepts."""
        return (*_FRAME, *self.once, *self.repeatable)


def is_runstream(text: str) -> bool:
    """Tell whether a text has the frame of an EPA deck."""
    return _PATHWAY_FRAME.search(text) is not None


def read_runstream(
    text: str, grammars: Mapping[str, Grammar], draft: Draft
) -> dict[str, list[Card]]:
    """Return each pathway's cards, with included files in place. Problems go to the draft."""
    cards: dict[str, list[Card]] = {pathway: [] for pathway in grammars}
    for card in _Lexer(grammars, draft).cards(text, (draft.path.resolve(),)):
        cards[card.pathway].append(card)
        if (card.pathway, card.keyword) == ("OU", "FINISHED"):
            break  # a model's listing starts with its deck, and may be run as one
    return {name: _checked(name, cards[name], grammars[name], draft) for name in grammars}


class _Lexer:
    def __init__(self, grammars: Mapping[str, Grammar], draft: Draft) -> None:
        self.keywords = {name: grammar.keywords for name, grammar in grammars.items()}
        self.every_keyword = {word for words in self.keywords.values() for word in words}
        self.draft = draft
        self.pathway = ""
        self.keyword = ""
        self.margin: int | None = None  # the indent of the first pathway

    def cards(self, text: str, open_files: tuple[Path, ...]) -> Iterator[Card]:
        name = open_files[-1].name if len(open_files) > 1 else ""
        for number, line in enumerate(text.split("\n"), start=1):
            words = line.upper().split()
            if not words or words[0].startswith("**") or words == ["NO", "ECHO"]:
                continue
            values, continued = self._take_keyword(line.expandtabs())
            fields = tuple(split_fields(values.upper()))
            card = Card(name, number, self.pathway, self.keyword, values, fields)
            if self.keyword not in self.keywords.get(self.pathway, ()):
                if not continued or not self.keyword:
                    self.draft.refuse(card, self._why_unknown())
            elif continued and self.keyword in _FRAME:
                self.draft.refuse(card, f'"{values[:80]}" has no keyword. Add one, or remove it.')
            elif self.keyword == "INCLUDED":
                with self.draft.reading(card):
                    yield from self._included(card, open_files)
            elif values or not continued:
                yield card

    def _take_keyword(self, line: str) -> tuple[str, bool]:
        """Take up the line's pathway and keyword; return the rest, and if the keyword was blank."""
        words = [(m[0].upper(), m.start(), m.end()) for m in _WORD.finditer(line)][:2]
        first, column, end = words[0]
        before_keyword = len(words) > 1 and words[1][0] in self.every_keyword
        if first in self.keywords and (before_keyword or column < (self.margin or 0) + 3):
            self.pathway = first
            self.margin = column if self.margin is None else self.margin
            if len(words) == 1:
                return "", True
            first, column, end = words[1]
        if first in self.every_keyword or column < (self.margin or 0) + _VALUES_COLUMN - 1:
            self.keyword = first[:40]
            return line[end:].strip(), False
        return line[column:].strip(), True

    def _why_unknown(self) -> str:
        if not self.pathway:
            return "this comes before CO STARTING. Begin a comment line with **."
        homes = [name for name, words in self.keywords.items() if self.keyword in words]
        if homes:
            return f"this keyword belongs in the {' or '.join(homes)} pathway. Move it there."
        return f"unknown keyword. {suggest(self.keyword, self.keywords[self.pathway])}"

    def _included(self, card: Card, open_files: tuple[Path, ...]) -> Iterator[Card]:
        path = card.file(self.draft.folder)
        if path.resolve() in open_files:
            raise CardError(f"{path.name} includes itself. Remove this line.")
        if len(open_files) > DEEPEST_INCLUDE:
            raise CardError(f"files are nested more than {DEEPEST_INCLUDE} deep. Merge some.")
        if path in self.draft.files:
            raise CardError(f"{path.name} is already included. Remove this line.")
        try:
            text = read_text(path)
        except InputError as error:
            raise CardError(str(error)) from None
        self.draft.files.append(path)
        yield from self.cards(text, (*open_files, path.resolve()))


def _checked(pathway: str, cards: list[Card], grammar: Grammar, draft: Draft) -> list[Card]:
    """Return a pathway's cards without its frame and without forbidden repeats."""
    if not cards:
        if not grammar.optional_pathway:
            draft.refuse(None, f"there is no {pathway} pathway. Is the file cut short?")
        return []
    first: dict[str, Card] = {}
    kept = []
    for card in cards:
        earlier = first.setdefault(card.keyword, card)
        if earlier is not card and card.keyword not in grammar.repeatable:
            draft.refuse(card, f"it is already given on line {earlier.line}. Keep one.")
        elif card.keyword not in _FRAME:
            kept.append(card)
    for keyword in (*_FRAME, *grammar.required):
        if keyword not in first:
            draft.refuse(None, f"{pathway} {keyword} is missing. Add it to the {pathway} pathway.")
    return kept
