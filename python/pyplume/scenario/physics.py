"""The choice of schemes. A preset is a table of such choices: see presets.py."""

from typing import Annotated

from pyplume.scenario.power_laws import PowerLaws
from pyplume.scenario.settings import (
    Choice,
    LibraryChoice,
    Quantity,
    Section,
    Several,
    Switch,
    setting,
)

TOWER_CORRECTIONS = Choice(
    "liquid_weight",
    "exit_fluxes",
    "wind_shear",
    "long_path",
    "no_tracer_stop",
    "exit_vapour",
    "humidity_gradient",
    "limit_above_ground",
    "cold_exit",
    "low_froude",
)
_WIND_PROFILES = Choice("epa_rural", "epa_urban", "gb3840_rural", "gb3840_urban", "uniform")
_TERRAIN = Choice("dividing_streamline", "both", "simple", "complex", "plume_path", "flat")
_STACK_RISE = Choice(
    "briggs", "briggs_larger", "briggs_shear", "gb3840_rural", "gb3840_urban", "vdi3782", "none"
)


class Physics(Section):
    """Schemes and their constants. A value given here overrides the preset's."""

    plume: Annotated[str, Choice("similarity", "classes")] = setting(
        "What spreads a steady plume: profiles of wind and turbulence, or the curves of a "
        "stability class. A building, or a setting that only classes have, chooses `classes`",
        "similarity",
    )
    meander: Annotated[str, Choice("reversals", "energy")] = setting(
        "The share of a similarity plume that goes every way: the chance that a gust reverses the "
        "wind, or the share of the wind's energy that is random",
        "reversals",
    )
    convective_rise: Annotated[str, Choice("break_up", "endless")] = setting(
        "Whether a similarity plume stops rising where the mixed layer's eddies break it up",
        "break_up",
    )
    lofting: Annotated[str, Choice("strong_buoyancy", "any_buoyancy")] = setting(
        "What holds a similarity plume at the lid. Strong buoyancy also spreads it there",
        "strong_buoyancy",
    )
    lateral_growth: Annotated[str, Choice("large_eddies", "surface_layer")] = setting(
        "What slows the widening of a high similarity plume by day", "large_eddies"
    )
    turbulence_above_tower: Annotated[str, Choice("fading", "scaled")] = setting(
        "Whether measured turbulence gives way to theory above the highest instrument", "fading"
    )
    sigma: Annotated[str, LibraryChoice("sigma")] = setting(
        "The dispersion curves; `mcelroy_pooler` at an urban site", "pasquill_gifford"
    )
    sigma_y: PowerLaws = setting("Your own curves, which replace `sigma` in their classes", ())
    sigma_z: PowerLaws = setting("The same for the vertical spread", ())
    class_shift: Annotated[str, Choice("none", "rural", "urban", "industrial")] = setting(
        "Take the curves of a less stable class, as GB/T 3840 does", "none"
    )
    sampling_time: Annotated[float, Quantity("s", 1800, 360_000)] = setting(
        "Widens the plume by GB/T 3840's factor, from curves for half an hour", 1800.0
    )
    ground_reflection: Annotated[float, Quantity("", 0, 1)] = setting(
        "The share of a plume that the ground gives back", 1.0
    )
    fumigation: Switch = setting("Mix the plumes of stable hours down to the ground", False)
    fumigation_height: Annotated[float, Quantity("m", 1, 10_000)] | None = setting(
        "The depth of that mixing; by default to the top of each plume", None
    )
    tower_air: Annotated[str, Choice("hourly", "standard")] = setting(
        "Around cooling towers: each hour's own, or 10 °C and 77 % with the profiles of VDI 3784",
        "hourly",
    )
    tower_rise_limit: Annotated[str, Choice("by_class", "mixing_height")] = setting(
        "The most that a cooling tower's plume rises: 800 or 1100 m, or the hour's mixing height",
        "by_class",
    )
    tower_corrections: Several[Annotated[str, TOWER_CORRECTIONS]] = setting(
        "To the cooling-tower model; with none it is that of VDISP", ()
    )
    wind_profile: Annotated[str, _WIND_PROFILES] = setting(
        "The exponents of the power law; `epa_urban` at an urban site", "epa_rural"
    )
    minimum_wind_speed: Annotated[float, Quantity("m/s", 0.1, 5)] = setting(
        "A lower wind at the release height is raised to this", 1.0
    )
    calms: Annotated[str, Choice("skip", "minimum_wind", "gb3840")] = setting(
        "Leave calm hours out of the averages, run them at the minimum wind speed, or run all "
        "hours under 1.5 m/s by the low-wind formula of GB/T 3840. For the plume engine only",
        "skip",
    )
    partial_blocks: Annotated[str, Choice("mostly_covered", "ending_in_run")] = setting(
        "Which means count when the run holds only some of their hours: those with three "
        "quarters of them, or those whose last hour is run",
        "mostly_covered",
    )
    rise: Annotated[str, _STACK_RISE] = setting("Plume rise of stacks", "briggs")
    gradual_rise: Switch = setting("Follow the rise with distance, not its final value", False)
    tip_downwash: Switch = setting("Lower a slow plume behind its stack", True)
    buoyancy_spread: Switch = setting("Widen the plume as it rises", True)
    wide_building: Annotated[str, Choice("upper_bound", "lower_bound")] = setting(
        "Which concentration to take behind a building over five times as wide as high",
        "upper_bound",
    )
    terrain: Annotated[str, _TERRAIN] = setting(
        "The similarity plume goes round a hill below its `dividing_streamline`. With classes, "
        "`simple` cuts the ground off at stack top, `complex` averages over a sector, and "
        "`both`, their default, chooses by the receptor's elevation. Puffs have `simple` and, by "
        "default, `plume_path`, which follows part of the ground's rise",
        "dividing_streamline",
    )
    rural_decay: Switch = setting(
        "If false, only what urban sources emit decays. For the similarity plume", True
    )
    lid_hides_receptors_when_stable: Switch = setting(
        "Give nothing above the mixing height in classes E and F, although they have no lid", False
    )
