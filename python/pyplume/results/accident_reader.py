"""Reads what only an accident's result has."""

from dataclasses import dataclass

import h5py
import numpy as np

from pyplume.results.netcdf import to_times


@dataclass(frozen=True)
class AccidentClock:
    """The times of an accident's run. All but `start` are seconds."""

    start: np.datetime64  # UTC
    duration: int
    step: int
    averaging_time: int
    moments: tuple[int, ...]  # after the start


@dataclass(frozen=True)
class Threat:
    """Where the peak is above a threshold."""

    name: str  # as in the statistics arrival_<name> and time_above_<name>
    threshold: float  # µg/m³, or the unit asked for
    distance: float  # m, the farthest from the nearest source; 0 if it is nowhere passed
    area: float  # m²; NaN without a grid
    beyond: bool  # it may go on beyond the receptors, so both are lower bounds


def read_clock(file: h5py.File) -> AccidentClock | None:
    """Return the times of an accident, or None for an hourly run."""
    if "accident_start" not in file.attrs:
        return None
    start = float(file.attrs["accident_start"])
    moments = file["moment"][...] - start if "moment" in file else ()
    return AccidentClock(
        to_times(np.array([start]))[0],
        round(file["time"][-1] - start),
        int(file.attrs["step"]),
        int(file.attrs["averaging_time"]),
        tuple(map(round, moments)),
    )


def threshold_names(file: h5py.File, species: int) -> list[str]:
    """Return the names of a species' thresholds, from the highest down."""
    if "threshold_name" not in file:
        return []
    return [name for name in file["threshold_name"].asstr()[:, species] if name]


def read_threats(file: h5py.File, species: int, group: int, scale: float) -> list[Threat]:
    """Return a threat for each threshold, which is multiplied by `scale`."""
    return [
        Threat(
            name,
            float(file["threshold"][row, species]) * scale,
            float(file["threat_distance"][row, species, group]),
            float(file["threat_area"][row, species, group]),
            bool(file["threat_beyond"][row, species, group]),
        )
        for row, name in enumerate(threshold_names(file, species))
    ]
