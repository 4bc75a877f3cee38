"""What a report is about."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pyplume.languages import LANGUAGES
from pyplume.maps.subject import Subject
from pyplume.results.reader import Result
from pyplume.standards import Standard

T = TypeVar("T")


@dataclass(frozen=True)
class Scope:
    """A result, and the choices that all parts of the page follow."""

    result: Result
    species: tuple[str, ...]
    group: str
    unit: str | None
    standard: Standard | None

    @property
    def utc_offset(self) -> float:
        """Of local standard time [h]."""
        return float(self.result.provenance.get("utc_offset", 0))

    @property
    def main_statistic(self) -> str:
        """The one that every result of its kind has."""
        return "peak" if self.result.accident else "period_mean"

    def subject(
        self, statistic: str, species: str, group: str | None = None, language: str = "en"
    ) -> Subject:
        """Return a statistic with its words and limits."""
        group = group or self.group
        return Subject(self.result, statistic, species, group, self.unit, language, self.standard)


def both(compose: Callable[[str], T]) -> list[T]:
    """Return something in each language, as the page's scripts take it."""
    return [compose(language) for language in LANGUAGES]
