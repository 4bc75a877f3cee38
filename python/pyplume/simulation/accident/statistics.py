"""Feeds each step to the exposure in Fortran, and puts what it keeps into the result."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pyplume.results.accident_writer import AccidentWriter
from pyplume.results.layout import MICROGRAMS_PER_GRAM
from pyplume.results.writer import ResultWriter
from pyplume.simulation.accident.study import AccidentStudy
from pyplume.simulation.accident.threats import Footprint, footprint
from pyplume.simulation.library import Handle, checked
from pyplume.simulation.placement import PlacedSource

Array = NDArray[np.float64]


class AccidentStatistics:
    """All that an accident's run keeps. Fields have the study's `sampled_shape` [g/m3].

    The writer takes from them only the receptors that it knows, which come first.
    """

    def __init__(self, study: AccidentStudy, writer: ResultWriter) -> None:
        self._study, timing = study, study.timing
        self._writer = AccidentWriter(
            writer, study.spells.start, timing.step, timing.averaging_time
        )
        self._moments = self._writer.moments(timing.moments) if timing.moments else None
        self._cells, self._levels = math.prod(study.sampled_shape), study.levels
        # By threshold and species, and never empty, because f2py takes no empty array.
        table = np.full((max(1, *map(len, self._levels)), len(self._levels)), np.nan)
        for species, levels in enumerate(self._levels):
            table[: len(levels), species] = list(levels.values())
        self._table = table
        by_cell = np.repeat(table / MICROGRAMS_PER_GRAM, self._cells // table.shape[1], axis=1)
        self._exposure = Handle("exposure_create", timing.averaging_time // timing.step, by_cell.T)
        self._named = np.array(list(study.placement.named.values()), dtype=np.intp)
        self._series = np.empty((timing.steps, *study.sampled_shape[:2], len(self._named)), "f4")

    def add_step(self, number: int, mean: Array) -> None:
        """Add the mean of the next step, counted from 0."""
        checked("exposure_add", self._exposure.number, mean.ravel())
        self._series[number] = mean[..., self._named] * MICROGRAMS_PER_GRAM

    def add_moment(self, field: Array) -> None:
        """Keep the field of the next moment."""
        assert self._moments is not None
        self._moments.append((field[np.newaxis] * MICROGRAMS_PER_GRAM).astype("f4"))

    def finish(self) -> list[str]:
        """Write everything, and return warnings about it."""
        study, step, shape = self._study, self._study.timing.step, self._study.sampled_shape
        found = checked("exposure_results", self._exposure.number, self._cells, len(self._table))
        peak, total, last = (each.reshape(shape) * MICROGRAMS_PER_GRAM for each in found[:3])
        peak_step, first, count = (each.T.reshape(-1, *shape) for each in found[3:])
        self._writer.peaks(peak, np.where(peak_step[0], step * peak_step[0], np.nan), step * total)
        if self._named.size:
            self._writer.series(list(study.placement.named), self._series)
        warnings = list(self._about_the_run(peak[:, 0], last[:, 0], peak_step[0, :, 0]))
        if not any(self._levels):
            return warnings
        threats = np.full((3, len(self._table), *shape[:2]), np.nan)
        for species, levels in enumerate(self._levels):
            for group, sources in enumerate(self._emitters(study.scenario.species_names[species])):
                for row, (name, level) in enumerate(levels.items()):
                    field = peak[species, group]
                    threat = footprint(study.placement, study.tracks, field, level, sources)
                    threats[:, row, species, group] = threat[:3]
                    if group == 0:
                        where = f"{study.scenario.species_names[species]} above {name}"
                        warnings += _about_footprint(where, threat)
        arrival = np.where(first, step * (first - 1), np.nan)
        self._writer.thresholds(self._levels, self._table, arrival, step * count)
        self._writer.threats(*threats)
        return warnings

    def _emitters(self, species: str) -> Iterator[list[PlacedSource]]:
        """Yield each group's sources of a species; or all of them, if it is only formed."""
        scenario, placed = self._study.scenario, self._study.placement.sources
        names = [source.name.casefold() for source in scenario.source]
        emits = [species.casefold() in map(str.casefold, s.rates) for s in scenario.source]
        for members in (names, *(group.sources for group in scenario.group)):
            folded = {name.casefold() for name in members}
            own = [i for i, name in enumerate(names) if name in folded]
            yield [placed[i] for i in [i for i in own if emits[i]] or own]

    def _about_the_run(self, peak: Array, last: Array, peak_step: Array) -> Iterator[str]:
        timing = self._study.timing
        for species, name in enumerate(self._study.scenario.species_names):
            lowest = min(self._levels[species].values(), default=np.inf)
            if not peak[species, : self._study.field_shape[2]].any():
                yield (
                    f"No {name} reached any receptor. Check that the receptors lie downwind, that "
                    "it is released, and that the run is long enough (accident.duration)."
                )
            elif last[species].max() > lowest:
                yield (
                    f"{name} is still above a threshold when the run ends, so distances, doses and "
                    "times above may be too low (accident.duration)."
                )
            elif (peak_step[species, self._named] == timing.steps).any():
                yield (
                    f"{name} is still rising at a named receptor when the run ends "
                    "(accident.duration)."
                )


def _about_footprint(where: str, threat: Footprint) -> Iterator[str]:
    if threat.beyond:
        yield f"{where} may go on beyond the receptors. Use a grid that reaches farther."
    elif threat.coarse and threat.distance:
        yield (
            f"The grid misses much of {where}, so that area may be far too small. Use a finer "
            "grid, or one that lies downwind."
        )
