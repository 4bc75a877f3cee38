"""The choice of schemes. A preset is a table of such choices and nothing more."""

from typing import Annotated, Any

from pyplume.scenario.settings import Choice, Quantity, Section, Switch, setting


class Physics(Section):
    """Schemes and their constants. A value given here overrides the preset's."""

    sigma: Annotated[str, Choice("pasquill_gifford", "mcelroy_pooler")] = setting(
        "The dispersion curves; `mcelroy_pooler` at an urban site", "pasquill_gifford"
    )
    wind_profile: Annotated[str, Choice("epa_rural", "epa_urban", "uniform")] = setting(
        "The exponents of the power law; `epa_urban` at an urban site", "epa_rural"
    )
    minimum_wind_speed: Annotated[float, Quantity("m/s", 0.1, 5)] = setting(
        "A lower wind at the release height is raised to this", 1.0
    )
    calms: Annotated[str, Choice("skip", "minimum_wind")] = setting(
        "Leave calm hours out of the averages, or run them at the minimum wind speed", "skip"
    )
    partial_blocks: Annotated[str, Choice("mostly_covered", "ending_in_run")] = setting(
        "Which means count when the run holds only some of their hours: those with three "
        "quarters of them, or those whose last hour is run",
        "mostly_covered",
    )
    rise: Annotated[str, Choice("briggs", "none")] = setting("Plume rise of stacks", "briggs")
    gradual_rise: Switch = setting("Follow the rise with distance, not its final value", False)
    tip_downwash: Switch = setting("Lower a slow plume behind its stack", True)
    buoyancy_spread: Switch = setting("Widen the plume as it rises", True)
    wide_building: Annotated[str, Choice("upper_bound", "lower_bound")] = setting(
        "Which concentration to take behind a building over five times as wide as high",
        "upper_bound",
    )
    terrain: Annotated[str, Choice("both", "simple", "complex", "flat")] = setting(
        "`simple` cuts the ground off at stack top, `complex` averages over a sector, and "
        "`both` chooses by the receptor's elevation",
        "both",
    )
    lid_hides_receptors_when_stable: Switch = setting(
        "Give nothing above the mixing height in classes E and F, although they have no lid", False
    )


_URBAN = {"sigma": "mcelroy_pooler", "wind_profile": "epa_urban"}

# For each preset: its choices, and what changes at an urban site. A preset spells out every
# choice that it relies on, so that it keeps its numbers when a default improves.
PRESETS: dict[str | None, tuple[dict[str, Any], dict[str, Any]]] = {
    None: ({}, _URBAN),
    "isc3": (
        {
            "sigma": "pasquill_gifford",
            "wind_profile": "epa_rural",
            "minimum_wind_speed": 1.0,
            "calms": "skip",
            "partial_blocks": "ending_in_run",
            "rise": "briggs",
            "gradual_rise": False,
            "tip_downwash": True,
            "buoyancy_spread": True,
            "terrain": "both",
            "lid_hides_receptors_when_stable": True,
        },
        _URBAN,
    ),
}


def resolve_physics(given: Physics, preset: str | None, *, urban: bool) -> Physics:
    """Return the preset's choices, overridden by those that the user made."""
    choices, urban_choices = PRESETS[preset]
    own = {key: getattr(given, key) for key in given.model_fields_set}
    return Physics(**{**choices, **(urban_choices if urban else {}), **own})
