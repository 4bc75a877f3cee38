"""An assessment's words in English and Chinese. The phrases themselves are in phrases.toml."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from pyplume.languages import LANGUAGES
from pyplume.standards import Limit, Standard
from pyplume.standards.limits import HOURLY_AVERAGE

PHRASES = tomllib.loads(Path(__file__).with_name("phrases.toml").read_text("utf-8"))


class Text(NamedTuple):
    """The same thing in each language."""

    en: str
    zh: str

    def to(self, language: str) -> str:
        """Return it in one of LANGUAGES."""
        return self[LANGUAGES.index(language)]


def say(key: str, **values: Any) -> Text:
    """Return a phrase with its blanks filled; a value may be a Text itself."""
    return Text(
        *(
            phrase.format(**{k: v[i] if isinstance(v, Text) else v for k, v in values.items()})
            for i, phrase in enumerate(PHRASES[key])
        )
    )


def average_name(limit: Limit) -> Text:
    """Return the name of a limit's averaging time."""
    hourly = HOURLY_AVERAGE.fullmatch(limit.average)
    if not hourly or limit.average == "24h":
        return say(f"average_{limit.average}")
    kind = "daily_max" if hourly[3] else "running" if hourly[2] else "hours"
    return say(f"average_{kind}", hours=hourly[1])


def form_name(limit: Limit) -> Text:
    """Return the name of the statistic that a limit tests."""
    rank = limit.rank_in(1)
    if limit.percentile is not None:
        name = say("form_percentile", percent=f"{limit.percentile:g}")
    elif limit.is_pooled:
        name = say("form_allowed", count=limit.exceedances)
    elif rank > 1:
        ending = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
        name = say("form_rank", rank=rank, ending=ending)
    else:
        name = say("form_mean" if limit.average == "year" else "form_highest")
    return say("form_years", form=name) if limit.years > 1 else name


def standard_name(standard: Standard) -> Text:
    """Return a standard's title with its grade."""
    if not standard.grade:
        return Text(standard.title, standard.title)
    grade = {"I": "一", "II": "二", "III": "三"}.get(standard.grade, standard.grade)
    return Text(standard.name, f"{standard.title} {grade}级")
