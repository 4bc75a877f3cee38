"""The files that give the ground's elevation and its cover."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from pyplume.scenario.land_use import LAND_USES
from pyplume.scenario.settings import Choice, InputFile, Name, Quantity, Section, Several, setting
from pyplume.scenario.site import Elevation

LEGENDS = ("usgs", "worldcover", "nlcd", "corine", "globeland30", "igbp")


def _codes_as_text(table: Any) -> Any:
    if not isinstance(table, Mapping):
        return table
    for code in table:
        if not re.fullmatch(r"-?[0-9]{1,9}", str(code)):
            raise ValueError(f'"{code}" is no whole number. Write the code first: 7 = "forest"')
    return {str(int(code)): name for code, name in table.items()}


class Terrain(Section):
    """Rasters of the ground, as GeoTIFF or ESRI ASCII grids. Where tiles overlap, the first counts.

    They give sources and receptors the elevations that these lack.
    """

    file: Several[InputFile] = setting("Elevations above sea level: one file, or several tiles")
    crs: Name | None = setting(
        'The system of files that state none, such as "EPSG:4326". Without it, they are in the '
        "scenario's own x and y",
        None,
    )
    unit: Annotated[str, Choice("m", "ft")] | None = setting(
        "Of the elevations; by default what the file states, or else metres", None
    )
    fill: Elevation | None = setting(
        "The elevation wherever the files have none, such as 0 at sea. Without it, that is refused",
        None,
    )
    hill_search: Annotated[float, Quantity("m", 0, 100_000)] = setting(
        "How far beyond the receptors hills are looked for", 30_000.0
    )
    land_cover: Several[InputFile] = setting(
        "Codes of land cover for the wind field; without them, the site's land use holds", ()
    )
    legend: Annotated[str, Choice(*LEGENDS)] | None = setting(
        "What the codes of `land_cover` mean; `usgs` is also CALMET's", None
    )
    codes: (
        Annotated[dict[str, Annotated[str, Choice(*LAND_USES)]], BeforeValidator(_codes_as_text)]
        | None
    ) = setting('Your own meanings, which come before the legend\'s: `{ 7 = "forest" }`', None)
    land_cover_fill: Annotated[str, Choice(*LAND_USES)] | None = setting(
        "The land use wherever `land_cover` has none. Without it, that is refused", None
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.file:
            raise ValueError("file: the list is empty. Name a GeoTIFF or an ESRI ASCII grid")
        if self.land_cover and not (self.legend or self.codes):
            raise ValueError(
                "land_cover needs the meaning of its codes. Set legend to one of "
                f"{', '.join(LEGENDS)}, or list them in codes"
            )
        for key in ("legend", "codes", "land_cover_fill"):
            if getattr(self, key) and not self.land_cover:
                raise ValueError(f"{key} is given without land_cover. Name that file, or remove it")
        return self
