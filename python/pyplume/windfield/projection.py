"""CALMET's map projections and datums, as text that pyproj reads."""

import re
from dataclasses import dataclass

from pyplume.errors import suggest

KINDS = ("UTM", "LCC", "TTM", "PS", "EM", "LAZA")
# By NIMA's code, or by its part before the hyphen. WGS-96 and WGS-G differ from WGS-84 by < 1 mm.
_DATUMS = {
    "WGS-84": "+datum=WGS84",
    "WGS-96": "+datum=WGS84",
    "WGS-G": "+datum=WGS84",
    "WGS-72": "+ellps=WGS72 +towgs84=0,0,4.5,0,0,0.554,0.2263",
    "NWS-84": "+R=6370000",
    "ESR-S": "+R=6371000",
    "NAS": "+datum=NAD27",
    "NAR": "+datum=NAD83",
    "SIR": "+ellps=GRS80 +towgs84=0,0,0",
    "KGS": "+datum=WGS84",
    "EUR": "+ellps=intl +towgs84=-87,-98,-121",
    "OGB": "+ellps=airy +towgs84=375,-111,431",
    "TOY": "+ellps=bessel +towgs84=-148,507,685",
    "AUA": "+ellps=aust_SA +towgs84=-133,-48,148",
    "AUG": "+ellps=aust_SA +towgs84=-134,-48,149",
    "SAN": "+ellps=aust_SA +towgs84=-57,1,-41",
    "GEO": "+ellps=intl +towgs84=84,-22,209",
    "PUK": "+ellps=krass +towgs84=28,-130,-95",
}
_ANGLE = re.compile(r"([NSEW]?)\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([NSEW]?)", re.ASCII)


@dataclass(frozen=True)
class Projection:
    """A projection in CALMET's terms. Angles are degrees north and east."""

    kind: str
    datum: str
    zone: int = 0
    south: bool = False
    latitude: float = 0.0
    longitude: float = 0.0
    parallels: tuple[float, float] = (0.0, 0.0)
    false_origin: tuple[float, float] = (0.0, 0.0)  # m

    def crs(self) -> str:
        """Return the coordinate system, in metres, or raise ValueError with the fix."""
        if self.kind not in KINDS:
            raise ValueError(
                f'the projection "{self.kind}" is not known. {suggest(self.kind, KINDS)}'
            )
        datum = _DATUMS.get(self.datum) or _DATUMS.get(self.datum.partition("-")[0])
        if datum is None:
            raise ValueError(
                f'pyplume lacks the datum "{self.datum}". Give the grid in WGS-84, or in one of: '
                f"{', '.join(list(_DATUMS)[1:])}."
            )
        if self.kind != "UTM":
            return f"{self._parameters()} {datum} +units=m"
        if not 1 <= self.zone <= 60:
            raise ValueError(f"got {self.zone} as the UTM zone, expected 1 to 60.")
        if datum == _DATUMS["WGS-84"]:
            return f"EPSG:{(32700 if self.south else 32600) + self.zone}"
        return f"+proj=utm +zone={self.zone}{' +south' * self.south} {datum} +units=m"

    def _parameters(self) -> str:
        first, second = self.parallels
        if not (
            all(abs(x) <= 90 for x in (self.latitude, first, second)) and abs(self.longitude) <= 360
        ):
            raise ValueError("the projection's angles are not on the globe. Correct them.")
        if self.kind == "LCC" and (first + second == 0 or max(abs(first), abs(second)) == 90):
            raise ValueError(f"the parallels {first:g} and {second:g} give no cone. Correct them.")
        origin = {"lat_0": self.latitude, "lon_0": self.longitude}
        origin |= {"x_0": self.false_origin[0], "y_0": self.false_origin[1]}
        # The last two have no false origin, and are true to scale at the first parallel.
        true_scale = {"lat_ts": first, "lon_0": self.longitude}
        name, values = {
            "LCC": ("lcc", {"lat_1": first, "lat_2": second} | origin),
            "TTM": ("tmerc", origin),
            "LAZA": ("laea", origin),
            "PS": ("stere", {"lat_0": -90 if first < 0 else 90} | true_scale),
            "EM": ("merc", true_scale),
        }[self.kind]
        return " ".join([f"+proj={name}", *(f"+{key}={x:.10g}" for key, x in values.items())])


def read_angle(text: str, letters: str) -> float:
    """Return degrees from text such as 33.7S; `letters` is "NS" or "EW". Raises ValueError."""
    found = _ANGLE.fullmatch(text.strip().upper())
    letter = found[1] + found[3] if found else ""
    if not found or letter not in (*letters,) or (float(found[2]) < 0 and letter):
        raise ValueError(
            f'got "{text.strip()}", expected degrees and {letters[0]} or {letters[1]}, '
            f"such as 33.5{letters[0]}."
        )
    return float(found[2]) * (1 if letter == letters[0] else -1)
