"""The OU pathway: AERMOD adds summaries, and ranks in the form of the US standards."""

from pyplume.decks.aermod import lacking
from pyplume.decks.aermod.control import Choices
from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa import output
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.epa.sources import Emitters

GRAMMAR = Grammar(
    once=("SUMMFILE", "FILEFORM", "NOHEADER"),
    repeatable=(
        *(*output.KEYWORDS, "RANKFILE", "EVALFILE", "MAXDAILY", "MXDYBYYR", "MAXDCONT"),
        *lacking.KEYWORDS["OU"],
    ),
)

_FINE_DUST = ("PM25", "PM-2.5", "PM2.5", "PM-25")


def read_output(cards: list[Card], choices: Choices, emitters: Emitters, draft: Draft) -> None:
    """Put the averages in the draft, and say where AERMOD would rank them in another way."""
    options = choices.options
    output.read_output(cards, options, emitters, draft)
    if any(card.keyword in ("PLOTFILE", "POSTFILE") for card in cards):
        draft.notes.append("`pyplume export` writes a PLOTFILE (.plt) or a POSTFILE (.pst).")
    short_term = set(options.periods) - {"PERIOD", "ANNUAL"}
    if choices.plain_ranks:
        return
    if options.pollutant in ("SO2", "NO2") and short_term == {"1"}:
        draft.notes.append(
            f"The ranks of {options.pollutant} are of all hours of the run. AERMOD ranks each "
            "day's highest hour within each year, and averages over the years."
        )
    elif options.pollutant in _FINE_DUST and short_term == {"24"}:
        draft.notes.append(
            f"The ranks of {options.pollutant} are over the whole run. AERMOD ranks within each "
            "year, and averages over the years."
        )
