"""`interpolate`: scattered receptors or measurements on a grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import ArrayLike

from pyplume.errors import InputError, suggest
from pyplume.gis import samples as sampled
from pyplume.gis.estimators import InverseDistance, Kriging, distances_between
from pyplume.gis.layers import LAYER_SUFFIXES, VECTOR_SUFFIXES, write_field
from pyplume.gis.rasters import check_cell_size, check_cells
from pyplume.gis.results import PathLike, ResultLike, opened
from pyplume.gis.samples import Samples
from pyplume.gis.sampling import Patch
from pyplume.gis.variogram import MODELS, Variogram, empirical, fit
from pyplume.maps.contours import Surface
from pyplume.results.reader import Array, Result

if TYPE_CHECKING:
    import pandas as pd

MOST_KRIGED = 4000  # points; the equations take memory as their square, and time as their cube
_USUAL_SIDE = 200  # cells, at most, if their size is not given


@dataclass(frozen=True)
class Interpolation:
    """Estimates on a grid. `pyplume.interpolate` makes one."""

    x: Array  # of the columns [m]
    y: Array  # of the rows, the southernmost first
    values: Array
    variance: Array | None  # of kriging
    variogram: Variogram | None  # with its model, nugget, sill and range
    notes: tuple[str, ...]
    _samples: Samples = field(repr=False)
    _left_out: dict[str, Array] = field(repr=False)

    @property
    def cross_validation(self) -> "pd.DataFrame":
        """Each point's value, its estimate from all the others, and the error of that."""
        import pandas as pd

        x, y = self._samples.points.T
        columns = {"name": self._samples.names, "x": x, "y": y, "value": self._samples.values}
        return pd.DataFrame({**columns, **self._left_out})

    def export(
        self,
        output: PathLike,
        *,
        variance: bool = False,
        classes: int | Sequence[float] | None = None,
    ) -> list[str]:
        """Write the estimates, or their variance, in a GIS format of `pyplume.export`."""
        path, values, about = Path(output), self.values, self._samples.about
        check_output(path, classes, self._samples.origin)
        if variance:
            if self.variance is None:
                raise InputError(path, "only kriging has a variance. Choose that method.")
            values = self.variance
            about = about | {
                "estimate": "variance",
                "unit": about["unit"] and f"({about['unit']})²",
            }
        x, y = np.meshgrid(self.x, self.y)
        grid = Patch(Surface(x, y, values), self.y, self.x, None)
        return write_field([grid], self._samples.site, path, about, classes=classes)


def interpolate(
    points: ResultLike | tuple[ArrayLike, ArrayLike, ArrayLike],
    *,
    method: str = "kriging",
    cell_size: float | None = None,
    bounds: Sequence[float] | None = None,
    variogram: str | None = None,
    parameters: Sequence[float] | None = None,
    power: float | None = None,
    neighbours: int | None = None,
    column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    statistic: str | None = None,
    species: str | None = None,
    group: str = "all",
    unit: str | None = None,
) -> Interpolation:
    """Put scattered values on a grid by ordinary "kriging" or inverse distance ("idw").

    `points` is a result, a table or GIS file of measurements, or arrays (x, y, values). `bounds`
    are the west, south, east and north of the outer nodes, by default a little around the points.
    `variogram` names a model, and `parameters` fix its nugget, sill and range; by default each
    model is fitted and the best in cross-validation is taken. `power` is 2 by default.

    Examples
    --------
    >>> interpolate("monitors.csv", column="SO2").export("so2.tif")  # doctest: +SKIP
    """
    _check_method(method, variogram, parameters, power, neighbours)
    samples = _samples(points, (column, crs, layer), (statistic, species, group, unit)).usable()
    if len(samples.values) < 3:
        problem = f"it has values at {len(samples.values)} places. Give three or more."
        raise InputError(samples.origin, problem)
    x, y = _nodes(samples.points, cell_size, bounds)
    notes, variance, model = list(samples.notes), None, None
    if method == "idw":
        weighting = InverseDistance(samples.points, samples.values, power or 2, neighbours)
        values, left_out = weighting.on_grid(x, y), {"estimate": weighting.left_out}
    else:
        kriging = _kriging(samples, variogram, parameters)
        (values, variance), model = kriging.on_grid(x, y), kriging.variogram
        left_out = {"estimate": kriging.left_out, "variance": kriging.left_out_variance}
    left_out["error"] = left_out["estimate"] - samples.values
    if samples.values.min() >= 0 and values.min() < -1e-9 * samples.values.max():
        share = f"{100 * (values < 0).mean():.2g} % of the cells, down to {values.min():.3g}"
        notes.append(f"Kriging goes below zero in {share}. Inverse distance never does.")
    if (left_out["error"] ** 2).mean() >= samples.values.var():
        notes.append("The points predict each other no better than their mean does.")
    return Interpolation(x, y, values, variance, model, tuple(notes), samples, left_out)


def check_output(path: Path, classes: int | Sequence[float] | None, points: str | Path) -> None:
    """Refuse a name that is of no GIS format, or is that of the points."""
    if path.resolve() == Path(points).resolve():
        raise InputError(path, "holds the points. Give the output a new name.")
    if (suffix := path.suffix.lower()) not in LAYER_SUFFIXES:
        problem = f'no layer has the extension "{path.suffix}". Use {", ".join(LAYER_SUFFIXES)}.'
        raise InputError(path, problem)
    if classes is not None and suffix not in VECTOR_SUFFIXES:
        raise InputError(path, "a raster has no classes. Leave them out, or write polygons.")


def _check_method(
    method: str,
    variogram: str | None,
    parameters: Sequence[float] | None,
    power: float | None,
    neighbours: int | None,
) -> None:
    if method not in ("kriging", "idw"):
        raise InputError("method", f'got "{method}", expected "kriging" or "idw".')
    foreign = (variogram, parameters) if method == "idw" else (power, neighbours)
    if any(each is not None for each in foreign):
        raise InputError("method", "a variogram is for kriging; power and neighbours are for idw.")
    if variogram is not None and variogram not in MODELS:
        raise InputError("variogram", f'got "{variogram}". {suggest(variogram, MODELS)}')
    if parameters is not None:
        nugget, sill, reach = parameters if len(parameters) == 3 else (math.nan,) * 3
        if not (variogram and 0 <= nugget <= sill < math.inf and sill and 0 < reach < math.inf):
            expected = "a nugget, a sill of at least that and a range, for a named variogram"
            raise InputError("parameters", f"got {list(parameters)}, expected {expected}.")
    if power is not None and not 0 < power <= 20:
        raise InputError("power", f"got {power}, expected above 0 and at most 20.")
    if neighbours is not None and neighbours < 1:
        raise InputError("neighbours", f"got {neighbours}, expected 1 or more.")


def _samples(points: Any, of_file: tuple[Any, Any, Any], of_result: tuple[Any, ...]) -> Samples:
    if isinstance(points, tuple | list | np.ndarray):
        arrays = [np.ravel(np.asarray(each, dtype=float)) for each in points]
        if len(arrays) != 3 or len(set(map(len, arrays))) > 1 or not np.isfinite(arrays[:2]).all():
            raise InputError("points", "expected x, y and values: three arrays of one length.")
        return Samples("points", np.column_stack(arrays[:2]), arrays[2], [""] * len(arrays[2]))
    if isinstance(points, Result) or h5py.is_hdf5(points):
        with opened(points) as result:
            if any(of_file):
                problem = "--column, --crs and --layer are for measurements. Leave them out."
                raise InputError(result._origin, problem)
            return sampled.of_result(result, *of_result)
    if of_result != (None, None, "all", None):
        problem = "--statistic, --species, --group and --unit are for a result. Use --column."
        raise InputError(points, problem)
    return sampled.of_file(Path(points), *of_file)


def _nodes(
    points: Array, size: float | None, bounds: Sequence[float] | None
) -> tuple[Array, Array]:
    check_cell_size(size)
    if bounds is None:
        margin = np.ptp(points, axis=0).max() / 20
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    else:
        low, high = np.array(bounds[:2], dtype=float), np.array(bounds[2:], dtype=float)
        if len(bounds) != 4 or not (np.isfinite(bounds).all() and (low < high).all()):
            raise InputError("bounds", f"got {list(bounds)}, expected west, south, east and north.")
    if size is None:
        least = float((high - low).max()) / _USUAL_SIDE
        decade = 10.0 ** math.floor(math.log10(least))
        size = next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)
    if bounds is None:
        low, high = np.floor(low / size) * size, np.ceil(high / size) * size
    columns, rows = np.floor((high - low) / size + 1e-6) + 1
    check_cells(columns, rows, size)
    return low[0] + size * np.arange(columns), low[1] + size * np.arange(rows)


def _kriging(samples: Samples, model: str | None, parameters: Sequence[float] | None) -> Kriging:
    points, values = samples.points, samples.values
    if len(values) > MOST_KRIGED:
        problem = f"kriging takes {MOST_KRIGED} points, not {len(values)}. Use --method idw."
        raise InputError(samples.origin, problem)
    if model and parameters is not None:
        candidates = [Variogram(model, *map(float, parameters))]
    elif not np.ptp(values):
        problem = f"every value is {values[0]:g}, so no variogram can be fitted. Use --method idw."
        raise InputError(samples.origin, problem)
    else:
        lags = empirical(distances_between(points, points), values)
        candidates = [fit(each, *lags) for each in ([model] if model else MODELS)]
    best, least = None, math.inf
    for candidate in candidates:
        try:
            kriging = Kriging(points, values, candidate)
        except np.linalg.LinAlgError:
            continue
        if (error := ((kriging.left_out - values) ** 2).sum()) < least:
            best, least = kriging, error
    if best is None:
        problem = "the kriging equations are singular. Give a larger nugget, or another variogram."
        raise InputError(samples.origin, problem)
    return best
