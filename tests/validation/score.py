"""Scores predictions against a field experiment's measurements.

    python tests/validation/score.py FOLDER [FILE.csv ...] [--peers] [--plot FILE.png]

With o observed, p predicted and <.> the mean: FAC2 is the share with 1/2 <= p/o <= 2,
FB = 2 (<o> - <p>) / (<o> + <p>), NMSE = <(o - p)²> / (<o> <p>), MG = exp <ln(o/p)> and
VG = exp <ln(o/p)²>. R is Pearson's. The RHC ratio is of robust highest concentrations, p over o.
The intervals hold 95 % of the scores of resampled runs, since one run's arcs are not independent.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

MEASURES = ("FAC2", "FB", "NMSE", "R", "MG", "VG", "RHC_ratio")
PEERS = ("aermod", "calpuff", "isc3", "textbook")
ARC_NAMES = {
    "arc_max_ug_m3": "arc max / Q",
    "crosswind_integral_ug_m2": "crosswind integral / Q",
    "sigma_y_m": "sigma y",
}
NETWORK = "hourly network max"
HIGHEST = 26  # values that make a robust highest concentration
ARC_FLOOR = 0.001  # (µg/m³)/(g/s), where some observed maxima are zero
SHORTEST_RECORD = 30 * 24  # runs, for the table of monitors
RESAMPLES = 1000
SEED = 1


def robust_highest(values):
    """Return the highest value that an exponential tail through the top 26 would give."""
    top = np.sort(values[~np.isnan(values)])[::-1][:HIGHEST]
    if len(top) < 2:
        return np.nan
    return top[-1] + (top[:-1].mean() - top[-1]) * np.log((3 * len(top) - 1) / 2)


def measures(observed, predicted, floor=0.0):
    """Return the `MEASURES`. For FAC2, MG and VG both sides are raised to the floor."""
    with np.errstate(all="ignore"):
        ratio = np.maximum(observed, floor) / np.maximum(predicted, floor)
        mean_o, mean_p = observed.mean(), predicted.mean()
        covariance = np.mean((observed - mean_o) * (predicted - mean_p))
        return {
            "FAC2": np.mean((ratio >= 0.5) & (ratio <= 2)),
            "FB": 2 * (mean_o - mean_p) / (mean_o + mean_p),
            "NMSE": np.mean((observed - predicted) ** 2) / (mean_o * mean_p),
            "R": covariance / (observed.std() * predicted.std()),
            "MG": np.exp(np.log(ratio).mean()),
            "VG": np.exp((np.log(ratio) ** 2).mean()),
            "RHC_ratio": robust_highest(predicted) / robust_highest(observed),
        }


def read_table(path):
    return pd.read_csv(path, encoding="utf-8-sig", dtype={"run": str, "receptor": str})


def paired(folder, predictions):
    """Return the observations with the runs' columns, and the predictions as `<name>_p`."""
    folder = Path(folder)
    ours = predictions if isinstance(predictions, pd.DataFrame) else read_table(predictions)
    observations = read_table(folder / "observations.csv")
    keys = [name for name in ours if name not in (*ARC_NAMES, "conc_ug_m3")]
    ours = ours.astype({key: observations[key].dtype for key in keys}).drop_duplicates(keys)
    table = observations.merge(ours, "left", keys, suffixes=("", "_p"), indicator=True)
    if absent := (table["_merge"] != "both").sum():
        raise ValueError(f"{absent} of the {len(table)} observations have no prediction.")
    return table.merge(read_table(folder / "runs.csv"), on="run", suffixes=("", "_of_run"))


def subsets(table):
    """Return, by name, each set of pairs that is scored (run, o and p), with its floor."""
    if "conc_ug_m3" in table:
        pairs = table.rename(columns={"conc_ug_m3": "o", "conc_ug_m3_p": "p"}).dropna(subset="o")
        floor = pairs["o"][pairs["o"] > 0].min()  # the limit of detection
        return {NETWORK: (pairs.groupby("run")[["o", "p"]].max().reset_index(), floor)}
    rate = table.filter(regex="^emission_g_s").sum(axis=1)
    found = {}
    for column, name in ARC_NAMES.items():
        if f"{column}_p" not in table:
            continue
        scale = rate if name.endswith("/ Q") else 1
        pairs = table[["run"]].assign(o=table[column] / scale, p=table[f"{column}_p"] / scale)
        floor = ARC_FLOOR if (pairs["o"] == 0).any() else 0.0
        parts = _parts(table) if column == "arc_max_ug_m3" else {"": slice(None)}
        for label, rows in parts.items():
            if len(chosen := pairs[rows].dropna(subset="o")):
                found[name + label] = chosen, floor
    return found


def _parts(table):
    if "quality" in table:
        best = table["quality"] == (top := table["quality"].max())
        every = " and ".join(f"{value:g}" for value in np.unique(table["quality"].dropna()))
        return {f", quality {top:g}": best, f", quality {every}": slice(None)}
    length = table.get("obukhov_m", pd.Series(np.nan, table.index))
    return {"": slice(None), ", stable": length > 0, ", unstable": length < 0}


def score(folder, predictions, resamples=0):
    """Return a row of `MEASURES` for each subset; with resamples, also `<measure>_low`, `_high`."""
    rows = {}
    for name, (pairs, floor) in subsets(paired(folder, predictions)).items():
        observed, predicted = pairs["o"].to_numpy(), pairs["p"].to_numpy()
        rows[name] = {"n": len(pairs), **measures(observed, predicted, floor)}
        if resamples:
            runs = list(pairs.groupby("run").indices.values())
            draws = np.random.default_rng(SEED).integers(len(runs), size=(resamples, len(runs)))
            if len(runs) < len(pairs):
                draws = (np.concatenate([runs[run] for run in draw]) for draw in draws)
            scores = pd.DataFrame([measures(observed[at], predicted[at], floor) for at in draws])
            for end, share in (("low", 0.025), ("high", 0.975)):
                ends = scores.quantile(share, interpolation="nearest")
                rows[name] |= ends.add_suffix(f"_{end}").to_dict()
    return pd.DataFrame.from_dict(rows, orient="index")


def monitor_scores(folder, predictions):
    """Return the observed and predicted highs of a long record, each at its highest monitor.

    A clock block needs three quarters of its hours.
    """
    table = paired(folder, predictions).dropna(subset="conc_ug_m3")
    start = pd.to_datetime(table["date"]) + pd.to_timedelta(table["hour_ending"] - 1, "h")
    sides = table[["conc_ug_m3", "conc_ug_m3_p"]].set_axis(["observed", "predicted"], axis=1)
    rows = {}
    for hours in (1, 3, 24):
        blocks = sides.groupby([table["receptor"], start.dt.floor(f"{hours}h")])
        means = blocks.mean()[blocks.size() >= 0.75 * hours]
        highs = means.groupby("receptor").agg(lambda values: robust_highest(values.to_numpy()))
        rows[f"RHC {hours} h"] = highs.max()
    rows["mean"] = sides.groupby(table["receptor"]).mean().max()
    found = pd.DataFrame(rows).T
    return found.assign(ratio=found["predicted"] / found["observed"])


def draw(folder, models, path):
    """Draw the first subset: a scatter plot for each model, and all their quantiles."""
    from matplotlib.figure import Figure

    sets = {name: next(iter(subsets(paired(folder, p)).items())) for name, p in models.items()}
    title, (first, floor) = next(iter(sets.values()))
    lowest = max(floor, first["o"][first["o"] > 0].min() / 10)
    limits = np.array([lowest / 1.3, first["o"].max() * 5])
    columns = min(len(sets) + 1, 3)
    rows = len(sets) // columns + 1
    figure = Figure(figsize=(4 * columns, 4.2 * rows + 0.5), layout="constrained")
    quantiles, *others = figure.subplots(rows, columns).flat
    for index, (name, (_, (pairs, _))) in enumerate(sets.items()):
        observed, predicted = (pairs[side].clip(lowest, limits[1] / 1.1) for side in "op")
        style = {"color": f"C{index}", "linewidths": 0, "s": 12}
        quantiles.scatter(np.sort(observed), np.sort(predicted), label=name, **style)
        others[index].scatter(observed, predicted, alpha=0.6, **style)
        found = measures(pairs["o"].to_numpy(), pairs["p"].to_numpy(), floor)
        others[index].set_title(f"{name}: FAC2 {found['FAC2']:.2f}, FB {found['FB']:.2f}")
    quantiles.set_title("Quantiles")
    quantiles.legend(loc="upper left")
    for axes in (quantiles, *others[: len(sets)]):
        for factor, line in ((1, "-"), (2, "--"), (0.5, "--")):
            axes.plot(limits, factor * limits, line, color="0.4", linewidth=0.7)
        axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
        axes.set(xlabel="observed", ylabel="predicted")
    for axes in others[len(sets) :]:
        axes.remove()
    unit = "µg/m³" if title == NETWORK else "µg/m³ per g/s"
    figure.suptitle(
        f"{Path(folder).resolve().name}: {title}, in {unit}\n"
        "Dashes mark a factor of two. Values off the scale are drawn at its edge."
    )
    figure.savefig(path, dpi=110)


def report(folder, models, resamples):
    """Return the scores of the models, which map names to predictions, as text."""
    scores = pd.concat({name: score(folder, p, resamples) for name, p in models.items()})
    lines = []
    for subset, table in scores.groupby(level=1, sort=False):
        lines += ["", subset, f"{'':20}{'n':>5}" + "".join(f"{name:>13}" for name in MEASURES)]
        for (name, _), row in table.iterrows():
            cells = (f"{_short(row[measure]):>13}" for measure in MEASURES)
            lines.append(f"{name:20}{row['n']:5.0f}{''.join(cells)}")
            if resamples:
                spans = (f"{_short(row[m + '_low'])}..{_short(row[m + '_high'])}" for m in MEASURES)
                lines.append(f"{'  95 % interval':25}" + "".join(f"{span:>13}" for span in spans))
    if scores.index[0][1] == NETWORK and scores["n"].iloc[0] >= SHORTEST_RECORD:
        found = {name: monitor_scores(folder, p) for name, p in models.items()}
        rows = {name: table["ratio"] for name, table in found.items()}
        rows["observed, µg/m³"] = next(iter(found.values()))["observed"]
        lines += ["", "predicted / observed, at each side's highest monitor"]
        lines.append(pd.DataFrame(rows).T.to_string(float_format="%.2f"))
    return "\n".join(lines[1:])


def _short(value):
    return ">1000" if value > 1000 else f"{value:.{2 if abs(value) < 10 else 0}f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("predictions", type=Path, nargs="*", help="by default the peers'")
    parser.add_argument("--peers", action="store_true", help="score the folder's predictions too")
    parser.add_argument("--resamples", type=int, default=RESAMPLES, help="0 for no intervals")
    parser.add_argument("--plot", type=Path, help="a picture of scatter and quantile plots")
    given = parser.parse_args()
    paths = list(given.predictions)
    if given.peers or not paths:
        paths += [path for name in PEERS if (path := given.folder / f"{name}.csv").is_file()]
    stems = [path.stem for path in paths]
    models = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in paths}
    if not models:
        parser.error(f"{given.folder} has no predictions. Name a file of them")
    try:
        print(report(given.folder, models, given.resamples))
        if given.plot:
            draw(given.folder, models, given.plot)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
