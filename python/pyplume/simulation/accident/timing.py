"""How long an accident is run, in which steps, and when its fields are kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pyplume.errors import InputError
from pyplume.limits import MOST_ACCIDENT_STEPS
from pyplume.scenario import Accident, Release
from pyplume.scenario.release import LONGEST_ACCIDENT
from pyplume.simulation.accident.weather import Spells

_MOST_DEFAULT_MOMENTS = 24
_ROUND_TIMES = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_TAIL = 1.5  # the wind's run, over the distance to cross, by which a cloud's tail has passed too
_LONGEST_PASSAGE = 6 * 3600  # s; in a calm the cloud would never pass
_LONG_RUN = 6 * 3600  # s


@dataclass(frozen=True)
class Timing:
    """All in seconds after the start."""

    duration: int
    step: int
    averaging_time: int
    moments: tuple[int, ...]

    @property
    def steps(self) -> int:
        """How many there are."""
        return self.duration // self.step


def passage(distance: float, speeds: ArrayLike, lengths: ArrayLike) -> float:
    """Return the time for a cloud to pass a distance, in winds that each last a length of time."""
    run = np.append(0, np.cumsum(np.multiply(speeds, lengths)))
    time = np.interp(_TAIL * distance, run, np.append(0, np.cumsum(lengths)), right=np.inf)
    return min(float(time), _LONGEST_PASSAGE)


def default_duration(accident: Accident, releases: Sequence[Release], passing: float) -> int:
    """Return a round time by which the last of the cloud, and its running mean, have passed."""
    released = max((release.history.times[-1] for release in releases), default=0)
    needed = max(released + passing + (accident.averaging_time or 0), *(accident.moments or [60]))
    interval = _interval(needed)
    return min(interval * math.ceil(needed / interval), LONGEST_ACCIDENT)


def choose_timing(
    accident: Accident, duration: int, weather: Spells, *, chosen: bool, origin: str | Path
) -> Timing:
    """Return the timing. A duration that the user has not `chosen` gives way to the weather's."""
    known = int(weather.known_for)
    if known < max(duration * chosen, accident.step or 1, *(accident.moments or [0])):
        raise InputError(
            origin,
            f"weather: there is none from {weather.local(known)}, {known} s into the accident. "
            "Give weather for the whole run, or change accident.start, duration or moments.",
        )
    duration = min(duration, known)
    step = accident.step
    if step is None:
        whole = math.gcd(duration, accident.averaging_time or 0)
        step = next(s for s in range(60 if duration > _LONG_RUN else 10, 0, -1) if whole % s == 0)
    elif duration % step:
        longer = duration + step - duration % step
        if chosen or (longer > known and max(accident.moments or [0]) > longer - step):
            problem = f"the run of {duration} s is no whole number of steps of {step} s"
            raise InputError(origin, f"accident, step: {problem}. Change step or duration.")
        duration = longer if longer <= known else longer - step
    if duration // step > MOST_ACCIDENT_STEPS:
        raise InputError(
            origin,
            f"accident, step: {duration} s in steps of {step} s are over "
            f"{MOST_ACCIDENT_STEPS:,} steps. Take longer steps, or a shorter duration.",
        )
    moments = set(accident.moments or ())
    if accident.moment_interval or accident.moments is None:
        interval = accident.moment_interval or _interval(duration)
        moments |= set(range(interval, duration + 1, interval))
    return Timing(duration, step, accident.averaging_time or step, tuple(sorted(moments)))


def _interval(duration: float) -> int:
    fitting = (time for time in _ROUND_TIMES if duration <= _MOST_DEFAULT_MOMENTS * time)
    return next(fitting, _ROUND_TIMES[-1])
