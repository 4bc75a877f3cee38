"""The ground under each hour's wind: roughness, albedo, Bowen ratio and anemometer height."""

import numpy as np

from pyplume.scenario import Site
from pyplume.scenario.land_use import LAND_USES, OPEN_COUNTRY, Surface
from pyplume.simulation.weather_schemes import apply
from pyplume.weather.hours import Hours
from pyplume.weather.observations import HOUR, Floats


def _typical(site: Site) -> Surface:
    name = site.land_use or ("urban" if site.urban else None)
    return LAND_USES[name] if name else OPEN_COUNTRY


def roughness_all_round(site: Site) -> float:
    """Return the site's own roughness [m], or else the geometric mean of its sectors'."""
    return site.roughness or float(np.exp(np.log(site.roughness_by_sector).mean()))


def supply_roughness(hours: Hours, site: Site) -> None:
    """Supply the site's roughness. A file's own stays, since its u* and L belong to it."""
    if sectors := site.roughness_by_sector:
        direction = np.nan_to_num(hours["wind_direction"])
        by_sector = np.array(sectors)[(direction * len(sectors) // 360).astype(int) % len(sectors)]
        all_round = roughness_all_round(site)
        hours.supply("roughness", np.where(hours["wind_speed"] == 0, all_round, by_sector))
    elif hours.station.roughness is not None:
        hours.supply("roughness", hours.station.roughness)
    elif hours.supply("roughness", usual := _typical(site).roughness) and not site.land_use:
        hours.assumptions.append(f"The roughness length is {usual:g} m (site.roughness).")


def supply_wind_height(hours: Hours, site: Site) -> None:
    if hours.station.wind_heights and hours.lacks("wind_height").any():
        supply_roughness(hours, site)
        column = np.nan_to_num(apply("roughness_column", hours["roughness"]), nan=1).astype(int)
        hours.supply("wind_height", np.array(hours.station.wind_heights)[column - 1])
        hours.assumptions.append("The anemometer height is the file's for that roughness length.")
    elif hours.supply("wind_height", 10.0):
        hours.assumptions.append("The wind was measured at 10 m (weather.wind_height).")


def monthly(hours: Hours, site: Site, name: str) -> Floats:
    """Return the albedo or the Bowen ratio of each hour: a table's own, or else the site's."""
    if not hours.lacks(name).any():
        return hours[name]
    values = getattr(site, name) or (getattr(_typical(site), name),)
    if getattr(site, name) is None and not site.land_use:
        words = {"albedo": "albedo", "bowen_ratio": "Bowen ratio"}[name]
        hours.assumptions.append(f"The {words} is {values[0]:g} (site.{name} or site.land_use).")
    months = (hours.end_times - HOUR).astype("datetime64[M]").astype(int) % 12
    return np.where(np.isnan(hours[name]), np.resize(values, 12)[months], hours[name])
