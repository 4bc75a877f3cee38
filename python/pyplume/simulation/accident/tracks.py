"""Receptors along each cloud's path, because a narrow cloud may pass between a grid's points.

They give the threat distances, and are not stored.
"""

import numpy as np

from pyplume.results.layout import ReceptorSet
from pyplume.scenario import Release, Scenario
from pyplume.simulation.accident.threats import source_distances
from pyplume.simulation.accident.weather import Spells
from pyplume.simulation.placement import Placement

_POINTS = 128  # on a track, spaced evenly in the logarithm of the distance
_NEAREST = 1.0  # m
_MOST_TRACKS = 50
_INSIDE = 0.8  # of the way to the domain's edge, near which puffs are missing


def cloud_tracks(
    scenario: Scenario, placement: Placement, spells: Spells, duration: int, true_north: float
) -> list[ReceptorSet]:
    """Return the path of each release's first air, at the height of the lowest receptor.

    There are none on uneven ground whose elevation is known only at the receptors.
    """
    x, y, ground = (placement.joined(key) for key in ("x", "y", "elevation"))
    terrain = placement.terrain if np.ptp(ground) > 0 else None
    if np.ptp(ground) > 0 and terrain is None:
        return []
    z = placement.joined("z").min()
    west, south, east, north = scenario.puff.domain or placement.surroundings()
    starts = {
        (placed.x, placed.y, source.start): placed
        for source, placed in zip(scenario.source, placement.sources, strict=True)
        if isinstance(source, Release) and source.start < duration
    }
    tracks = []
    for (x0, y0, start), placed in list(starts.items())[:_MOST_TRACKS]:
        during = slice(int(spells.at(start)), int(np.searchsorted(spells.ends, duration)) + 1)
        lengths = np.diff(spells.ends[during], prepend=start)
        runs = spells.values["wind_speed"][during] * lengths
        farthest = source_distances(x, y, [placed]).max()
        runs[-1] += farthest  # the cloud's front is ahead of the wind
        angles = np.radians(spells.values["wind_direction"][during] + true_north)
        along = np.geomspace(_NEAREST, max(farthest, 2 * _NEAREST), _POINTS)
        dx, dy = (
            np.interp(along, np.append(0, runs.cumsum()), np.append(0, (-runs * part).cumsum()))
            for part in (np.sin(angles), np.cos(angles))
        )
        inside = (west - x0 < dx / _INSIDE) & (dx / _INSIDE < east - x0)
        inside &= (south - y0 < dy / _INSIDE) & (dy / _INSIDE < north - y0)
        level = terrain.sample(x0 + dx, y0 + dy) if terrain else np.full(_POINTS, ground[0])
        inside &= ~np.isnan(level)
        if (count := int(np.append(inside, False).argmin())) > 1:
            level = level[:count]
            place = x0 + dx[:count], y0 + dy[:count], np.full(count, z), level, level
            tracks.append(ReceptorSet("", "track", {"along": along[:count]}, *place))
    return tracks
