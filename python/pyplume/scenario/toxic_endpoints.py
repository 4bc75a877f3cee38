"""The toxic endpoints of HJ 169-2018, table H.1."""

import unicodedata

# Levels 1 and 2 [mg/m3]. Level 1 is the higher.
_ENDPOINTS = {
    ("Cl2", "chlorine", "氯", "氯气", "液氯", "7782-50-5"): (58, 5.8),
    ("HCl", "hydrogen chloride", "氯化氢", "7647-01-0"): (150, 33),
    ("NH3", "ammonia", "氨", "氨气", "液氨", "7664-41-7"): (770, 110),
    ("CO", "carbon monoxide", "一氧化碳", "630-08-0"): (380, 95),
    ("SO2", "sulphur dioxide", "sulfur dioxide", "二氧化硫", "7446-09-5"): (79, 2),
    ("NO2", "nitrogen dioxide", "二氧化氮", "10102-44-0"): (38, 23),
    ("HF", "hydrogen fluoride", "氟化氢", "氢氟酸", "7664-39-3"): (36, 20),
    ("HCN", "hydrogen cyanide", "氰化氢", "74-90-8"): (17, 7.8),
}
_BY_NAME = {name.casefold(): levels for names, levels in _ENDPOINTS.items() for name in names}
GASES = tuple(names[0] for names in _ENDPOINTS)
ENDPOINT_NAMES = ("endpoint_1", "endpoint_2")
CAVEAT = (
    "The toxic endpoints are those of HJ 169-2018, table H.1, from a secondary source; they agree "
    "with the US PAC-3 and PAC-2. Their meaning is unconfirmed: an hour above endpoint_1 may "
    "threaten life, and above endpoint_2 may do lasting harm."
)


def toxic_endpoints(gas: str) -> dict[str, float]:
    """Return a gas's endpoints by name [µg/m³], or none if it has none built in."""
    levels = _BY_NAME.get(unicodedata.normalize("NFKC", gas).strip().casefold(), ())
    return {name: 1000.0 * level for name, level in zip(ENDPOINT_NAMES, levels, strict=False)}
