"""The unit in which a result's concentrations are given out. The file holds µg/m³."""

import math

import h5py

from pyplume.gases import Air


def per_microgram(file: h5py.File, species: int, unit: str | None) -> float:
    """Return 1 µg/m³ of a species in a unit such as ppb or mg/m3. Raises ValueError."""
    if unit is None:
        return 1.0
    air = Air(float(file.attrs["reference_temperature"]), float(file.attrs["reference_pressure"]))
    name, mass = file["species"].asstr()[species], float(file["molar_mass"][species])
    return 1 / air.micrograms_in(unit, name, None if math.isnan(mass) else mass)
