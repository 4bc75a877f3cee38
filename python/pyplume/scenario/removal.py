"""What takes a species out of the air: deposition, washout and chemistry."""

from typing import Annotated, Any

from pydantic import AfterValidator

from pyplume.scenario.settings import Choice, Quantity, Section, Several, exactly, setting

Resistance = Annotated[float, Quantity("s/m", 0, 1e9)]
Washout = Annotated[float, Quantity("1/s", 0, 1)]
# The species of the MESOPUFF II scheme, in the library's order.
MESOPUFF_SPECIES = ("SO2", "SO4", "NOx", "HNO3", "NO3")


class Gas(Section):
    """Properties for dry deposition by the resistance model."""

    diffusivity: Annotated[float, Quantity("m2/s", 1e-7, 1e-3)] = setting("Molecular, in air")
    reactivity: Annotated[float, Quantity("", 0, 1e6)] = setting("With surfaces; that of SO2 is 8")
    mesophyll_resistance: Resistance = setting("Inside a leaf", 0.0)
    henry_constant: Annotated[float, Quantity("", 0, 1e12)] = setting(
        "Gas over liquid concentration; used over water", 1.0
    )
    solubility_factor: Annotated[float, Quantity("", 0, 1e12, above=True)] = setting(
        "By which dissociation raises the solubility; used over water", 1.0
    )


class Particle(Section):
    """A log-normal distribution of sizes, for dry deposition."""

    diameter: Annotated[float, Quantity("m", 1e-9, 1e-3)] = setting(
        'Geometric mean by mass, such as "2.5 um"'
    )
    spread: Annotated[float, Quantity("", 0, 10)] = setting(
        "Geometric standard deviation; 1 or less for one size", 1.0
    )
    density: Annotated[float, Quantity("kg/m3", 10, 25_000)] = setting("Of a particle", 1000.0)


class Deposition(Section):
    """The ground, as dry deposition sees it."""

    surface: Annotated[str, Choice("land", "water")] = setting("What gases deposit on", "land")
    leaf_area_index: Annotated[float, Quantity("", 0, 15)] = setting("Leaf over ground area", 3.0)
    vegetation: Annotated[str, Choice("active", "stressed", "inactive")] = setting(
        "How far the stomata open", "active"
    )
    cuticle_resistance: Resistance = setting("For the reference reactivity", 3000.0)
    ground_resistance: Resistance = setting("For the reference reactivity", 1000.0)
    reference_reactivity: Annotated[float, Quantity("", 0, 1e6, above=True)] = setting(
        "That of SO2", 8.0
    )
    size_intervals: Annotated[int, Quantity("", 1, 100, whole=True)] = setting(
        "Over which a distribution of sizes is averaged", 9
    )


def _one_or_twelve(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(values) not in (1, 12):
        raise ValueError(f"expected one value or 12, from January on, not {len(values)}")
    return values


Background = Annotated[
    Several[Annotated[float, Quantity("", 0, 1e4)]], AfterValidator(_one_or_twelve)
]


class Chemistry(Section):
    """The MESOPUFF II scheme: SO2 becomes SO4, and NOx becomes HNO3 and NO3."""

    scheme: Annotated[str, Choice("mesopuff")] = setting("The only one so far", "mesopuff")
    ozone: Background = setting("Background in ppb: one value, or one a month", (80.0,))
    ammonia: Background = setting("Background in ppb: one value, or one a month", (10.0,))
    night_rates: Annotated[
        Several[Annotated[float, Quantity("", 0, 100)]], exactly(3, "SO2, NOx, nitrate")
    ] = setting("In % an hour: loss of SO2, loss of NOx, forming of nitrate", (0.2, 2.0, 2.0))
