"""The terrain wind field: its inputs and its method. Names in capitals are CALMET's."""

from datetime import datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from pyplume.scenario.settings import (
    Choice,
    InputFile,
    Name,
    Quantity,
    Section,
    Several,
    Switch,
    exactly,
    setting,
)
from pyplume.scenario.site import Height
from pyplume.scenario.windfield_inputs import Barrier, Breeze, Domain, Sounding, Station

Radius = Annotated[float, Quantity("m", 0, 1e8)]
Reach = Annotated[float, Quantity("m", 0, 1e8, above=True)]
Count = Annotated[int, Quantity("", 0, 100_000, whole=True)]
Depth = Annotated[float, Quantity("m", 1, 10_000)]
Factor = Annotated[float, Quantity("", 0, 100)]
LandUseCode = Annotated[int, Quantity("", -9999, 9999, whole=True)]
BY_LAYER = "; one value a layer, and the last stands for those above"


def _rising_from_ground(faces: tuple[float, ...]) -> tuple[float, ...]:
    if not 3 <= len(faces) <= 101 or faces[0] != 0 or any(a >= b for a, b in pairwise(faces)):
        raise ValueError("expected 3 to 101 rising heights that start with 0, such as [0, 20, 50]")
    if not 18 <= faces[1] <= 22:
        raise ValueError(f"the lowest layer holds the 10 m wind. End it at 20 m, not {faces[1]:g}")
    return faces


class Windfield(Section):
    """Winds and a boundary layer that vary over the terrain. Names in capitals are CALMET's."""

    file: InputFile | None = setting(
        "Ready-made winds, from `pyplume windfield` or CALMET.DAT; nothing is then computed", None
    )
    geo_file: InputFile | None = setting(
        "A GEO.DAT file, which gives the domain and its ground in place of `terrain`", None
    )
    domain: Domain = setting("The cells", Domain)
    layer_faces: Annotated[
        Several[Annotated[float, Quantity("m", 0, 20_000)]], AfterValidator(_rising_from_ground)
    ] = setting(
        "Above the ground (ZFACE)",
        (0.0, 20.0, 40.0, 80.0, 160.0, 320.0, 640.0, 1200.0, 2000.0, 3000.0, 4000.0),
    )
    start: datetime | None = setting(
        "The start of the first hour, in local time; by default as in `weather`", None
    )
    end: datetime | None = setting("The end of the last hour, in local time", None)

    station: Several[Station] = setting("By default `weather` is the one, at the origin", ())
    sounding: Several[Sounding] = setting("Without any, winds aloft follow from similarity", ())
    buoy: Several[Station] = setting("Stations over water", ())
    rain_gauge: Several[Station] = setting("Without any, the stations give the rain", ())
    model_file: Several[InputFile] = setting("MM5 or WRF fields: 3D.DAT or wrfout files", ())
    model_role: Annotated[str, Choice("first_guess", "adjusted_guess", "observations")] = setting(
        "Their winds are adjusted to the terrain, taken as already adjusted, or analysed like "
        "soundings (IPROG 14, 13, 15)",
        "first_guess",
    )
    model_temperatures: Annotated[str, Choice("where_lacking", "aloft", "all")] = setting(
        "Whether they also replace the soundings' temperatures, or the stations' too (ITPROG)",
        "where_lacking",
    )
    model_cloud: Switch = setting(
        "Take cloud from their humidity at 850 hPa, even beside stations (ICLOUD 3)", False
    )
    turn_to_grid_north: Switch = setting("Turn directions from true north to the map's", True)

    extrapolation: Annotated[str, Choice("similarity", "power_law", "factors", "none")] = setting(
        "How a station's wind is carried upward (IEXTRP 4, 2, 3, 1)", "similarity"
    )
    similarity_profile: Annotated[str, Choice("aermod", "ta_luft", "calmet")] | None = setting(
        "For `similarity`; by default the engine's own: `ta_luft` where particles have it",
        None,
    )
    extrapolation_factors: Several[Factor] = setting(f"For `factors` (FEXTR2){BY_LAYER}", (1.0,))
    soundings_in_lowest_layer: Switch = setting("Use their wind there too (IEXTRP above 0)", False)
    extrapolate_calms: Switch = setting("A calm station counts aloft too (ICALM)", False)
    sounding_clearance: Radius = setting(
        "A station nearer than this to a sounding is not extrapolated (RMIN2 cells)", 0.0
    )
    uniform_guess: Name | None = setting(
        "The sounding whose mean wind is the first guess everywhere (IUPWND)", None
    )
    uniform_guess_heights: Annotated[Several[Height], exactly(2, "bottom and top")] = setting(
        "Between which that mean is taken (ZUPWND)", (1.0, 1000.0)
    )
    sounding_bias: Several[Annotated[float, Quantity("", -1, 1)]] = setting(
        f"In the first guess, from -1 for stations only to 1 for soundings only (BIAS){BY_LAYER}",
        (-1.0, -0.8, -0.5, -0.2, 0.0, 0.5, 1.0),
    )
    reference_station: Name | None = setting(
        "Gives the domain's temperature; by default the first (ISURFT)", None
    )
    reference_sounding: Name | None = setting(
        "Gives the domain's stability; by default the first (IUPT)", None
    )
    stability_depth: Depth = setting("Over which that stability is taken (ZUPT)", 200.0)

    adjust_to_terrain: Switch = setting("If false, only observations are analysed (IWFCOD)", True)
    terrain_radius: Reach | None = setting(
        "Within which crests and valley floors are sought; by default 10 cells, and at least "
        "3 km (TERRAD)",
        None,
    )
    kinematic: Switch = setting("The kinematic effect of terrain (IKINE)", False)
    kinematic_factor: Annotated[float, Quantity("", 0, 1)] = setting("Its strength (ALPHA)", 0.1)
    blocking: Switch = setting("Stable air turns along the contours (IFRADJ)", True)
    critical_froude: Factor = setting("Below which it does (CRITFN)", 1.0)
    slope_flows: Switch = setting("Downhill by night and uphill by day (ISLOPE)", True)

    surface_radius: Radius | None = setting(
        "A station's reach over land in the lowest layer; by default 4 `surface_balance` (RMAX1)",
        None,
    )
    upper_radius: Radius | None = setting(
        "Its reach aloft; by default 4 `upper_balance` (RMAX2)", None
    )
    water_radius: Radius | None = setting(
        "Its reach over water; by default `upper_radius` (RMAX3)", None
    )
    least_radius: Reach = setting("A nearer station counts as this far (RMIN)", 100.0)
    surface_balance: Reach | None = setting(
        "The distance at which a station weighs as much as the adjusted guess, in the lowest "
        "layer; by default a fifth of `terrain_radius` (R1)",
        None,
    )
    upper_balance: Reach | None = setting("Aloft; by default twice as far (R2)", None)
    widen_radius: Switch = setting("A cell that none reaches takes the nearest (LVARY)", False)
    most_stations: Several[Count] = setting(f"That one cell uses (NINTR2){BY_LAYER}", (99,))
    barrier: Several[Barrier] = setting("Lines that hide stations (NBAR)", ())
    breeze: Several[Breeze] = setting("Boxes with a sea or lake breeze (LLBREZE)", ())
    smoothing_passes: Several[Count] = setting(f"NSMTH{BY_LAYER}", (2, 4))
    smoothing: Annotated[str, Choice("symmetric", "in_place")] = setting(
        "`in_place` is CALMET's, which leans a little toward the north-east", "symmetric"
    )

    obrien: Switch = setting("No air passes through the top of the domain (IOBR)", True)
    divergence_method: Annotated[str, Choice("multigrid", "relaxation")] = setting(
        "`relaxation` is CALMET's: it stops early, and acts on the final field only with `obrien`",
        "multigrid",
    )
    divergence_limit: Annotated[float, Quantity("1/s", 1e-10, 1)] = setting(
        "The most that may be left in any cell (DIVLIM)", 1e-7
    )
    most_iterations: Count = setting("Of either method (NITER)", 50)

    boundary_layer: Annotated[str, Choice("station", "calmet")] = setting(
        "`station` carries each station's own boundary layer, as `weather` derives it, to the "
        "ground and wind of each cell. `calmet` uses CALMET's formulas and the constants below",
        "station",
    )
    neutral_mixing_factor: Factor = setting("Of mechanical mixing by day (CONSTB)", 1.41)
    entrainment: Annotated[float, Quantity("", 0, 1)] = setting("At the inversion (CONSTE)", 0.15)
    stable_mixing_factor: Annotated[float, Quantity("", 0, 1e5)] = setting("CONSTN", 2400.0)
    water_mixing_factor: Factor = setting("CONSTW", 0.16)
    least_gradient: Annotated[float, Quantity("K/m", 1e-5, 0.1)] = setting(
        "Of potential temperature above the mixed layer (DPTMIN)", 0.001
    )
    gradient_depth: Depth = setting("Over which that gradient is taken (DZZI)", 200.0)
    least_mixing_height: Depth = setting("Over land (ZIMIN)", 50.0)
    most_mixing_height: Depth = setting("Over land (ZIMAX)", 3000.0)
    least_water_mixing_height: Depth = setting("ZIMINW", 50.0)
    most_water_mixing_height: Depth = setting("ZIMAXW", 3000.0)
    average_mixing_height: Switch = setting("Average it upwind (IAVEZI)", True)
    average_temperature: Switch = setting("Average it upwind (IAVET)", True)
    averaging_cells: Annotated[int, Quantity("", 0, 100, whole=True)] = setting(
        "The half side of the square that is always averaged (MNMDAV)", 1
    )
    averaging_angle: Annotated[float, Quantity("degree", 0, 89)] = setting(
        "The half angle of the upwind cone (HAFANG)", 30.0
    )
    averaging_cone: Annotated[str, Choice("limited", "calmet")] = setting(
        "`limited` reaches at most 16 cells. `calmet` reaches an hour's travel, and is lost when "
        "it holds north",
        "limited",
    )
    averaging_layer: Annotated[int, Quantity("", 1, 100, whole=True)] = setting(
        "Whose wind gives that cone (ILEVZI)", 1
    )
    temperature_power: Annotated[int, Quantity("", 1, 2, whole=True)] = setting(
        "Of the distance, in the weights of temperatures (IRAD)", 1
    )
    temperature_radius: Reach = setting("A station's reach for temperature (TRADKM)", 500_000.0)
    temperature_stations: Annotated[int, Quantity("", 1, 100_000, whole=True)] = setting(
        "The most that one cell uses (NUMTS)", 5
    )
    buoy_land_uses: Annotated[Several[LandUseCode], exactly(2, "the first and the last code")] = (
        setting("Cells whose temperature comes from buoys alone (JWAT1, JWAT2)", (50, 55))
    )
    rain_power: Annotated[int, Quantity("", 1, 2, whole=True)] = setting(
        "Of the distance, in the weights of rain gauges (NFLAGP)", 2
    )
    rain_radius: Reach = setting("A gauge's reach (SIGMAP)", 100_000.0)
    least_rain: Annotated[float, Quantity("mm/h", 0, 10)] = setting("Less is none (CUTP)", 0.01)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file and (others := sorted(self.model_fields_set - {"file", "start", "end"})):
            raise ValueError(f"file holds ready-made winds, so {others[0]} has no use. Keep one")
        if self.geo_file and self.domain.model_fields_set:
            raise ValueError("geo_file has its own cells. Leave out domain, or use [terrain]")
        if self.averaging_layer >= len(self.layer_faces):
            raise ValueError(f"averaging_layer: there are only {len(self.layer_faces) - 1} layers")
        if self.uniform_guess_heights[0] >= self.uniform_guess_heights[1]:
            raise ValueError("uniform_guess_heights: give the bottom first, and a higher top")
        for kind in ("mixing_height", "water_mixing_height"):
            if getattr(self, f"least_{kind}") > getattr(self, f"most_{kind}"):
                raise ValueError(f"least_{kind} is above most_{kind}. Lower it")
        for key in ("extrapolation_factors", "sounding_bias", "most_stations", "smoothing_passes"):
            if not getattr(self, key):
                raise ValueError(f"{key}: the list is empty. Give a value, or leave it out")
        return self
