"""Finds the number of particles for a target error, from a run with few of them."""

import math

import numpy as np

from pyplume.simulation.hourly_run import HourlyRun
from pyplume.simulation.sampling_error import HIGHEST_QUALITY, LOWEST_QUALITY, quality_for
from pyplume.simulation.study import Study

_PARTICLES_AN_HOUR = 7200  # at quality 0
_PILOT_PARTICLES = 20_000
_USABLE_ERROR = 0.2  # a noisier pilot does not show where the maximum is
_NEAR_THE_TOP = 0.8  # of the highest mean; any such cell may be the highest in the real run
_MARGIN = 1.1
_SCATTER = 2.5 / math.sqrt(2 * 7)  # 2.5 sigma of an error estimated from 8 ensembles in one hour


def choose_quality(study: Study, kernel: str, threads: int) -> float | None:
    """Return the study's quality, or that which its target error needs; None if it has none."""
    particles, hours = study.scenario.particles, int(study.valid.sum())
    if study.scenario.engine != "particle":
        return None
    if particles.target_error is None:
        return particles.quality
    target = particles.target_error / 100
    quality = max(math.log2(_PILOT_PARTICLES / (_PARTICLES_AN_HOUR * hours)), LOWEST_QUALITY)
    while (error := _error_at_the_top(study, kernel, threads, quality)) > _USABLE_ERROR:
        if quality >= HIGHEST_QUALITY - 4:
            break
        quality += 3
    if error:
        wanted = target / (_MARGIN + _SCATTER / math.sqrt(hours))
        quality = quality_for(wanted, error=error, quality=quality)
    return min(max(math.ceil(10 * quality) / 10, LOWEST_QUALITY), HIGHEST_QUALITY)


def _error_at_the_top(study: Study, kernel: str, threads: int, quality: float) -> float:
    """Return the relative error around the highest mean, for the species in which it is worst."""
    species, _, receptors = study.field_shape
    totals, total_variances = np.zeros((2, species, receptors))
    for _, fields, variances in HourlyRun(study, kernel, threads, quality):
        assert variances is not None
        totals += fields[:, :, 0].sum(axis=0)
        total_variances += variances[:, :, 0].sum(axis=0)
    errors = [0.0]
    for total, variance in zip(totals, total_variances, strict=True):
        if total.max() > 0:
            top = total >= _NEAR_THE_TOP * total.max()
            errors.append(math.sqrt(variance[top].mean()) / total[top].mean())
    return max(errors)
