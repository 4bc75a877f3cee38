"""A steady leak in steady weather, from the puffs of its first step alone.

Every step's puffs then do what those of the first did, one step later. So the field of a leak of
n steps is the sum of the first step's cloud over its last n steps, for an nth of the work.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions import EmissionBlock
from pyplume.results.layout import BALANCE_ENTRIES
from pyplume.scenario import Release
from pyplume.simulation.accident.study import AccidentStudy
from pyplume.simulation.engine import Engine

Array = NDArray[np.float64]
_FEWEST_STEPS = 4  # with fewer, the extra fields cost as much as is saved
_MOST_BYTES = 256e6


def repeated_steps(study: AccidentStudy) -> int:
    """Return for how many steps the first one's emission repeats, or 0 if that will not do."""
    scenario, timing, spells = study.scenario, study.timing, study.spells
    if scenario.engine != "puff" or study.winds or scenario.chemistry:
        return 0
    if any(any(species.deposits.values()) for species in scenario.species):
        return 0
    during = slice(int(np.searchsorted(spells.ends, timing.duration)) + 1)
    if any(len(np.unique(column[during])) > 1 for column in spells.values.values()):
        return 0
    ends = {_end_if_steady(source) for source in scenario.source}
    if len(ends) > 1 or not (end := ends.pop()):
        return 0
    cuts = (end, *timing.moments, *spells.ends[spells.ends < timing.duration])
    if any(time % timing.step for time in cuts):
        return 0
    count = int(end // timing.step)
    kept = min(count, timing.steps) + len(timing.moments)
    fits = 8 * kept * math.prod(study.sampled_shape) <= _MOST_BYTES
    return count if count >= _FEWEST_STEPS and fits else 0


def _end_if_steady(source: object) -> float | None:
    """Return when a release ends that has one rate from the start [s]."""
    if not isinstance(source, Release) or source.mass:
        return None
    times, rates = source.history
    steady = times[0] == 0 and all(len(set(each[:-1])) == 1 for each in rates.values())
    return times[-1] if steady else None


class _TrailingSum:
    """Of the last `count` terms, after each of the numbers of terms that are `wanted`.

    As the difference of two totals it is never negative, and is exactly 0 once the terms are.
    """

    def __init__(self, count: int, wanted: Collection[int]) -> None:
        self._count, self._wanted, self._terms = count, wanted, 0
        self._total: Array = np.zeros(())
        self._earlier: dict[int, Array] = {}  # totals, by when they are to be taken off

    def add(self, term: Array) -> None:
        self._earlier.pop(self._terms, None)
        self._terms += 1
        self._total = self._total + term
        if self._terms + self._count in self._wanted:
            self._earlier[self._terms + self._count] = self._total

    @property
    def value(self) -> Array:
        return self._total - self._earlier.get(self._terms, 0.0)


class RepeatedStep:
    """Stands for an engine that is advanced by whole steps, and by none for a moment's field."""

    def __init__(self, engine: Engine, study: AccidentStudy, count: int) -> None:
        timing = study.timing
        self._engine, self._count, self._done = engine, count, 0
        self._moments = {moment // timing.step for moment in timing.moments}
        self._balance_shape = study.field_shape[0], len(BALANCE_ENTRIES)
        self._means = _TrailingSum(count, range(timing.steps + 1))
        self._instants = _TrailingSum(count, self._moments)
        self._balance = _TrailingSum(count, [timing.steps])

    def advance(
        self,
        active: NDArray[np.bool_],
        weather: Mapping[str, Array],
        emissions: EmissionBlock,
        fields: Array,
        duration: float,
    ) -> None:
        """As `Engine.advance`, for one step."""
        if not duration:
            fields[...] = self._instants.value
            return
        nothing = replace(emissions, rate=np.zeros_like(emissions.rate))
        self._engine.advance(
            active, weather, nothing if self._done else emissions, fields, duration
        )
        self._done += 1
        self._means.add(fields)
        if any(0 <= moment - self._done < self._count for moment in self._moments):
            self._engine.advance(active, weather, nothing, fields, 0.0)
            self._instants.add(fields)
        else:
            self._instants.add(np.zeros(()))
        balance = self._engine.report("mass_balance", *self._balance_shape)
        assert balance is not None
        self._balance.add(balance)
        fields[...] = self._means.value

    def report(self, name: str, *shape: int) -> Array | None:
        """As `Engine.report`, at the end of the run."""
        return self._balance.value if name == "mass_balance" else self._engine.report(name, *shape)
