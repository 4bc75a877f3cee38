"""Gives sources and receptors the elevations and hill heights that they lack."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario import Scenario
from pyplume.simulation.hill_heights import hill_heights
from pyplume.simulation.placement import Array, PlacedSource, Placement
from pyplume.terrain.elevations import Elevations

_MOST_NAMED = 6
_TELLING_DIFFERENCE = 50.0  # m, between a source's own elevation and the terrain's


def on_terrain(scenario: Scenario, placement: Placement, terrain: Elevations) -> Placement:
    """Return the placement with each NaN replaced, or raise InputError if the terrain has none."""
    sources, sets = placement.sources, placement.receptor_sets
    middles = np.array([_middle(source) for source in sources])
    x, y = (np.append(middles[:, i], placement.joined(key)) for i, key in enumerate("xy"))
    ground = np.append([source.elevation for source in sources], placement.joined("elevation"))
    wanted = np.isnan(ground)

    def name(some: NDArray[np.bool_]) -> str:
        among_all = wanted.copy()
        among_all[wanted] = some
        return _named(scenario, placement, among_all)

    ground[wanted] = terrain.at(x[wanted], y[wanted], name)
    count = len(sources)
    notes = _disagreements(scenario, ground[:count], terrain.sample(*middles.T))
    x, y, elevation, hills = x[count:], y[count:], ground[count:], placement.joined("hill_height")
    if (lacking := np.isnan(hills)).any():
        hills[lacking] = elevation[lacking]
        if scenario.physics.terrain == "dividing_streamline":
            hills[lacking] = hill_heights(terrain, x[lacking], y[lacking], elevation[lacking])
    ends = np.cumsum([each.x.size for each in sets])[:-1]
    by_set = zip(sets, np.split(elevation, ends), np.split(hills, ends), strict=True)
    return replace(
        placement,
        sources=[replace(s, elevation=float(z)) for s, z in zip(sources, ground, strict=False)],
        receptor_sets=[replace(each, elevation=z, hill_height=top) for each, z, top in by_set],
        terrain=terrain,
        notes=notes,
    )


def _middle(source: PlacedSource) -> Array:
    """Return where a source's elevation is taken: an area's or a line's centre of mass."""
    if not source.polygons:
        return np.array([source.x, source.y])
    import shapely

    centre = shapely.MultiPolygon(
        [shapely.Polygon(corners) for corners in source.polygons]
    ).centroid
    return np.array([centre.x, centre.y])


def _named(scenario: Scenario, placement: Placement, chosen: NDArray[np.bool_]) -> str:
    sizes = [len(scenario.source), *(each.x.size for each in placement.receptor_sets)]
    of_sources, *of_sets = np.split(chosen, np.cumsum(sizes)[:-1])
    words = [f'source "{scenario.source[i].name}"' for i in np.flatnonzero(of_sources)]
    for receptors, some in zip(placement.receptor_sets, of_sets, strict=True):
        if "receptor" in receptors.axes:
            words += [f'receptor "{name}"' for name in receptors.axes["receptor"][some]]
        elif some.any():
            words.append(f'{some.sum()} of the {some.size} receptors of "{receptors.label}"')
    more = len(words) - _MOST_NAMED
    return ", ".join(words[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def _disagreements(scenario: Scenario, used: Array, mapped: Array) -> tuple[str, ...]:
    return tuple(
        f'Source "{scenario.source[i].name}" keeps its elevation of {used[i]:g} m, although the '
        f"terrain there is at {mapped[i]:.0f} m."
        for i in np.flatnonzero(abs(used - mapped) > _TELLING_DIFFERENCE)[:_MOST_NAMED]
    )
