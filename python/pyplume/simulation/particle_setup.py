"""What the particle engine is told beyond the scenario's own settings, and what it refuses."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.results.layout import ReceptorSet
from pyplume.scenario import Line, Scenario, Stack
from pyplume.simulation.placement import Placement

_USE_PUFFS = 'Particles do not have it. Set engine = "puff", or remove it.'


def _even_spacing(receptors: ReceptorSet) -> list[float] | None:
    """Return the spacing along x and y of a set that is an even grid at one height."""
    axes = [receptors.axes.get(receptors.prefix + name) for name in "xy"]
    spacing = []
    for axis in axes:
        steps = np.diff(np.asarray(axis, dtype=float)) if axis is not None else np.empty(0)
        if not steps.size or np.ptp(steps) > 1e-6 * steps[0]:
            return None
        spacing.append(float(steps.mean()))
    return None if np.ptp(receptors.z) else spacing


def cell_grids(placement: Placement) -> Iterator[tuple[str, Any]]:
    """Yield the setting that makes each even grid a grid of cells."""
    first = 1
    for receptors in placement.receptor_sets:
        if spacing := _even_spacing(receptors):
            yield "grid", [first, *receptors.shape[::-1], *spacing]
        first += receptors.x.size


def at_cell_centres(scenario: Scenario, placement: Placement) -> Placement:
    """For particles, return the placement with each grid at the middle of its layers."""
    if scenario.engine != "particle":
        return placement
    levels = np.array(scenario.particles.levels)
    middles = (levels[:-1] + levels[1:]) / 2
    sets = list(placement.receptor_sets)
    for index, grid in enumerate(sets[: len(scenario.grid)]):
        layer = np.searchsorted(levels, grid.z, side="right") - 1
        sets[index] = replace(grid, z=middles[np.minimum(layer, len(middles) - 1)])
    return replace(placement, receptor_sets=sets)


def refusals(scenario: Scenario, placement: Placement) -> Iterator[str]:
    """Yield each setting that particles would have to ignore."""
    if scenario.chemistry:
        yield f"chemistry: the MESOPUFF II scheme. {_USE_PUFFS}"
    if scenario.physics.fumigation or scenario.physics.ground_reflection != 1:
        yield "physics: fumigation and ground_reflection are for the plume engine. Remove them."
    if scenario.is_accident and scenario.particles.target_error:
        yield "particles, target_error: an accident has no period mean. Set particles.quality."
    top = scenario.particles.levels[-1]
    for source in scenario.source:
        where = f'source "{source.name}"'
        if isinstance(source, Stack) and source.building:
            yield f"{where}, building: its wake. {_USE_PUFFS}"
        if isinstance(source, Line) and source.buoyant:
            yield f"{where}, buoyant: the rise of a line. {_USE_PUFFS}"
        if source.height + getattr(source, "depth", 0) > top:
            yield f"{where}, height: it is above {top:g} m. Add higher particles.levels."
    if (highest := placement.joined("z").max()) > top:
        yield f"a receptor is {highest:g} m high, above {top:g} m. Add higher particles.levels."


def check_wind_source(scenario: Scenario, origin: str | Path, *, in_field: bool) -> None:
    """Raise InputError unless particles have exactly one source of wind that suits them."""
    if scenario.engine != "particle":
        return
    particles, problems = scenario.particles, []
    if particles.profiles and bool(particles.profiles.wind_speed) == in_field:
        problem = "the wind field gives it. Remove it." if in_field else "missing. Add it."
        problems.append(f"particles, profiles, wind_speed: {problem}")
    if particles.periodic and in_field:
        problems.append("particles, periodic: a wind field has edges. Remove one of them.")
    if problems:
        raise InputError(origin, *problems)


def only_for_particles(scenario: Scenario) -> Iterator[str]:
    """Yield each setting that another engine would have to ignore."""
    owners = [("species", item) for item in scenario.species]
    keys = ("settling_velocity", "part_of", "converts_to", "depth", "rise_time")
    for table, item in [*owners, *(("source", source) for source in scenario.source)]:
        for key in keys:
            if getattr(item, key, None):
                yield (
                    f'{table} "{item.name}", {key}: only particles have it. '
                    'Set engine = "particle", or remove it.'
                )


def flat_ground_note(scenario: Scenario, placement: Placement) -> tuple[str, ...]:
    """Say so if the scenario has terrain, which particles follow only in a wind field."""
    if scenario.engine != "particle":
        return ()
    ground = [*placement.joined("elevation"), *(source.elevation for source in placement.sources)]
    if not np.ptp(ground):
        return ()
    return (
        f"Particles take the ground as flat, although it varies by {np.ptp(ground):g} m. "
        "Add [windfield] to carry them over it.",
    )
