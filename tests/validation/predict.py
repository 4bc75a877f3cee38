"""Predicts the measurements of a field experiment with `pyplume.run`.

    python tests/validation/predict.py FOLDER -o FILE.csv [--engine E] [--preset P] [--urban N]

The folder has runs.csv and observations.csv, and may have profiles.csv and receptors.csv. Of the
observations only the places and times are read. As functions: `predict(read_site(folder))`.
"""

import argparse
import re
import sys
import tempfile
import tomllib
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

import pyplume
from pyplume.scenario import Particles

ARC_QUANTITIES = ("arc_max_ug_m3", "crosswind_integral_ug_m2", "sigma_y_m")
QUANTITIES = (*ARC_QUANTITIES, "conc_ug_m3")
PLACE_KEYS = ("run", "experiment", "receptor", "distance_m", "height_m", "x_m", "y_m")
ENGINE_OF_PRESET = {"calpuff": "puff", "austal": "particle"}
SIMILARITY_PRESETS = (None, "aermod")  # the others take the pg_* columns
BEARINGS = 360  # on each arc; a plume must be a degree wide
LONGEST_HOLD = 12  # h
UNBROKEN = 0.95  # of the hours of a long record follow on the one before
HOUR = pd.Timedelta(hours=1)
# The fields of AERMET's files after the time, each with its code for "missing".
SURFACE_FIELDS = {
    "heat_flux_w_m2": -999,
    "ustar_m_s": -9,
    "wstar_m_s": -9,
    "dtheta_dz_above_k_m": -9,
    "zi_convective_m": -999,
    "zi_mechanical_m": -999,
    "obukhov_m": -99999,
    "z0_m": -9,
    "bowen": -9,
    "albedo": -9,
    "wind_m_s": 999,
    "wind_from_deg": 999,
    "wind_height_m": -9,
    "temperature_k": 999,
    "temperature_height_m": -9,
}
PROFILE_FIELDS = ("wind_from_deg", "wind_m_s", "temperature_k", "sigma_theta_deg", "sigma_w_m_s")
# The columns of a weather table: what a model of classes takes, and what the others take.
TABLE_COLUMNS = {
    "wind_speed": ("pg_wind_m_s", "wind_m_s"),
    "wind_direction": ("pg_wind_from_deg", "wind_from_deg"),
    "wind_height": ("pg_wind_height_m", "wind_height_m"),
    "temperature (K)": ("pg_temperature_k", "temperature_k"),
    "mixing_height": ("pg_mixing_height_m", "zi_m"),
    "stability_class": ("pg_class", "pg_class"),
    "roughness": ("z0_m", "z0_m"),
    "friction_velocity": ("ustar_m_s", "ustar_m_s"),
    "obukhov_length": ("obukhov_m", "obukhov_m"),
}
GEOMETRY = {
    "height": "release_height_m",
    "diameter": "diameter_m",
    "elevation": "base_elevation_m",
    "x": "source_x_m",
    "y": "source_y_m",
}


@dataclass
class Site:
    """A field experiment, without its concentrations."""

    runs: pd.DataFrame  # by the run's name
    profiles: pd.DataFrame
    places: pd.DataFrame  # a row for each observation, as text
    receptors: pd.DataFrame | None  # by name
    columns: list[str]  # of the predictions
    position: str  # latitude and longitude as in AERMET's header; may be empty

    @property
    def on_arcs(self):
        return any(name in ARC_QUANTITIES for name in self.columns)


@dataclass(frozen=True)
class Model:
    engine: str
    preset: str | None
    urban: float | None
    settings: dict = field(default_factory=dict)


def read_site(folder):
    folder = Path(folder)

    def table(name, **options):
        path = folder / name
        return pd.read_csv(path, encoding="utf-8-sig", **options) if path.is_file() else None

    runs = table("runs.csv", dtype={"run": str}, index_col="run")
    header = table("observations.csv", nrows=0)
    if runs is None or header is None:
        raise FileNotFoundError(f"{folder} needs runs.csv and observations.csv.")
    if (peer := table("aermod.csv", nrows=0)) is not None:
        columns = list(peer)
    else:
        keys = [name for name in header if name in PLACE_KEYS]
        columns = [name for name in keys if name not in ("experiment", "height_m")]
        arcs = "distance_m" in keys and not {"receptor", "x_m"} & set(keys)
        unnamed = ARC_QUANTITIES if arcs else ["conc_ug_m3"]  # if the values were held back
        columns += [name for name in header if name in QUANTITIES] or unnamed
    wanted = {*PLACE_KEYS, *columns} - set(QUANTITIES)
    if not set(columns) & set(ARC_QUANTITIES):
        wanted.add("bearing_deg")  # of a sampler; on an arc it is a result
    places = table("observations.csv", dtype=str, usecols=lambda name: name in wanted)
    if unknown := set(columns) - {*places, *QUANTITIES}:
        raise ValueError(f"{folder}: cannot predict {', '.join(sorted(unknown))}.")
    profiles = table("profiles.csv", dtype={"run": str})
    profiles = pd.DataFrame() if profiles is None else profiles
    profiles = profiles.reindex(columns=["run", "height_m", *PROFILE_FIELDS])
    receptors = table("receptors.csv", dtype={"receptor": str}, index_col="receptor")
    return Site(runs, profiles, places, receptors, columns, _position(folder))


def predict(site, engine=None, preset=None, urban=None, settings=None, observed_lid=False):
    """Return a table with the keys and columns of the site's aermod.csv.

    `settings` are tables of a scenario, laid over those made here. With `observed_lid`,
    zi_observed_m replaces the derived height of a convective layer.
    """
    model = Model(engine or ENGINE_OF_PRESET.get(preset, "plume"), preset, urban, settings or {})
    runs = _completed(site.runs[site.runs.index.isin(site.places["run"])], observed_lid)
    geometry = [name for name in runs if name.startswith(tuple(GEOMETRY.values()))]
    alike = [_takes_similarity(runs, preset), *(runs[name] for name in geometry)]
    parts = []
    for (similarity, *_), batch in runs.groupby(alike, dropna=False):
        places = site.places[site.places["run"].isin(batch.index)]
        sample = _on_arcs if site.on_arcs else _at_points
        parts += sample(site, batch, places, model, similarity)
    if not parts:
        raise ValueError("Every run is calm or lacks weather.")
    table = site.places.join(pd.concat(parts))[site.columns]
    quantities = [name for name in table if name in QUANTITIES]
    if lost := table["run"][table[quantities[0]].isna()].nunique():
        warnings.warn(f"{lost} runs are calm or lack weather, and are given 0.", stacklevel=2)
    return table.fillna(dict.fromkeys(quantities, 0.0))


def _position(folder):
    for path in sorted(folder.glob("met/*")):
        if path.is_file():
            with path.open(errors="replace") as file:
                if found := re.match(r"\s*[\d.]+[NS]\s+[\d.]+[EW](?=\s+UA_ID)", file.readline()):
                    return found[0]
    return ""


def _completed(runs, observed_lid):
    """Return the runs with every weather column, empty where the file has none."""
    names = {
        *SURFACE_FIELDS,
        "zi_observed_m",
        *(n for both in TABLE_COLUMNS.values() for n in both),
    }
    runs = runs.reindex(columns=[*runs, *sorted(names - set(runs))])
    observed, derived = (
        runs["zi_observed_m"].where(runs["zi_observed_m"] > 0),
        runs["zi_convective_m"],
    )
    lid = observed.fillna(derived) if observed_lid else derived.fillna(observed)
    runs["zi_convective_m"] = lid.where(runs["obukhov_m"] < 0)
    runs["zi_m"] = runs[["zi_convective_m", "zi_mechanical_m"]].max(axis=1).fillna(observed)
    return runs


def _takes_similarity(runs, preset):
    """Tell which runs are given as AERMET's files. For the rest pyplume derives what is absent."""
    needed = ["ustar_m_s", "zi_mechanical_m", "obukhov_m", "z0_m", "wind_m_s", "wind_from_deg"]
    complete = runs[[*needed, "temperature_k"]].notna().all(axis=1)
    complete &= (runs["obukhov_m"] > 0) | runs[["wstar_m_s", "zi_convective_m"]].notna().all(axis=1)
    return complete if preset in SIMILARITY_PRESETS else complete & runs["pg_class"].isna()


def _numbers(table, name, default=np.nan):
    return (
        table[name].astype(float).fillna(default)
        if name in table
        else pd.Series(default, table.index)
    )


def _on_arcs(site, runs, places, model, similarity):
    """Yield the quantities on each arc. A particle's cell suits one radius, so each has a run."""
    arcs = pd.DataFrame({"radius": _numbers(places, "distance_m"), "run": places["run"]})
    arcs["height"] = _numbers(places, "height_m", 0.0)
    for (height, *_), part in arcs.groupby(["height", *["radius"] * (model.engine == "particle")]):
        radii = np.unique(part["radius"])
        grid = {"kind": "polar", "distances": radii.tolist(), "directions": BEARINGS}
        tables = {"grid": grid | {"height": height}}
        chosen = runs[runs.index.isin(part["run"])]
        if model.engine == "particle":
            tables["particles"] = _cells(chosen, radii[0], height)
        fields = _run(site, chosen, tables, radii[-1], model, similarity)
        if fields is None:
            continue
        rings = fields.reshape(len(chosen), BEARINGS, len(radii))
        rings = rings[chosen.index.get_indexer(part["run"]), :, radii.searchsorted(part["radius"])]
        yield pd.DataFrame(arc_quantities(rings, part["radius"].to_numpy()), part.index)


def arc_quantities(rings, radius):
    """Return each ring's maximum, and the integral and spread over the half circle about it."""
    count = rings.shape[1]
    steps = np.arange(-(count // 4), count // 4 + 1)
    half = np.take_along_axis(rings, (rings.argmax(axis=1)[:, None] + steps) % count, axis=1)
    along = radius[:, None] * steps * 2 * np.pi / count
    with np.errstate(all="ignore"):
        # The top of a Gaussian through the highest value and its neighbours.
        left, top, right = np.log(half[:, count // 4 - 1 : count // 4 + 2]).T
        gain = np.nan_to_num((left - right) ** 2 / (8 * (2 * top - left - right)), posinf=0)
        integral = np.trapezoid(half, along)
        centre = np.trapezoid(half * along, along) / integral
        spread = np.sqrt(np.trapezoid(half * (along - centre[:, None]) ** 2, along) / integral)
    maximum = half[:, count // 4] * np.exp(gain.clip(0, 0.125))  # as for a plume one step wide
    return dict(zip(ARC_QUANTITIES, (maximum, integral, spread), strict=True))


def _at_points(site, runs, places, model, similarity):
    """Yield the concentration at each sampler."""
    if "receptor" in places and site.receptors is not None:
        known = site.receptors.loc[places["receptor"]].set_axis(places.index)
        places = places.combine_first(known)
    distance, bearing = _numbers(places, "distance_m"), np.radians(_numbers(places, "bearing_deg"))
    elevation = _numbers(places, "ground_elevation_m")
    points = pd.DataFrame(
        {
            "x": _numbers(places, "x_m").fillna(distance * np.sin(bearing)),
            "y": _numbers(places, "y_m").fillna(distance * np.cos(bearing)),
            "height": _numbers(places, "height_m", 0.0),
            "elevation": elevation,
            "hill_height": _numbers(places, "hill_height_m").fillna(elevation),
        }
    )
    number = points.groupby(list(points), sort=False, dropna=False).ngroup()
    distinct = points[~number.duplicated()]
    tables = {"receptor": [row.dropna().to_dict() for _, row in distinct.iterrows()]}
    reach = np.hypot(distinct["x"], distinct["y"])
    if model.engine == "particle":
        tables["particles"] = _cells(runs, 2 * reach.median(), distinct["height"].max())
    fields = _run(site, runs, tables, reach.max(), model, similarity)
    if fields is not None:
        values = fields[runs.index.get_indexer(places["run"]), number]
        yield pd.DataFrame({"conc_ug_m3": values}, places.index)


def _cells(runs, distance, height):
    """Return cells a degree wide, in layers as thin as the release and the samplers call for."""
    release = runs.filter(regex="^release_height_m").min(axis=None)
    thinnest = 0.05 * release if height < 0.05 * release else 0
    usual = Particles().levels
    levels = [0, *(z for z in (0.5, 1, 2, *usual[1:]) if z >= thinnest)]
    return {"cell_size": max(0.5, distance * 2 * np.pi / BEARINGS), "levels": levels, "quality": -1}


def _run(site, runs, tables, reach, model, similarity):
    """Return the steady concentrations by run and receptor.

    A run that is calm or lacks weather has NaN. If all do, there is nothing to return.
    """
    hours = _timetable(site, runs, reach, model.engine)
    with tempfile.TemporaryDirectory() as scratch:
        scratch = Path(scratch)
        if similarity:
            weather = _aermet_files(site, hours, scratch)
        else:
            weather = _weather_table(
                hours, scratch, by_class=model.preset not in SIMILARITY_PRESETS
            )
        sources = _sources(hours, scratch)
        base = sources[0].get("elevation", 0.0)
        town = {"urban": True, "population": model.urban} if model.urban else {}
        scenario = tables | {
            "engine": model.engine,
            "preset": model.preset,
            "site": {"elevation": base, "utc_offset": 0, **town},
            "weather": weather | {"elevation": base},
            "source": sources,
            "average": {"hours": 1, "fields": True},
        }
        try:
            with pyplume.run(_overlaid(scenario, model.settings)) as result:
                times, fields = result.fields("1h")
        except pyplume.InputError as error:
            if not re.search(r"none of its \d+ hours can be run", str(error)):
                raise
            return None
    ends = hours["end"].groupby(level=0).last()[runs.index]
    found = pd.DatetimeIndex(times).get_indexer(ends)
    return np.where(found[:, None] >= 0, fields[found], np.nan)


def _overlaid(tables, settings):
    merged = dict(tables)
    for key, value in settings.items():
        both = isinstance(value, dict) and isinstance(tables.get(key), dict)
        merged[key] = _overlaid(tables[key], value) if both else value
    return merged


def _timetable(site, runs, reach, engine):
    """Return a row for each hour to compute, with its `end`. The last of a run's hours counts.

    The days between runs are dropped. Puffs and particles have each run held until it is steady,
    and then an hour without weather, which clears the air. A long record of hours runs as it is.
    """
    ends = pd.to_datetime(runs["date"]) + np.ceil(runs["hour_ending"]).astype(int) * HOUR
    steps = ends.diff().iloc[1:]
    if len(runs) > 168 and steps.min() == HOUR and (steps == HOUR).mean() >= UNBROKEN:
        return runs.assign(end=ends)
    if engine == "plume":  # each keeps its time of day
        steps = (ends.diff().fillna(HOUR) // HOUR - 1) % 24 + 1
        return runs.assign(end=ends.iloc[0] + (steps.cumsum() - 1) * HOUR)
    release = runs.filter(regex="^release_height_m").max(axis=None)
    below = site.profiles[site.profiles["height_m"] <= release].sort_values("height_m")
    speed = below.groupby("run")["wind_m_s"].last().reindex(runs.index).astype(float)
    speed = speed.fillna(runs["wind_m_s"]).fillna(runs["pg_wind_m_s"]).fillna(0).clip(lower=0.5)
    held = (1 + np.ceil(1.5 * reach / speed / 3600)).clip(upper=LONGEST_HOLD).astype(int)
    gaps = np.repeat(np.arange(len(runs)), held)
    hours = runs.iloc[gaps]
    return hours.assign(end=ends.iloc[0] + pd.to_timedelta(np.arange(len(hours)) + gaps, "h"))


def _stamps(ends, day_of_year=False):
    """Return times as the EPA's files have them, with hours from 1 to 24."""
    start = (ends - HOUR).dt
    parts = [start.year, start.month, start.day, *[start.day_of_year] * day_of_year, start.hour + 1]
    return pd.concat(parts, axis=1, keys=range(len(parts)))


def _lines(*parts):
    table = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    return table.to_csv(sep=" ", header=False, index=False, float_format="%.6f")


def _aermet_files(site, hours, scratch):
    surface, profile = scratch / "weather.sfc", scratch / "weather.pfl"
    values = hours[list(SURFACE_FIELDS)].astype(float).fillna(SURFACE_FIELDS)
    header = f"{site.position} UA_ID: 0 SF_ID: 0 OS_ID: 0 VERSION: 24142\n"
    surface.write_text(header + _lines(_stamps(hours["end"], day_of_year=True), values))
    # A run without a tower has its one wind as the profile.
    alone = hours.index.unique().difference(site.profiles["run"])
    if len(alone) == hours.index.nunique():
        return {"file": [surface]}
    single = (
        hours.loc[alone, ["wind_height_m", "wind_from_deg", "wind_m_s"]].groupby(level=0).last()
    )
    single = single.rename(columns={"wind_height_m": "height_m"}).rename_axis("run").reset_index()
    levels = pd.concat([site.profiles, single]).dropna(subset="height_m")
    levels = levels.merge(hours["end"], left_on="run", right_index=True)
    levels = levels.sort_values(["end", "height_m"])
    levels["temperature_k"] -= 273.15
    top = (~levels["end"].duplicated(keep="last")).astype(int)
    values = levels[list(PROFILE_FIELDS)].astype(float).fillna(-999)
    profile.write_text(
        _lines(_stamps(levels["end"]), levels["height_m"].astype(float), top, values)
    )
    return {"file": [surface, profile]}


def _weather_table(hours, scratch, by_class):
    hours = hours.set_index("end").rename_axis("time")
    table = pd.DataFrame(index=hours.index)
    for column, names in TABLE_COLUMNS.items():
        first, second = names if by_class else names[::-1]
        # A wind's speed, direction and height must come from one instrument.
        test = TABLE_COLUMNS["wind_speed"][not by_class] if column.startswith("wind") else first
        table[column] = hours[first].where(hours[test].notna(), hours[second])
    table.dropna(axis=1, how="all").to_csv(scratch / "weather.csv", date_format="%Y-%m-%d %H:%M")
    return {"file": [scratch / "weather.csv"], "longest_gap": 0}


def _sources(hours, scratch):
    """Return a stack for each emission column. One without exit conditions is passive."""
    path, sources, records = scratch / "emissions.dat", [], []
    for column in hours.filter(regex="^emission_g_s"):
        suffix = column.removeprefix("emission_g_s")

        def own(name, suffix=suffix):
            return _numbers(hours, name + suffix if name + suffix in hours else name)

        source = {"name": f"S{suffix}", "diameter": 0, "emission": {"tracer": 1}, "hourly": path}
        source |= {"exit_velocity": 0, "exit_temperature_excess": 0}
        given = {key: own(name).iloc[0] for key, name in GEOMETRY.items()}
        given = {key: float(value) for key, value in given.items() if np.isfinite(value)}
        sources.append(source | given)
        names = ("emission_g_s", "exit_temperature_k", "exit_velocity_m_s")
        values = [own(name).fillna(0).clip(lower=0) for name in names]
        label, name = (pd.Series(text, hours.index) for text in ("HOUREMIS", source["name"]))
        records.append(_lines(label, _stamps(hours["end"]), name, *values))
    path.write_text("".join(records))
    return sources


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--engine", choices=("plume", "puff", "particle"))
    parser.add_argument("--preset")
    parser.add_argument("--urban", type=float, metavar="POPULATION")
    parser.add_argument("--observed-lid", action="store_true", help="take zi_observed_m")
    example = "a line of TOML, such as physics.tip_downwash=false"
    parser.add_argument("--set", action="append", default=[], metavar="SETTING", help=example)
    given = parser.parse_args()
    try:
        settings = tomllib.loads("\n".join(given.set))
        site = read_site(given.folder)
        table = predict(site, given.engine, given.preset, given.urban, settings, given.observed_lid)
        table.to_csv(given.output, index=False, float_format="%.6g")
    except (OSError, ValueError, pyplume.InputError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
