"""Sun, cloud, humidity and pressure for the hours that lack them."""

from functools import cached_property

import numpy as np

from pyplume.errors import InputError
from pyplume.simulation import library
from pyplume.simulation.weather_schemes import apply
from pyplume.weather.checks import MANY
from pyplume.weather.gaps import interpolate
from pyplume.weather.hours import Hours
from pyplume.weather.observations import HOUR, Flags, Floats, shift, where_valid

STANDARD_PRESSURE = 101325.0  # Pa
LOWEST_TELLING_SUN = 15  # degrees; under a lower sun, radiation says little about cloud
LONGEST_NIGHT = 20  # h, between hours with such a sun
LOW_CLOUD_TOP = 2500  # m, the highest base of low cloud
USUAL_CLOUD = 5  # tenths


class Sky:
    """Supplies `hours` with what the stability and flux schemes need, when they ask."""

    def __init__(self, hours: Hours) -> None:
        self._hours = hours

    @property
    def placed(self) -> bool:
        """Whether the sun's position can be known."""
        return None not in (self._hours.station.latitude, self._hours.station.longitude)

    @cached_property
    def sun(self) -> Floats:
        """The sun's elevation in the middle of each hour [degree]."""
        return self.sun_by("sun_elevation", -0.5)

    def sun_by(self, scheme: str, after_end: float) -> Floats:
        """Return the sun's elevation by a scheme, some hours after the end of each hour."""
        hours, station = self._hours, self._hours.station
        if not self.placed:
            raise InputError(
                hours.origin,
                "the stability has to be estimated from the sun, which needs the position. Set "
                "site.latitude and site.longitude (or --latitude and --longitude).",
            )
        local = hours.end_times + shift(after_end)
        days = local.astype("datetime64[D]")
        day = (days - days.astype("datetime64[Y]")).astype(float)
        hour = (local - days) / HOUR - (station.utc_offset or 0)
        return apply(scheme, day, hour, station.latitude, station.longitude)

    def supply_air(self, *, standard: bool) -> None:
        """Supply pressure and humidity from their relatives, or the standard atmosphere."""
        hours, elevation = self._hours, self._hours.station.elevation or 0.0
        temperature = hours["temperature"]
        if "sea_level_pressure" in hours.values:
            pressure = apply(
                "station_pressure", hours["sea_level_pressure"], temperature, elevation
            )
            if hours.supply("pressure", pressure):
                hours.assumptions.append(
                    f"Pressure is brought from sea level to {elevation:g} m (site.elevation)."
                )
        if (standard or "wet_bulb" in hours.values) and hours.lacks("pressure").any():
            if np.isnan(hours["pressure"]).all():
                sea_level = np.array([STANDARD_PRESSURE]), np.array([288.15 - 0.0065 * elevation])
                usual = apply("station_pressure", *sea_level, elevation)[0]
            else:
                usual = np.nanmean(hours["pressure"])
            count = hours.supply("pressure", usual)
            hours.note(count, f"The pressure is taken as {usual / 100:.0f} hPa")
        if "dew_point" in hours.values:
            humidity = apply("humidity_of_dew_point", temperature, hours["dew_point"])
            hours.supply("relative_humidity", humidity)
        if "wet_bulb" in hours.values:
            readings = temperature, hours["wet_bulb"], hours["pressure"]
            hours.supply("relative_humidity", apply("humidity_of_wet_bulb", *readings))
        if "relative_humidity" in hours.values:
            hours.values["relative_humidity"] = np.minimum(hours["relative_humidity"], 100)
        if "solar_radiation" in hours.values:
            hours.values["solar_radiation"] = np.maximum(hours["solar_radiation"], 0)

    def supply_cloud(self, wanted: Flags) -> None:
        """Estimate cloud for the `wanted` hours: from radiation, or else from humidity."""
        hours = self._hours
        if not (wanted & hours.lacks("cloud_cover")).any():
            return

        def supply(fraction: Floats, source: str) -> None:
            tenths = where_valid(np.round(10 * fraction, 1), wanted)
            hours.note(hours.supply("cloud_cover", tenths), f"Cloud is estimated from {source}")

        if "solar_radiation" in hours.values:
            sun = where_valid(self.sun, self.sun > LOWEST_TELLING_SUN)
            by_day = apply("cloud_of_radiation", sun, hours["solar_radiation"])
            supply(self._through_nights(by_day), "radiation (at night, from dusk to dawn)")
        if "relative_humidity" in hours.values:
            by_day = library.call("humidity_cloud", hours["relative_humidity"])
            supply(by_day, "the day's mean humidity, which is rough")
        # Hours without a class in a file that gives classes are gaps, unless they are calms.
        if "stability_class" in hours.values:
            wanted = wanted & (hours["wind_speed"] == 0)
        count = hours.supply("cloud_cover", np.where(wanted, USUAL_CLOUD, np.nan))
        hours.note(count, f"With nothing to tell it from, cloud is taken as {USUAL_CLOUD} tenths")
        if count >= MANY * len(wanted) and hours["wind_speed"][wanted].any():
            hours.warnings.append(
                f"{count / len(wanted):.0%} of the hours have no cloud, radiation or humidity, so "
                "their stability is rough. Add one of these columns, or set weather.cloud_cover."
            )

    @staticmethod
    def _through_nights(by_day: Floats) -> Floats:
        """Interpolate across nights, and hold the first and last values through theirs."""
        cloud = interpolate(by_day, LONGEST_NIGHT).copy()
        if len(known := np.flatnonzero(~np.isnan(cloud))):
            cloud[max(0, known[0] - LONGEST_NIGHT) : known[0]] = cloud[known[0]]
            cloud[known[-1] : known[-1] + LONGEST_NIGHT] = cloud[known[-1]]
        return cloud

    @property
    def cloud(self) -> Floats:
        """The fraction of the sky that is covered."""
        return self._hours["cloud_cover"] / 10

    def low_cloud(self, wanted: Flags) -> Floats:
        """Return the fraction under low cloud; where unknown, judged by the ceiling."""
        hours = self._hours
        unknown = np.isnan(hours["low_cloud"])
        rule = " unless the ceiling is above 2500 m" * ("ceiling_height" in hours.values)
        count = np.count_nonzero(wanted & unknown & (self.cloud > 0))
        hours.note(int(count), f"Low cloud is not given, so all cloud counts as low{rule}")
        # A ceiling is the lowest layer that hides over half the sky, so less than that lies below.
        most = np.where(hours["ceiling_height"] > LOW_CLOUD_TOP, 0.4, 1)
        return np.where(unknown, np.minimum(self.cloud, most), hours["low_cloud"] / 10)

    def ceiling(self, wanted: Flags) -> Floats:
        """Return the ceiling [m]; where unknown, low or middle as the low cloud suggests."""
        hours = self._hours
        unknown = np.isnan(hours["ceiling_height"])
        count = np.count_nonzero(wanted & unknown & (self.cloud > 0.5))
        hours.note(int(count), "The ceiling is taken as 1000 m, or 3000 m over little low cloud")
        return np.where(
            unknown, np.where(hours["low_cloud"] <= 5, 3e3, 1e3), hours["ceiling_height"]
        )

    def supply_radiation(self) -> None:
        """Estimate radiation from the sun and the cloud."""
        hours = self._hours
        count = hours.supply("solar_radiation", apply("solar_radiation", self.sun, self.cloud))
        hours.note(count, "Radiation is estimated from sun and cloud")
