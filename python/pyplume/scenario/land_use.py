"""Typical surfaces, with the values of CALMET's default land-use table."""

from typing import NamedTuple


class Surface(NamedTuple):
    roughness: float  # m
    albedo: float
    bowen_ratio: float


LAND_USES = {
    "urban": Surface(1.0, 0.18, 1.5),
    "farmland": Surface(0.25, 0.15, 1.0),
    "irrigated": Surface(0.25, 0.15, 0.5),
    "rangeland": Surface(0.05, 0.25, 1.0),
    "forest": Surface(1.0, 0.10, 1.0),
    "water": Surface(0.001, 0.10, 0.0),
    "forested_wetland": Surface(1.0, 0.10, 0.5),
    "wetland": Surface(0.2, 0.10, 0.1),
    "barren": Surface(0.05, 0.30, 1.0),
    "tundra": Surface(0.2, 0.30, 0.5),
    "snow": Surface(0.05, 0.70, 0.5),
}
OPEN_COUNTRY = Surface(0.1, 0.2, 1.0)  # for a site that says nothing of its ground
