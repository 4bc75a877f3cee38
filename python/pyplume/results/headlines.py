"""The maxima that a run's summary shows, which are also those that its warnings may name."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyplume.results.reader import Maximum, Result

_RANKS_SHOWN = 3


def headline_maxima(result: "Result") -> list["Maximum"]:
    """Return the maxima without those that repeat another, are empty, or hold a middle rank."""
    maxima = result.maxima()
    if sum(name.startswith("annual") for name in result.statistics(result.species[0])) == 1:
        maxima = [m for m in maxima if not m.statistic.startswith("annual")]  # the period mean
    maxima = [m for m in maxima if m.value or not m.statistic.endswith("_dep")]
    return [m for m in maxima if not _is_middle_rank(m.statistic, result.statistics(m.species))]


def _is_middle_rank(statistic: str, kept: Sequence[str]) -> bool:
    """Tell whether it is a rank past the first few, and not the last one kept."""
    rank = re.fullmatch(r"high(\d+)(_.*)", statistic)
    return bool(rank and int(rank[1]) > _RANKS_SHOWN and f"high{int(rank[1]) + 1}{rank[2]}" in kept)
