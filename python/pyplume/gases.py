"""Mixing ratios and mass concentrations: molar masses, and the state of the air that links them."""

import re
import unicodedata
from dataclasses import dataclass

from pyplume.units import convert

GAS_CONSTANT = 8.314462618  # J/(mol K)
NORMAL_TEMPERATURE, NORMAL_PRESSURE = 273.15, 101325.0  # K and Pa, of a normal cubic metre
# By volume.
FRACTIONS = {"ppm": 1e-6, "ppmv": 1e-6, "ppb": 1e-9, "ppbv": 1e-9, "vol%": 1e-2, "%": 1e-2}
# g/mol. Nitrogen oxides count as NO2, as limits and inventories state them.
_GASES = {
    ("SO2", "sulphur dioxide", "sulfur dioxide", "二氧化硫"): 64.064,
    ("NO2", "NOx", "nitrogen dioxide", "二氧化氮", "氮氧化物"): 46.006,
    ("NO", "nitric oxide", "一氧化氮"): 30.006,
    ("N2O", "nitrous oxide"): 44.013,
    ("CO", "carbon monoxide", "一氧化碳"): 28.010,
    ("CO2", "carbon dioxide", "二氧化碳"): 44.009,
    ("O3", "ozone", "臭氧"): 47.997,
    ("NH3", "ammonia", "氨", "氨气"): 17.031,
    ("H2S", "hydrogen sulphide", "hydrogen sulfide", "硫化氢"): 34.081,
    ("Cl2", "chlorine", "氯", "氯气"): 70.906,
    ("HCl", "hydrogen chloride", "氯化氢"): 36.461,
    ("HF", "hydrogen fluoride", "氟化氢"): 20.006,
    ("HCN", "hydrogen cyanide", "氰化氢"): 27.025,
    ("CS2", "carbon disulphide", "carbon disulfide", "二硫化碳"): 76.141,
    ("COCl2", "phosgene", "光气"): 98.916,
    ("SF6",): 146.055,
    ("CH4", "methane", "甲烷"): 16.043,
    ("C2H2", "acetylene", "乙炔"): 26.038,
    ("C2H4", "ethylene", "乙烯"): 28.054,
    ("C2H6", "ethane", "乙烷"): 30.070,
    ("C3H8", "propane", "丙烷"): 44.097,
    ("HCHO", "CH2O", "formaldehyde", "甲醛"): 30.026,
    ("CH3OH", "methanol", "甲醇"): 32.042,
    ("C6H6", "benzene", "苯"): 78.114,
    ("C7H8", "toluene", "甲苯"): 92.141,
    ("C8H10", "xylene", "二甲苯"): 106.168,
}
_MOLAR_MASSES = {name.casefold(): mass for names, mass in _GASES.items() for name in names}


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def known_molar_mass(species: str) -> float | None:
    """Return a common gas's molar mass [g/mol], by its formula or its English or Chinese name."""
    return _MOLAR_MASSES.get(_folded(species))


def is_mixing_ratio(unit: str) -> bool:
    """Return whether a unit is one of `FRACTIONS`."""
    return _folded(unit) in FRACTIONS


@dataclass(frozen=True)
class Air:
    """The state that a cubic metre refers to."""

    temperature: float  # K
    pressure: float  # Pa

    @property
    def moles_per_cubic_metre(self) -> float:
        """Of an ideal gas."""
        return self.pressure / (GAS_CONSTANT * self.temperature)

    def micrograms_in(self, unit: str, species: str, molar_mass: float | None) -> float:
        """Return one `unit`, such as ppm, mg/m3 or mg/Nm3, in µg/m³. Raises ValueError.

        >>> round(Air(273.15, 101325).micrograms_in("ppb", "SO2", 64.064), 3)
        2.858
        """
        if not is_mixing_ratio(unit):
            plain, normal_metres = self._without_normal(unit)
            try:
                return float(convert(1.0, plain, "ug/m3")) * normal_metres
            except ValueError as error:
                raise ValueError(f"{error}. Use one such as mg/m3, ug/m3, ppm or ppb") from None
        if molar_mass is None:
            raise ValueError(
                f'{unit} needs the molar mass of "{species}". If it is a gas, add a [[species]] '
                "table with its name and molar_mass"
            )
        return FRACTIONS[_folded(unit)] * self.moles_per_cubic_metre * molar_mass * 1e6

    def flow_in(self, unit: str) -> float:
        """Return one `unit`, such as m3/h or Nm3/h, in m³/s. Raises ValueError."""
        plain, normal_metres = self._without_normal(unit)
        return float(convert(1.0, plain, "m3/s")) / normal_metres

    def _without_normal(self, unit: str) -> tuple[str, float]:
        """Return a unit with m3 for Nm3 and, if it had that, the Nm3 in one m3 of this air."""
        plain, found = re.subn(r"\bNm\^?3", "m3", unicodedata.normalize("NFKC", unit))
        normal = Air(NORMAL_TEMPERATURE, NORMAL_PRESSURE).moles_per_cubic_metre
        return plain, self.moles_per_cubic_metre / normal if found else 1.0
