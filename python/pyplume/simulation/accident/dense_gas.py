"""Which releases are too heavy for a passive model."""

import math
from dataclasses import replace

import numpy as np

from pyplume.gases import Air
from pyplume.scenario import Release, Scenario
from pyplume.simulation import library
from pyplume.simulation.accident.threats import source_distances
from pyplume.simulation.accident.weather import Spells
from pyplume.simulation.placement import Placement
from pyplume.simulation.wind_aloft import wind_aloft

_WIDTH_IN_SIGMAS = 4.3
_POINT_WIDTH = 1.0  # m, of a source that is given no size


def judge_density(
    scenario: Scenario, placement: Placement, spells: Spells
) -> tuple[list[str], list[str]]:
    """Return notes on the releases that cannot be judged, and warnings on the dense ones."""
    notes, warnings = [], []
    named = list(placement.named.values())
    x, y = placement.joined("x")[named], placement.joined("y")[named]
    by_spell = replace(spells.hourly, values=spells.values, missing=spells.missing)
    winds = wind_aloft(by_spell, scenario.physics.wind_profile, 10.0)
    for release, placed in zip(scenario.source, placement.sources, strict=True):
        if not isinstance(release, Release):
            continue
        times, by_species = release.history
        rates = np.array(list(by_species.values())) / 1000  # kg/s, by species and time
        emitting = np.flatnonzero(rates.any(axis=0))
        masses = rates[:, :-1] @ np.diff(times)
        begin, end = (
            (times[emitting[0]], times[emitting[-1] + 1]) if emitting.size else times[:1] * 2
        )
        if release.mass:
            masses = np.array(list(release.mass.values())) / 1000
        if not masses.any() or begin >= spells.known_for:
            continue
        spell = int(spells.at(begin))
        air = Air(spells.values["temperature"][spell], spells.values["pressure"][spell])
        density = release.gas_density or _pure_density(scenario, release, masses.tolist(), air)
        if density is None:
            notes.append(
                f'Whether "{release.name}" is a dense gas is not checked. Give its gas_density, '
                "or its species a molar_mass."
            )
            continue
        number, limit = library.call(
            "cloud_richardson",
            *(masses.sum(), rates.sum(axis=0).max(), end - begin, density),
            _WIDTH_IN_SIGMAS * release.sigma_y or _POINT_WIDTH,
            source_distances(x, y, [placed]).min() if named else 0.0,
            *(winds[spell], air.pressure, air.temperature),
        )
        if number > limit:
            warnings.append(
                f'The cloud from "{release.name}" is dense: its Richardson number is {number:.3g}, '
                f"over the limit of {limit:.2g} (criteria of HJ 169, unconfirmed). A passive model "
                "does not apply near the source, where such a cloud slumps and spreads, also "
                "upwind. Use a dense-gas model such as SLAB there."
            )
    return notes, warnings


def _pure_density(
    scenario: Scenario, release: Release, masses: list[float], air: Air
) -> float | None:
    """Return that of the undiluted gases [kg/m³], if all their molar masses are known."""
    molar = [scenario.gas_units.molar_mass(name) or math.nan for name in release.rates]
    mean = sum(masses) / sum(m / each for m, each in zip(masses, molar, strict=True) if m)
    gas = Air(release.gas_temperature or air.temperature, air.pressure)
    return None if math.isnan(mean) else gas.moles_per_cubic_metre * mean / 1000
