"""Where a run is cut into pieces, and how far each reaches into its neighbours' hours.

The cuts follow from the study alone, so that no result depends on the number of workers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyplume.simulation.study import Study
from pyplume.weather.observations import HOUR
from pyplume.windfield.field import LAYERED, SURFACE

_PIECES = 128  # of a run, unless they would be too short or too large
_FEWEST_HOURS = {"plume": 96, "puff": 72, "particle": 12}  # to repay an engine's start, and a lead
_PIECE_BYTES = 32e6  # of its fields and its inputs
_RECEPTOR_HOURS = 1e6  # that repay the start of a plume
_SPARE_HOURS = 2  # beyond the time in which the wind crosses the domain
_LONGEST_GUESS = 96  # h
_GROWTH = 3  # of an overlap that proved too short


@dataclass(frozen=True)
class Piece:
    """It answers for the emissions or the fields of the hours from `start` up to `stop`."""

    start: int
    stop: int
    first: int  # puffs begin here, to fill the air
    last: int  # particles are followed up to here, to empty it


class Plan:
    """The pieces of a study."""

    def __init__(self, study: Study) -> None:
        self._engine, self._hours = study.scenario.engine, len(study.valid)
        self._length = _piece_hours(study)
        self.piece_bytes = self._length * _hour_bytes(study)
        # The engines drop all that is in the air at a missing hour, or a gap.
        weather = study.weather
        broken = (np.diff(weather.end_times) > HOUR) | ~study.valid[:-1]
        self._clear_air = np.array([0, *(np.flatnonzero(broken) + 1), self._hours])
        turn = np.exp(1j * np.radians(np.nan_to_num(weather.values["wind_direction"])))
        self._moves = 3600 * np.nan_to_num(weather.values["wind_speed"]) * turn  # m
        west, south, east, north = study.scenario.puff.domain or study.placement.surroundings()
        self._diagonal = math.hypot(east - west, north - south)

    def __iter__(self) -> Iterator[Piece]:
        for start in range(0, self._hours, self._length):
            stop = min(start + self._length, self._hours)
            lead = self._crossing(self._moves[:start][::-1]) if self._engine == "puff" else 0
            tail = self._crossing(self._moves[stop:]) if self._engine == "particle" else 0
            yield self._overlapping(Piece(start, stop, start, stop), lead, tail)

    def widened(self, piece: Piece) -> Piece:
        """Return a piece with more overlap, or the same if more would change nothing."""
        lead, tail = piece.start - piece.first, piece.last - piece.stop
        return self._overlapping(piece, _GROWTH * lead, _GROWTH * tail)

    def _crossing(self, moves: np.ndarray) -> int:
        """Guess the hours in which the station's wind carries all air out of the domain."""
        beyond = np.abs(np.cumsum(moves[:_LONGEST_GUESS])) > self._diagonal
        return int(beyond.argmax()) + 1 + _SPARE_HOURS if beyond.any() else _LONGEST_GUESS

    def _overlapping(self, piece: Piece, lead: int, tail: int) -> Piece:
        clear = self._clear_air
        earliest = int(clear[clear <= piece.start][-1])
        # One hour past a gap, so that the engine books what it drops there.
        latest = min(int(clear[clear >= piece.stop][0]) + 1, self._hours)
        if lead and earliest == piece.start > 0:  # likewise
            earliest = int(clear[clear < piece.start][-1])
        return replace(
            piece, first=max(piece.start - lead, earliest), last=min(piece.stop + tail, latest)
        )


def _hour_bytes(study: Study) -> int:
    scenario = study.scenario
    size = 8 * math.prod(study.field_shape) * (2 if scenario.engine == "particle" else 1)
    size += 8 * len(scenario.source) * (len(scenario.species_names) + 3)
    if study.winds:
        grid = study.winds.grid
        size += 4 * grid.elevation.size * (len(LAYERED) * (len(grid.faces) - 1) + len(SURFACE))
    return size


def _piece_hours(study: Study) -> int:
    engine = study.scenario.engine
    fewest, fitting = _FEWEST_HOURS[engine], int(_PIECE_BYTES / _hour_bytes(study))
    if engine == "plume":
        fewest = min(fewest, math.ceil(_RECEPTOR_HOURS / study.field_shape[2]))
    wanted = max(math.ceil(len(study.valid) / _PIECES), fewest)
    return max(min(wanted, fitting), 1 if engine == "plume" else _FEWEST_HOURS[engine] // 3)
