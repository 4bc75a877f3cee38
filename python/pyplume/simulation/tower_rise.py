"""The rise of cooling-tower plumes on its own, for arrays of towers and weather."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.errors import InputError
from pyplume.scenario import ClassTable, CoolingTower, Weather
from pyplume.scenario.physics import TOWER_CORRECTIONS
from pyplume.scenario.settings import Quantity, Section, marks_of
from pyplume.scenario.weather import class_number
from pyplume.simulation.hardware import chosen_threads
from pyplume.simulation.library import call, checked, text

Floats = NDArray[np.float64]
_ORIGIN = "tower_rise"
_MOST_PATH_POINTS = 100_000


def _allowed(section: type[Section], key: str) -> Quantity:
    return marks_of(section.model_fields[key], Quantity)[0]


# In the order of the Fortran types tower_exit and tower_air.
_TOWER = ("height", "diameter", "exit_velocity", "exit_temperature", "exit_humidity")
INPUTS = {key: _allowed(CoolingTower, key) for key in (*_TOWER, "liquid_water")} | {
    "wind_speed": _allowed(Weather, "wind_speed"),
    "wind_exponent": _allowed(ClassTable, "wind_exponent"),
    "air_temperature": _allowed(Weather, "temperature"),
    "temperature_gradient": _allowed(ClassTable, "temperature_gradient"),
    "air_humidity": _allowed(Weather, "relative_humidity"),
    "rise_limit": _allowed(ClassTable, "mixing_height"),
}
_RESULTS = (
    *("froude", "final_rise", "final_distance", "half_rise_distance"),
    *("visible_length", "visible_rise"),
)
PATH_PARTS = (
    *("path_length", "distance", "rise", "angle", "width", "velocity_excess"),
    *("temperature_excess", "water_excess", "tracer", "visible_radius"),
)


@dataclass(frozen=True)
class TowerRise:
    """Arrays in the shape of the inputs. Lengths are in metres, and rises from the tower's top."""

    froude: Floats
    final_rise: Floats
    final_distance: Floats
    half_rise_distance: Floats
    visible_length: Floats  # downwind; a lower bound if it equals final_distance
    visible_rise: Floats  # of the axis there
    stop_reason: NDArray[np.str_]  # froude, level, path_limit, height_limit or tracer_increase
    path: Mapping[str, Floats]  # each of PATH_PARTS, with one more axis along the plume


def tower_rise(
    *,
    height: ArrayLike,
    diameter: ArrayLike,
    exit_velocity: ArrayLike,
    exit_temperature: ArrayLike,
    wind_speed: ArrayLike,
    exit_humidity: ArrayLike = 100.0,
    liquid_water: ArrayLike = 0.0,
    stability_class: ArrayLike = "D",
    air_temperature: ArrayLike | None = None,
    air_humidity: ArrayLike | None = None,
    wind_exponent: ArrayLike | None = None,
    temperature_gradient: ArrayLike | None = None,
    rise_limit: ArrayLike | None = None,
    corrections: Iterable[str] = (),
    path_points: int = 50,
    threads: int | None = None,
) -> TowerRise:
    """Return the rise of cooling-tower plumes by the model of Schatzmann and Policastro (1984).

    Arrays are broadcast against each other. What is not said of the air is that of VDI 3784 Part 2
    for the class: 10 °C, 77 %, and its profiles and limit.

    Parameters
    ----------
    height, diameter : array_like
        Of the tower's top [m].
    exit_velocity, exit_temperature, exit_humidity, liquid_water : array_like
        Of the air that leaves [m/s], [K], [%], [kg/kg]. A humidity of 0 is a dry tower, for which
        all water is left out, that of the air too.
    wind_speed : array_like
        At 10 m [m/s].
    stability_class : array_like
        Pasquill's, "A" to "F" or 1 to 6. It only chooses the defaults.
    air_temperature, air_humidity : array_like, optional
        At 2 m [K], and at all heights [%].
    wind_exponent, temperature_gradient, rise_limit : array_like, optional
        Of the wind's power law; dT/dz [K/m]; and the largest rise [m].
    corrections : iterable of str
        As `physics.tower_corrections` of a scenario. With none the model is that of VDISP.
    path_points : int
        Evenly spaced along each path; 0 saves their time and memory.
    threads : int, optional
        By default OMP_NUM_THREADS, or else all cores.

    Examples
    --------
    >>> tower = dict(height=130, diameter=65, exit_velocity=4.1, exit_temperature=309.15)
    >>> found = tower_rise(**tower, liquid_water=0.003, wind_speed=[6, 9], stability_class="C")
    >>> found.final_rise.round(-1)
    array([200., 140.])
    """
    given = dict(locals())
    names = _correction_names(corrections)
    if not isinstance(path_points, int | np.integer) or not 0 <= path_points <= _MOST_PATH_POINTS:
        problem = f"path_points: got {path_points}, expected 0 to {_MOST_PATH_POINTS}."
        raise InputError(_ORIGIN, problem)
    arrays = _checked_arrays({key: given[key] for key in INPUTS if given[key] is not None})
    arrays["stability_class"] = _class_numbers(stability_class)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{key} {a.shape}" for key, a in arrays.items() if a.size != 1)
        raise InputError(_ORIGIN, f"the shapes do not fit together: {shapes}.") from None
    flat = {key: np.broadcast_to(array, shape).ravel() for key, array in arrays.items()}
    if not flat["height"].size:
        raise InputError(_ORIGIN, "an array is empty. Give at least one tower.")
    rows = np.empty((len(INPUTS), flat["height"].size))
    rows[6:] = call("tower_standard_air", flat["stability_class"])
    for row, (key, allowed) in zip(rows, INPUTS.items(), strict=True):
        if key in flat:
            row[:] = flat[key] / 100 if allowed.unit == "%" else flat[key]
    points = max(path_points, 1)  # f2py takes no empty array
    results, reasons, paths = checked(
        "tower_rise", rows[:6], rows[6:], names, points, chosen_threads(threads)
    )
    words = np.array(text(call("tower_stop_names")).split())
    return TowerRise(
        **{name: values.reshape(shape) for name, values in zip(_RESULTS, results, strict=True)},
        stop_reason=words[reasons - 1].reshape(shape),
        path={
            name: values[:path_points].T.reshape(*shape, path_points)
            for name, values in zip(PATH_PARTS, paths, strict=True)
        },
    )


def _correction_names(corrections: Iterable[str]) -> str:
    names = []
    for name in [corrections] if isinstance(corrections, str) else corrections:
        try:
            names.append(TOWER_CORRECTIONS.check(name))
        except ValueError as error:
            raise InputError(_ORIGIN, f'corrections: "{name}" is {error}') from None
    return " ".join(names) + " "


def _checked_arrays(given: Mapping[str, Any]) -> dict[str, Floats]:
    arrays, problems = {}, []
    for key, value in given.items():
        allowed = INPUTS[key]
        try:
            arrays[key] = array = np.asarray(value, dtype=np.float64)
        except (TypeError, ValueError):
            problems.append(f"{key}: expected numbers, {allowed.allowed}.")
            continue
        for place in np.argwhere(~((array >= allowed.least) & (array <= allowed.most)))[:1]:
            where = str(place.tolist()) if array.ndim else ""
            problems.append(f"{key}{where}: got {array[*place]:g}, expected {allowed.allowed}.")
    if problems:
        raise InputError(_ORIGIN, *problems)
    return arrays


def _class_numbers(given: ArrayLike) -> Floats:
    names, places = np.unique(np.asarray(given).astype(str), return_inverse=True)
    numbers = []
    for name in names:
        try:
            numbers.append(class_number(name))
        except ValueError as error:
            raise InputError(_ORIGIN, f'stability_class: got "{name}", {error}.') from None
    return np.array(numbers, dtype=np.float64)[places].reshape(np.shape(given))
