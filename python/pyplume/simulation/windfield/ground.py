"""Terrain and land cover, resampled to the wind field's cells."""

from pathlib import Path

import numpy as np

from pyplume.scenario import Site, Terrain
from pyplume.scenario.land_use import OPEN_COUNTRY
from pyplume.simulation.frame import Frame
from pyplume.simulation.weather_ground import roughness_all_round
from pyplume.terrain.elevations import Elevations
from pyplume.terrain.land_cover import LandCover
from pyplume.windfield.inputs import Array, Ground
from pyplume.windfield.land_use import CODES, COVERS, Cover


class GroundSource:
    """The ground that `[terrain]` and `[site]` describe; without `[terrain]` it is flat."""

    def __init__(
        self, terrain: Terrain | None, site: Site, frame: Frame, origin: str | Path
    ) -> None:
        self._site, self._plane = site, frame.plane
        self._elevations = Elevations(terrain, self._plane, origin) if terrain else None
        self._cover = (
            LandCover(terrain, self._plane, origin) if terrain and terrain.land_cover else None
        )

    @property
    def files(self) -> tuple[Path, ...]:
        """All that it is read from."""
        return tuple(
            path for part in (self._elevations, self._cover) if part for path in part.mosaic.files
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What is assumed, for the user."""
        notes = []
        if self._elevations is None:
            notes.append("The wind field's ground is flat, as there is no [terrain].")
        if self._cover is None:
            roughness = _site_cover(self._site)[1].roughness
            notes.append(
                f"Without terrain.land_cover, all ground is like the site's, with a roughness "
                f"length of {roughness:.3g} m."
            )
        return tuple(notes)

    @property
    def resolution(self) -> float | None:
        """The side of the terrain's cells at the origin [m], if there is terrain."""
        return self._elevations.mosaic.resolution(0.0, 0.0) if self._elevations else None

    def on_grid(
        self, corner: tuple[float, float], spacing: float, shape: tuple[int, int]
    ) -> Ground:
        """Return the ground of rows by columns cells, whose south-west corner is in x and y.

        Raises InputError if the files leave any of it without a value.
        """
        if self._elevations:
            elevation = self._elevations.cell_means(corner, spacing, shape)
        else:
            elevation = np.full(shape, self._site.elevation or 0.0)
        if self._cover:
            codes, properties = _mixed(self._cover.shares(corner, spacing, shape))
        else:
            code, cover = _site_cover(self._site)
            codes = np.full(shape, code)
            properties = {key: np.full(shape, value) for key, value in cover._asdict().items()}
        return Ground(
            crs=self._plane.crs,
            corner=(corner[0] + self._plane.easting, corner[1] + self._plane.northing),
            spacing=spacing,
            elevation=elevation,
            land_use=codes.astype(np.int32),
            water=codes == CODES["water"],
            **properties,
        )


def _site_cover(site: Site) -> tuple[int, Cover]:
    """Return the code and the properties of the site's own ground, as means over the year."""
    name = site.land_use or ("urban" if site.urban else None)
    code = CODES[name or "farmland"]
    own = {} if name else OPEN_COUNTRY._asdict()
    if site.roughness or site.roughness_by_sector:
        own["roughness"] = roughness_all_round(site)
    for key in ("albedo", "bowen_ratio"):
        if by_month := getattr(site, key):
            own[key] = float(np.mean(by_month))
    return code, COVERS[code]._replace(**own)


def _mixed(shares: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Return the dominant cover, and the area means of the properties.

    A cell is water if over half of it is, and then has water's own properties. Roughness is
    averaged by its logarithm, as that is what the wind profile holds.
    """
    codes = np.array([CODES[name] for name in shares])
    weights, is_water = np.array(list(shares.values())), (codes == CODES["water"])[:, None, None]
    water = shares["water"] > 0.5
    weights = np.where(water, is_water, weights)
    dominant = codes[np.where(is_water & ~water, -1, weights).argmax(axis=0)]
    table = np.array([COVERS[code] for code in codes])
    properties = dict(zip(Cover._fields, np.tensordot(table.T, weights, 1), strict=True))
    properties["roughness"] = np.exp(np.tensordot(np.log(table[:, 0]), weights, 1))
    return dominant, properties
