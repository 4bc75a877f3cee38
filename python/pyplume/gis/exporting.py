"""`export`: a result in the format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

from pyplume.errors import InputError
from pyplume.gis.results import PathLike, ResultLike, opened, read_field

_FIELD = ("statistic", "grid")
# The options that each format has, beside species, group and unit.
_OPTIONS = {
    ".csv": ("series",),
    **dict.fromkeys((".tif", ".tiff", ".asc"), (*_FIELD, "crs", "cell_size")),
    **dict.fromkeys((".geojson", ".json", ".gpkg", ".shp"), (*_FIELD, "crs", "classes")),
    ".kmz": (*_FIELD, "classes"),
    ".dmna": (*_FIELD, "series"),
    ".plt": ("statistic",),
    ".pst": ("average",),
}


def export(
    result: ResultLike,
    output: PathLike,
    *,
    statistic: str | None = None,
    species: str | None = None,
    group: str = "all",
    unit: str | None = None,
    grid: int | None = None,
    classes: int | Sequence[float] | None = None,
    crs: str | None = None,
    cell_size: float | None = None,
    series: bool = False,
    average: str | None = None,
) -> list[str]:
    """Write a result in the format of the output's extension, and return notes on the file.

    Rasters are .tif and .asc; classes as polygons are .geojson, .gpkg, .shp and .kmz; tables and
    text are .csv, .dmna, .plt and .pst. The options are those of `pyplume export`. `classes` is
    their number or their lower ends, and `cell_size` is in metres.

    Examples
    --------
    >>> export("result.nc", "so2.gpkg", statistic="max_1h", classes=[50, 150])  # doctest: +SKIP
    """
    from pyplume.results import dmna_file, epa_files
    from pyplume.results.csv_file import write_csv

    path = Path(output)
    given: dict[str, object] = {
        "statistic": statistic,
        "grid": grid,
        "classes": classes,
        "crs": crs,
    }
    given |= {"cell_size": cell_size, "series": series or None, "average": average}
    _check_options(path, [key for key, value in given.items() if value is not None])
    with opened(result) as source:
        if species is None and len(source.species) > 1:
            problem = f"add --species with one of: {', '.join(source.species)}."
            raise InputError(source._origin, problem)
        match path.suffix.lower():
            case ".csv":
                table = source.series_table if series else source.table
                write_csv(table(species, group=group, unit=unit), path)
            case ".plt":
                epa_files.write_plotfile(source, path, statistic, species, group=group, unit=unit)
            case ".pst":
                epa_files.write_postfile(source, path, average, species, group=group, unit=unit)
            case ".dmna" if series:
                dmna_file.write_series(source, path, species, group=group, unit=unit)
            case ".dmna":
                number = 1 if grid is None else grid
                dmna_file.write_grid(
                    source, path, statistic, species, group=group, unit=unit, number=number
                )
            case _:
                from pyplume.gis.layers import write_field
                from pyplume.gis.sampling import patches
                from pyplume.shapes import SiteMap

                field = read_field(source, statistic, species, group, unit)
                grids, site = patches(source, field.values, grid), SiteMap.of(source.provenance)
                about = field.description
                return write_field(
                    grids, site, path, about, classes=classes, crs=crs, cell_size=cell_size
                )
    return []


def _check_options(path: Path, given: Sequence[str]) -> None:
    if (suffix := path.suffix.lower()) not in _OPTIONS:
        problem = f'no export has the extension "{path.suffix}". Use {", ".join(_OPTIONS)}.'
        raise InputError(path, problem)
    if suffix == ".pst" and "statistic" in given:
        raise InputError(path, "a .pst file holds every mean, not a --statistic. Use --average.")
    if suffix in (".plt", ".pst") and {"series", "grid"} & set(given):
        raise InputError(path, "it holds every receptor. Leave out --series and --grid.")
    problems = [
        f"--{key.replace('_', '-')} is for {', '.join(s for s in _OPTIONS if key in _OPTIONS[s])}, "
        f"not for {suffix}. Leave it out."
        for key in given
        if key not in _OPTIONS[suffix]
    ]
    if not problems and "series" in given and len(given) > 1:
        problems = ["--statistic and --grid choose a field, not a series. Leave them out."]
    if problems:
        raise InputError(path, *problems)
