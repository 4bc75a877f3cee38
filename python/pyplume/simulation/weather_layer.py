"""The stability, surface-layer scales and mixing height of the hours that lack them."""

from functools import cached_property

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.simulation import library
from pyplume.simulation.weather_ground import monthly, supply_roughness, supply_wind_height
from pyplume.simulation.weather_schemes import apply, apply_all
from pyplume.simulation.weather_sky import Sky
from pyplume.weather.hours import Hours
from pyplume.weather.observations import HOUR, Flags, Floats, where_valid

MIDDLE_LATITUDE = 45.0
NEUTRAL = 4.0
DISPLACEMENT = 6  # TA Luft's displacement height, in roughness lengths
_METHODS = {"gb3840": "GB/T 3840", "turner": "Turner's method", "pasquill": "Pasquill's table"}


class BoundaryLayer:
    """Chooses the schemes for a series and says which it chose. Given values always stay."""

    def __init__(self, hours: Hours, weather: Weather, site: Site) -> None:
        self._hours, self._weather, self._site = hours, weather, site
        self._sky = Sky(hours)

    def complete(self, *, scales: bool) -> None:
        """Supply what a run needs, and with `scales` also u*, L and w*."""
        hours, weather = self._hours, self._weather
        supply_wind_height(hours, self._site)
        by_budget = weather.mixing_method == "heat_budget"
        scales |= bool(hours.lacks("mixing_height").any()) and (by_budget or hours.ta_luft)
        self._sky.supply_air(standard=scales)
        self._supply_sigma_v()
        self._classes_from_relatives()
        unclassed = hours.lacks("stability_class")
        if unclassed.any():
            self._estimate_classes(unclassed)
        for name, table in weather.classes:
            if table is None:
                continue
            by_class = apply("by_class", hours["stability_class"], table)
            if weather.as_calpuff and name != "mixing_height":
                hours.supply(name, by_class)
            else:
                hours.values[name] = by_class
        if scales:
            supply_roughness(hours, self._site)
            self._supply_fluxes(hours.lacks("obukhov_length") & (unclassed | by_budget))
            self._supply_scales_by_class()
        if hours.lacks("mixing_height").any():
            self._supply_mixing_height()
        if scales:
            given = hours["friction_velocity"], hours["obukhov_length"], hours["mixing_height"]
            hours.supply("convective_velocity", apply("convective_velocity", *given))

    @cached_property
    def _standard_wind(self) -> Floats:
        hours = self._hours
        if not (np.abs(hours["wind_height"] - 10) > 0).any():
            return hours["wind_speed"]
        supply_roughness(hours, self._site)
        measured = hours["wind_speed"], hours["wind_height"], hours["roughness"]
        return apply("wind_at_ten_metres", *measured)

    def _supply_sigma_v(self) -> None:
        hours = self._hours
        if "sigma_theta" in hours.values:
            own = hours["vane_wind_speed"]
            speed = np.where(np.isnan(own), hours["wind_speed"], own)
            count = hours.supply("sigma_v", apply("sigma_v", hours["sigma_theta"], speed))
            hours.note(count, "sigma_v follows from sigma_theta and the wind speed")

    def _classes_from_relatives(self) -> None:
        hours = self._hours
        if "obukhov_length" in hours.values and hours.lacks("stability_class").any():
            supply_roughness(hours, self._site)
            given = hours["obukhov_length"], hours["roughness"]
            if hours.ta_luft:
                hours.supply("klug_manier_class", apply("klug_manier_of_length", *given))
            else:
                count = hours.supply("stability_class", apply("golder_class", *given))
                hours.note(count, "The class follows from the Obukhov length (Golder)")
        if "klug_manier_class" in hours.values:
            classes = apply("pasquill_of_klug_manier", hours["klug_manier_class"])
            count = hours.supply("stability_class", classes)
            hours.note(count, "The Klug/Manier classes I to V stand for Pasquill's F to A")

    def _estimate_classes(self, wanted: Flags) -> None:
        hours, sky, method = self._hours, self._sky, self._weather.stability_method
        has_sky = {"cloud_cover", "solar_radiation", "relative_humidity"} & set(hours.values)
        only_calms = not hours["wind_speed"][wanted].any()
        if "stability_class" in hours.values and not sky.placed and (only_calms or not has_sky):
            calm = np.where(hours["wind_speed"] == 0, NEUTRAL, np.nan)
            hours.note(hours.supply("stability_class", calm), "A calm without a class is neutral")
            return
        sky.supply_cloud(wanted)
        if method == "gb3840":
            # The standard takes the sun at the time of the observation, which ends the hour.
            sun, last = sky.sun_by("gb3840_sun_elevation", 0), sky.low_cloud(wanted)
        elif method == "turner":
            sun, last = sky.sun, sky.ceiling(wanted)
        else:
            sky.supply_radiation()
            sun, last = sky.sun, hours["solar_radiation"]
        classes = apply(f"{method}_class", self._standard_wind, sun, sky.cloud, last)
        text = f"The class is estimated by {_METHODS[method]} (weather.stability_method)"
        hours.note(hours.supply("stability_class", classes), text)

    def _supply_fluxes(self, wanted: Flags) -> None:
        hours, sky = self._hours, self._sky
        if not (wanted & ~np.isnan(hours["stability_class"])).any():
            return
        if not sky.placed and self._weather.mixing_method != "heat_budget":
            return
        sky.supply_cloud(wanted)
        sky.supply_radiation()
        flux, velocity, length = apply_all(
            "surface_fluxes",
            where_valid(hours["wind_speed"], wanted),
            *(hours[name] for name in ("wind_height", "temperature", "pressure")),
            *(sky.sun, hours["solar_radiation"], sky.cloud, hours["roughness"]),
            *(monthly(hours, self._site, name) for name in ("albedo", "bowen_ratio")),
        )
        hours.supply("heat_flux", flux)
        hours.supply("friction_velocity", velocity)
        text = "Heat flux, u* and L come from the surface energy balance"
        hours.note(hours.supply("obukhov_length", length), text)

    def _supply_scales_by_class(self) -> None:
        hours = self._hours
        roughness, height = hours["roughness"], hours["wind_height"]
        if hours.lacks("obukhov_length").any():
            if hours.ta_luft:
                length = apply("klug_manier_length", self._klug_manier, roughness)
            else:
                length = apply("golder_length", hours["stability_class"], roughness)
            source = "TA Luft" if hours.ta_luft else "Golder"
            text = f"u* and L follow from the class and the roughness ({source})"
            hours.note(hours.supply("obukhov_length", length), text)
        if hours.lacks("friction_velocity").any():
            if hours.ta_luft:
                height = np.maximum(height - DISPLACEMENT * roughness, DISPLACEMENT * roughness)
            given = hours["wind_speed"], height, roughness, hours["obukhov_length"]
            hours.supply("friction_velocity", apply("friction_velocity", *given))

    @property
    def _klug_manier(self) -> Floats:
        return apply("klug_manier_code", self._hours["stability_class"])

    def _supply_mixing_height(self) -> None:
        hours, weather = self._hours, self._weather
        scales = hours["friction_velocity"], hours["obukhov_length"]
        if hours.ta_luft and weather.mixing_method is None:
            height, method = apply("ta_luft_mixing_height", self._klug_manier, *scales), "TA Luft"
        elif weather.mixing_method == "heat_budget":
            hour = (hours.end_times - HOUR).astype("datetime64[h]").astype(int) % 24 + 1
            aloft = weather.gradient_aloft
            height = library.call("heat_budget_heights", hour, *scales, hours["temperature"], aloft)
            method = f"the heat budget, under a gradient of {aloft:g} K/m aloft"
        else:
            given = hours["stability_class"], self._standard_wind, self._latitude
            height = apply("gb3840_mixing_height", *given, weather.mixing_region)
            method = f"GB/T 3840 for its region {weather.mixing_region}"
        text = f"The mixing height is estimated by {method} (weather.mixing_method)"
        hours.note(hours.supply("mixing_height", height), text)

    @property
    def _latitude(self) -> float:
        if (latitude := self._hours.station.latitude) is not None:
            return latitude
        self._hours.assumptions.append("Mixing heights are those of latitude 45° (site.latitude).")
        return MIDDLE_LATITUDE
