"""AKTerm records made into the hours of a model run, by TA Luft 2002, Annex 3, clause 8."""

import numpy as np

from pyplume.tables.problems import Problems
from pyplume.weather.gaps import fill_gaps, interpolate
from pyplume.weather.observations import HOUR, Flags, Floats, Observations, where_valid

KNOT = 0.514  # m/s, as AUSTAL2000 has it
# Half of the recording step, by quality flag.
_DIRECTION_SPREADS = (5, 5, 0.5)  # degrees
_SPEED_SPREADS = (KNOT / 2, 0.05, KNOT / 2, 0.5)  # m/s
_FROM_KNOTS = 2  # the speed flag of tenths of m/s that were recorded as whole knots
_LONGEST_GAP = 2  # h
_LIGHT_WIND = 1.25  # m/s; the hours up to this lend their directions to calms
_LEAST_SPEED = 0.7  # m/s
_SECTOR = 10  # degrees
_SEED = 3945


def prepare(
    records: Observations, direction_flag: Floats, speed_flag: Floats, variable: Flags
) -> None:
    """Replace the recorded wind and class. `variable` marks the winds from no one direction."""
    records.check()
    _check(records, direction_flag, speed_flag)
    values = records.values
    # RandomState's sequence, unlike Generator's, is the same in every release of NumPy.
    chance = np.random.RandomState(_SEED).random_sample((len(variable), 4)).T
    speed = _spread_speeds(values["wind_speed"], speed_flag, chance[0])
    spread = np.take(_DIRECTION_SPREADS, direction_flag.astype(int), mode="clip")
    direction = values["wind_direction"] + spread * (2 * chance[1] - 1)
    direction = np.where(variable, 360 * chance[1], direction)

    recorded = ~np.isnan(speed + direction + values["klug_manier_class"])
    calm = recorded & (speed == 0)
    wind = {"wind_speed": speed, "wind_direction": direction}
    wind = {name: where_valid(column, recorded) for name, column in wind.items()}
    fill_gaps(wind, _LONGEST_GAP, [])
    speed, direction = wind["wind_speed"], _turned_across_calms(wind["wind_direction"])
    classes = interpolate(where_valid(values["klug_manier_class"], recorded), _LONGEST_GAP)
    classes = np.floor(classes + 0.5)
    light = recorded & ~calm & (speed <= _LIGHT_WIND)
    aimless = np.isnan(direction) & ~np.isnan(speed)
    direction[aimless] = _drawn(direction, classes, light, aimless, chance[2:])

    values["wind_speed"] = np.maximum(speed.round(1), _LEAST_SPEED)
    values["wind_direction"] = (direction.round() - 1) % 360 + 1
    values["klug_manier_class"] = classes
    records.filled = ~recorded & ~np.isnan(speed)
    records.model_ready = True
    records.assumptions.append("The records are prepared by TA Luft (weather.prepare_akterm).")
    if calm.any():
        records.assumptions.append(
            f"{np.count_nonzero(calm)} calm hours are given a direction and {_LEAST_SPEED} m/s."
        )


def _check(records: Observations, direction_flag: Floats, speed_flag: Floats) -> None:
    problems = Problems(records.path, records.lines)
    problems.add(
        np.append(False, np.diff(records.times) != HOUR),
        lambda _: (
            "is not one hour after the record before it. Give every hour once and in order, with "
            "the flag 9 where there is no observation."
        ),
    )
    problems.add(
        ~np.isin(direction_flag, (0, 1, 2, 9)),
        lambda at: f"the direction's flag is {direction_flag[at]:g}. Give 0, 1, 2 or 9.",
    )
    problems.add(
        ~np.isin(speed_flag, (0, 1, 2, 3, 9)),
        lambda at: f"the speed's flag is {speed_flag[at]:g}. Give 0, 1, 2, 3 or 9.",
    )
    problems.raise_any()


def _spread_speeds(speed: Floats, flag: Floats, chance: Floats) -> Floats:
    speed = np.where(flag == _FROM_KNOTS, (speed / KNOT).round() * KNOT, speed)
    spread = np.take(_SPEED_SPREADS, flag.astype(int), mode="clip")
    return np.where(speed > spread, speed + spread * (2 * chance - 1), speed)


def _turned_across_calms(direction: Floats) -> Floats:
    """Give short calms a direction, turning the short way round."""
    known = ~np.isnan(direction)
    unwound = direction.copy()
    unwound[known] = np.unwrap(direction[known], period=360)
    return interpolate(unwound, _LONGEST_GAP) % 360


def _drawn(
    direction: Floats, classes: Floats, light: Flags, wanted: Flags, chance: Floats
) -> Floats:
    """Return directions for the `wanted` hours, from the rose of their class's light winds."""
    # AUSTAL2000's draws lie one sector clockwise of the rose, and its results are to be met.
    sectors = (direction / _SECTOR).round() + 1
    drawn = np.zeros(len(direction))
    for code in set(classes[wanted].tolist()):
        pools = sectors[light & (classes == code)], sectors[light], np.arange(360 / _SECTOR)
        pool = next(pool for pool in pools if len(pool))
        hours = wanted & (classes == code)
        drawn[hours] = pool[(chance[0, hours] * len(pool)).astype(int)] + chance[1, hours] - 0.5
    return _SECTOR * drawn[wanted]
