"""Settings that only the puff engine has."""

from typing import Annotated, Self

from pydantic import model_validator

from pyplume.scenario.settings import (
    Choice,
    Quantity,
    Section,
    Several,
    Switch,
    exactly,
    setting,
)
from pyplume.scenario.site import Coordinate
from pyplume.scenario.weather import BY_CLASS

Length = Annotated[float, Quantity("m", 0, 1e6, above=True)]
Speed = Annotated[float, Quantity("m/s", 0.001, 5)]
Rate = Annotated[float, Quantity("1/s", 0, 1e6)]
Count = Annotated[int, Quantity("", 1, 10_000, whole=True)]
Code = Annotated[int, Quantity("", -9999, 9999, whole=True)]
_DISPERSION = Choice("profiles", "curves", "similarity", "measured", "ctdm")


class BuoyantLines(Section):
    """The long parallel buildings whose roof vents are the lines with `buoyant = true`."""

    length: Length = setting("Of a vent")
    building_height: Length = setting("Mean of the buildings")
    building_width: Length = setting("Mean of the buildings")
    separation: Annotated[float, Quantity("m", 0, 1e4)] = setting("Between two buildings", 0.0)
    buoyancy: Annotated[float, Quantity("m4/s3", 0, 1e6, above=True)] = setting(
        "Of one vent: g times its area, exit velocity and relative excess temperature"
    )
    segments: Annotated[int, Quantity("", 1, 100, whole=True)] = setting(
        "Into which each line is cut", 7
    )


class Splitting(Section):
    """How puffs split under a wind field's shear. Names in capitals are CALPUFF's."""

    vertical: Switch = setting("A well-mixed puff becomes slabs when its lid falls", True)
    slabs: Annotated[int, Quantity("", 2, 10, whole=True)] = setting("How many (NSPLIT)", 3)
    lowest_lid: Annotated[float, Quantity("m", 0, 1e4)] = setting(
        "Under a lower lid it stays whole (ZISPLIT)", 0.0
    )
    lid_ratio: Annotated[float, Quantity("", 0, 1)] = setting(
        "The lid must have fallen to this share of the puff's top (ROLDMAX)", 0.25
    )
    renewal_hours: Several[Annotated[int, Quantity("", 0, 23, whole=True)]] = setting(
        "The local hours at which slabs become free to split again (IRESPLIT)", (17,)
    )
    horizontal: Switch = setting("A wide puff becomes a ring when its edge moves away", True)
    parts: Annotated[int, Quantity("", 3, 20, whole=True)] = setting("How many (NSPLITH)", 5)
    least_cells: Annotated[float, Quantity("", 0.1, 1e4)] = setting(
        "The sigma_y that it must exceed, in cells of the field (SYSPLITH)", 1.0
    )
    shear: Annotated[float, Quantity("", 0, 1e4)] = setting(
        "By how many times that width the edge must move away in an hour (SHSPLITH)", 2.0
    )
    least_concentration: Annotated[float, Quantity("g/m3", 0, 1e3)] = setting(
        "A puff with no more of any species stays whole (CNSPLITH)", 0.0
    )
    most_generations: Annotated[int, Quantity("", 1, 8, whole=True)] = setting(
        "How often the same material may split horizontally", 2
    )


class Puff(Section):
    """How puffs are released, grown and sampled. A value given here overrides the preset's."""

    spacing: Length = setting("The most between two puffs as they are released", 500.0)
    step: Length = setting("The farthest that a puff moves in one step", 1000.0)
    most_puffs: Count = setting("From one source in an hour, whatever the spacing", 99)
    most_steps: Count = setting("Of one puff in an hour, whatever the step", 99)
    slugs: Annotated[str, Choice("none", "areas", "all")] = setting(
        "Which sources emit a continuous strip in place of separate puffs", "areas"
    )
    slugs_in_calms: Switch = setting(
        'Unless `slugs` is "none", a calm\'s emission is continuous and not one puff', True
    )
    lowest_wind_height: Annotated[float, Quantity("m", 0, 100)] = setting(
        "A lower release moves with the wind at this height, wherever the anemometer is", 0.0
    )
    merging: Annotated[float, Quantity("", 0, 1)] = setting(
        "Like puffs that are nearer than this many sigmas become one; 0 for never", 0.5
    )
    reach: Annotated[float, Quantity("", 2, 8)] = setting(
        "A puff gives nothing farther off than this many sigmas", 4.5
    )
    domain: Annotated[Several[Coordinate], exactly(4, "west, south, east, north")] | None = setting(
        "West, south, east and north edge in x and y, where puffs are dropped; by default a "
        "quarter of the study's size, and at least 5 km, beyond every source and receptor",
        None,
    )
    dispersion: Annotated[str, _DISPERSION] = setting(
        "Puffs live in the default plume's `profiles` of wind and turbulence; or, as in CALPUFF, "
        "grow by the `curves` of `physics.sigma`, from u* and L, or from measured turbulence. An "
        "accident, a building, or a setting that `profiles` lack chooses `curves`",
        "profiles",
    )
    initial_sigma_y: Annotated[float, Quantity("m", 0.02, 100)] = setting("At least this", 0.1)
    initial_sigma_z: Annotated[float, Quantity("m", 0.02, 100)] = setting("At least this", 0.1)
    averaging_ratio: Annotated[float, Quantity("", 0.01, 100)] = setting(
        "The averaging time over that of the curves; their sigma_y takes its fifth root", 1.0
    )
    roughness_adjustment: Switch = setting("Adjust the curves to `site.roughness`", False)
    convective_distribution: Switch = setting(
        "Split a puff into updraughts and downdraughts; not with `curves`", False
    )
    long_range_sigma: Annotated[float, Quantity("m", 10, 1e6)] | None = setting(
        "From this sigma_y on, it grows by 0.5 m each second (Heffter)", None
    )
    long_range_vertical: Switch = setting("From then on sigma_z grows with time too", False)
    calm_speed: Annotated[float, Quantity("m/s", 0.01, 5)] = setting(
        "In less wind puffs grow with time and rise at once", 0.5
    )
    minimum_sigma_v: Annotated[Several[Speed], BY_CLASS] = setting(
        "Lateral turbulence for classes A to F", (0.5,) * 6
    )
    minimum_sigma_w: Annotated[Several[Speed], BY_CLASS] = setting(
        "Vertical turbulence for classes A to F", (0.20, 0.12, 0.08, 0.06, 0.03, 0.016)
    )
    water_sigma_v: Annotated[Several[Speed], BY_CLASS] = setting(
        "`minimum_sigma_v` over a wind field's water", (0.37,) * 6
    )
    water_sigma_w: Annotated[Several[Speed], BY_CLASS] = setting(
        "`minimum_sigma_w` over it", (0.20, 0.12, 0.08, 0.06, 0.03, 0.016)
    )
    urban_land_uses: Annotated[Several[Code], exactly(2, "the first and the last code")] | None = (
        setting("A wind field's cells in which `curves` are McElroy and Pooler's", None)
    )
    class_aloft: Annotated[int, Quantity("", 0, 6, whole=True)] = setting(
        "By which puffs above the mixing height grow: 5 is E, and 0 the hour's own", 5
    )
    lowest_mixing_height: Length = setting("A lower one is raised to this", 1.0)
    highest_mixing_height: Length = setting("A higher one is lowered to this", 10_000.0)
    mixed_from_release: Switch = setting("Spread each puff evenly up to the lid at once", False)
    partial_penetration: Switch = setting("Let part of a buoyant plume pass the inversion", False)
    wake_top: Annotated[float, Quantity("", 1.5, 2)] = setting(
        "A low stack's jet is in a wake up to this many building scales above the roof", 2.0
    )
    path_coefficients: Annotated[Several[Annotated[float, Quantity("", 0, 1)]], BY_CLASS] = setting(
        "The share of the ground's rise that a puff follows, with `plume_path` terrain",
        (0.5, 0.5, 0.5, 0.5, 0.35, 0.35),
    )
    convergence_limits: Annotated[Several[Rate], exactly(2, "where it begins and is full")] = (
        setting(
            "Between which a wind field's convergence comes to deepen a puff (CDIV)", (0.0, 0.0)
        )
    )
    thinning: Switch = setting("Divergence makes it shallower again", True)
    buoyant_lines: BuoyantLines | None = setting("For lines with `buoyant = true`", None)
    splitting: Splitting = setting("In a wind field", Splitting)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.domain and (self.domain[0] >= self.domain[2] or self.domain[1] >= self.domain[3]):
            raise ValueError("domain has no inside. Give west, south, east, north")
        if self.convective_distribution and self.dispersion not in ("similarity", "measured"):
            raise ValueError('convective_distribution needs dispersion "similarity" or "measured"')
        if self.convergence_limits[0] > self.convergence_limits[1]:
            raise ValueError("convergence_limits: the first is above the second. Swap them")
        if self.lowest_mixing_height > self.highest_mixing_height:
            raise ValueError("lowest_mixing_height is above highest_mixing_height. Swap them")
        return self
