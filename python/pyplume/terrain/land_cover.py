"""The share of each land use in the cells of a grid."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Terrain
from pyplume.scenario.land_use import LAND_USES
from pyplume.scenario.terrain import LEGENDS
from pyplume.terrain.coverage import CellGaps
from pyplume.terrain.legends import meanings
from pyplume.terrain.mosaic import Mosaic, open_rasters
from pyplume.terrain.raster import Array, Cells, Plane, Raster

_NAMES = tuple(LAND_USES)
_MOST_CODES_NAMED = 12


class LandCover:
    """The `land_cover` files of `[terrain]`, over the site's x and y."""

    def __init__(self, terrain: Terrain, plane: Plane, origin: str | Path) -> None:
        self._terrain, self._origin = terrain, origin
        own = {int(code): name for code, name in (terrain.codes or {}).items()}
        self._meanings = meanings(terrain.legend) | own
        rasters = open_rasters(terrain.land_cover, terrain.crs, origin)
        self.mosaic = Mosaic([replace(r, read=self._without_blanks(r)) for r in rasters], plane)

    def shares(
        self, corner: tuple[float, float], spacing: float, shape: tuple[int, int]
    ) -> dict[str, Array]:
        """Return each land use's share of each cell, south row first, or raise InputError."""
        shares = np.empty((len(_NAMES), *shape))
        gaps, fill = (
            CellGaps(self.mosaic, "land_cover", corner, spacing, shape),
            self._terrain.land_cover_fill,
        )
        known = np.array(sorted(code for code, name in self._meanings.items() if name))
        numbers = np.array([_NAMES.index(self._meanings[code] or "") for code in known])
        met: set[float] = set()
        for rows, places in self.mosaic.samples(corner, spacing, shape):
            codes = self.mosaic.nearest(places)
            met.update(np.unique(codes[~np.isnan(codes)]).tolist())
            uses = numbers[np.minimum(np.searchsorted(known, codes), len(known) - 1)]
            if fill:
                uses[np.isnan(codes)] = _NAMES.index(fill)
            else:
                gaps.note(rows, places, codes)
            shares[:, rows] = [(uses == number).mean(axis=-1) for number in range(len(_NAMES))]
        if strangers := met - set(self._meanings):
            raise InputError(self._origin, self._unknown(sorted(strangers), met))
        gaps.refuse(self._origin)
        return dict(zip(_NAMES, shares, strict=True))

    def _without_blanks(self, raster: Raster) -> Callable[[slice, slice], Cells]:
        blanks = [code for code, name in self._meanings.items() if name is None]

        def read(rows: slice, columns: slice) -> Cells:
            codes = raster.read(rows, columns)
            codes[np.isin(codes, blanks)] = np.nan
            return codes

        return read

    def _unknown(self, strangers: list[float], met: set[float]) -> str:
        listed = ", ".join(f"{code:g}" for code in strangers[:_MOST_CODES_NAMED])
        listed += ", ..." * (len(strangers) > _MOST_CODES_NAMED)
        if any(code % 1 for code in strangers):
            fix = "Codes are whole numbers: resample such a map by nearest neighbour"
        else:
            fitting = [f'"{legend}"' for legend in LEGENDS if met <= set(meanings(legend))]
            fix = f"All its codes fit legend = {' or '.join(fitting)}. " * bool(fitting)
            fix += f'Set the right legend, or add them: codes = {{ {strangers[0]:g} = "forest" }}'
        return f"terrain, land_cover: the codes {listed} have no meaning yet. {fix}."
