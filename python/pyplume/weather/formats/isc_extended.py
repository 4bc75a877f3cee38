"""Columns 49 to 113 of an ISC file, as CALPUFF reads them."""

import numpy as np

from pyplume.tables.problems import Problems
from pyplume.weather.formats.fixed_width import Field, FixedLines, parse_format
from pyplume.weather.observations import DRY_LAPSE_RATE, Floats, Observations, where_valid

_NAMES = (
    *("u*", "L", "z0", "precipitation code", "precipitation rate", "dθ/dz", "wind exponent"),
    *("solar radiation", "relative humidity"),
)
_LAYOUT = "T49,F9.4,F10.1,F8.4,I4,F7.2,F10.5,F5.0,F9.0,I3"
_FIELDS = dict(zip(_NAMES, parse_format(_LAYOUT), strict=True))
WEAKEST_GRADIENT = 0.005  # K/m, of potential temperature
FIRST_FROZEN_CODE, LAST_CODE = 19, 45
USUAL_HUMIDITY = 85.0  # %
LAST_UNSTABLE_CLASS = 4


def add_extended_columns(observations: Observations, lines: FixedLines) -> None:
    """Add what follows the mixing heights, with CALPUFF's meanings for blanks and zeros."""
    problems = Problems(observations.path, lines.numbers)
    friction, length, roughness, code, rain, gradient, exponent, radiation, humidity = (
        _read(lines, name, field, problems) for name, field in _FIELDS.items()
    )
    problems.add(
        (code < 0) | (code > LAST_CODE),
        lambda row: f"the precipitation code is {code[row]:g}. Give 0 to {LAST_CODE}.",
    )
    problems.add(
        (friction > 0) & ~(np.abs(length) > 0),
        lambda _: "u* is given, but L is blank or 0. Give both, or neither.",
    )
    problems.raise_any()

    values = observations.values
    still = np.nan_to_num(friction) == 0
    sign = np.where(values["stability_class"] <= LAST_UNSTABLE_CLASS, -1.0, 1.0)
    values |= {
        "friction_velocity": np.nan_to_num(friction),
        "obukhov_length": np.where(still, sign, length),
        "roughness": _held(where_valid(roughness, roughness > 0)),
        "precipitation": np.nan_to_num(rain),
        "frozen_precipitation": where_valid((code >= FIRST_FROZEN_CODE).astype(float), code > 0),
        "temperature_gradient": where_valid(
            np.maximum(gradient, WEAKEST_GRADIENT) - DRY_LAPSE_RATE, gradient > 0
        ),
        "wind_exponent": exponent,
        "solar_radiation": np.nan_to_num(radiation),
        "relative_humidity": np.nan_to_num(humidity, nan=USUAL_HUMIDITY),
    }
    for hours, text in (
        (
            still & (values["wind_speed"] > 0),
            "A blank or zero u* leaves no turbulence to deposit by",
        ),
        (np.isnan(radiation), "Blank solar radiation counts as night"),
        (np.isnan(humidity), f"A blank relative humidity is {USUAL_HUMIDITY:g} %"),
    ):
        if count := np.count_nonzero(hours):
            observations.assumptions.append(f"{text}, as in CALPUFF: {count} of the hours.")


def _read(lines: FixedLines, name: str, field: Field, problems: Problems) -> Floats:
    values = lines.read(field)
    written = np.zeros(len(values), bool)
    if np.isnan(values).any():
        for column in range(field.start, field.start + field.width):
            written |= lines.characters(column) != ord(" ")
    place = f"columns {field.start + 1} to {field.start + field.width}"
    problems.add(
        written & np.isnan(values),
        lambda _: f"the {name} in {place} is not a number. Correct it, or leave it blank.",
    )
    return values


def _held(values: Floats) -> Floats:
    """Return the values with each gap filled by the last one before it."""
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    held: Floats = values[last]
    return held
