"""Signs that a series, though valid, will mislead."""

import numpy as np

from pyplume.weather.observations import HOUR, Flags, Floats, Station, Times

WARMEST_HOUR = 14.8  # of solar time, for the daily wave of temperature over land
SUSPECT_SHIFT = 3.0  # h
LEAST_AMPLITUDE = 0.8  # K; a weaker wave says nothing about the clock
NEARLY_CALM = 0.5  # m/s
MANY = 0.1  # of the hours


def shifted_daily_cycle(times: Times, values: dict[str, Floats], station: Station) -> list[str]:
    """Return a warning if the days are warmest at a time that suggests the wrong time zone."""
    days = len(times) // 24
    if "temperature" not in values or days < 2:
        return []
    # The hourly changes of temperature have the same wave, and a trend does not disturb them.
    changes = np.diff(values["temperature"], append=np.nan)[: 24 * days].reshape(days, 24)
    hours = (times[:24] - times[0].astype("datetime64[D]")) / HOUR + 0.5
    changes = changes[np.isnan(changes).sum(axis=1) <= 1]
    if len(changes) < 2:
        return []
    waves = np.nansum(changes * np.exp(2j * np.pi * hours / 24), axis=1) / np.pi
    wave = waves.mean()
    if abs(wave) < max(LEAST_AMPLITUDE, 0.6 * np.abs(waves).mean()):
        return []
    peak = (np.angle(wave) * 12 / np.pi + 6) % 24
    expected = WARMEST_HOUR
    if station.longitude is not None and station.utc_offset is not None:
        expected = (expected + station.utc_offset - station.longitude / 15) % 24
    if abs(error := (peak - expected + 12) % 24 - 12) < SUSPECT_SHIFT:
        return []
    return [
        f"The days are warmest at about {peak:.0f}:00 local time, {abs(error):.0f} hours "
        f"{'later' if error > 0 else 'earlier'} than usual, so the time zone may be wrong. Check "
        'weather.time_zone (is it "UTC"?), site.utc_offset and the sign of the longitude.'
    ]


def frequent_calms(wind_speed: Floats, missing: Flags) -> list[str]:
    """Return a warning, for users of the plume engine, if many hours are calm."""
    calm = np.count_nonzero((wind_speed < NEARLY_CALM) & ~missing) / np.count_nonzero(~missing)
    if calm < MANY:
        return []
    return [
        f"{calm:.0%} of the hours are calm or under {NEARLY_CALM} m/s. A steady plume leaves calms "
        "out, unless physics.calms runs them, and may understate concentrations near the source; "
        'the puff engine (engine = "puff") is the one for them.'
    ]


def frequent_gaps(missing: Flags) -> list[str]:
    """Return a warning if many hours are missing."""
    if (share := missing.mean()) < MANY:
        return []
    return [
        f"{share:.0%} of the hours are missing, so long-term figures may be biased. "
        "weather.longest_gap sets how long a gap in observations is filled."
    ]
