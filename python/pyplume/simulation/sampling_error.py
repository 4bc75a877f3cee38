"""The sampling error of particles: what a run reached, and which maxima are too noisy."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pyplume.results.headlines import headline_maxima
from pyplume.results.reader import Maximum
from pyplume.results.writer import ResultWriter

LOWEST_QUALITY, HIGHEST_QUALITY = -8, 8  # that the engine takes
_HIGHEST_LEVEL = 4  # of the setting particles.quality
# The highest of many noisy values is too high by about 2.5 times their error: here by 15 %.
_TRUSTED_ERROR = 0.06


def relative_error(
    values: NDArray[np.float64], variances: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return one standard deviation over each value, or 0 where the value is 0."""
    return np.asarray(np.sqrt(variances) / np.where(values == 0, np.inf, np.abs(values)))


def quality_for(wanted: float, *, error: float, quality: float) -> float:
    """Return the quality that gives the `wanted` error. Each step halves the variance."""
    return quality + 2 * math.log2(error / wanted)


def judge_errors(writer: ResultWriter, quality: float, target_percent: float | None) -> list[str]:
    """Record the error that the finished statistics reached, and return warnings about it."""
    result = writer.so_far()
    maxima = [maximum for maximum in headline_maxima(result) if maximum.relerr]
    means = [m for m in maxima if (m.statistic, m.group) == ("period_mean", result.groups[0])]
    reached = max(map(_error, means), default=0.0)
    target = None if target_percent is None else target_percent / 100
    writer.attributes(particle_quality=quality, sampling_error=reached, target_error=target)
    warnings = list(_too_noisy(maxima, quality, reached))
    if target and reached > target:
        fix = "Set it a little lower." if quality < HIGHEST_QUALITY else "Use larger cells."
        warnings.append(
            f"particles.target_error of {target_percent:g} % was missed: the highest mean of "
            f"{max(means, key=_error).species} has ±{100 * reached:.3g} %. {fix}"
        )
    return warnings


def _error(maximum: Maximum) -> float:
    return maximum.relerr or 0.0


def _too_noisy(maxima: list[Maximum], quality: float, reached: float) -> Iterator[str]:
    for species in dict.fromkeys(maximum.species for maximum in maxima):
        noisy = [m for m in maxima if m.species == species and _error(m) > _TRUSTED_ERROR]
        if not noisy:
            continue
        worst = max(noisy, key=_error)
        names = ", ".join(dict.fromkeys(maximum.statistic for maximum in noisy))
        needed = math.ceil(quality_for(_TRUSTED_ERROR, error=_error(worst), quality=quality))
        fix = "Only larger cells or thicker layers"
        if needed <= _HIGHEST_LEVEL:
            fix = f"particles.quality = {max(needed, -_HIGHEST_LEVEL)}"
        elif needed <= HIGHEST_QUALITY and reached:
            target = max(100 * reached * _TRUSTED_ERROR / _error(worst), 0.1)
            fix = f"particles.target_error = {target:.2g}"
        yield (
            f"Too noisy to trust, and probably too high: {names} of {species}, with a sampling "
            f"error of up to ±{100 * _error(worst):.0f} %. {fix} would bring that to about "
            f"{100 * _TRUSTED_ERROR:.0f} %."
        )
