"""Checks the default plume's schemes by leaving out one site at a time.

    PYTHONPATH=tests python -m validation.leave_one_out FIELD_FOLDER

Every mix of the schemes in which the default differs from the preset `aermod` is run at every site.
For each site the mix that is best at the other three is then scored there.
"""

import itertools
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from pyplume.scenario.physics import Physics
from pyplume.scenario.presets import preset_choices
from validation.predict import predict, read_site
from validation.score import NETWORK, monitor_scores, score

SCHEMES = ("meander", "convective_rise", "lofting", "lateral_growth", "turbulence_above_tower")
SUBSETS = {
    "prairie-grass": "arc max / Q",
    "kincaid": "arc max / Q, quality 3",
    "tracy": NETWORK,
    "clifty-creek": None,  # its monitors
}


def judged(folder, site, kept):
    """Return the headline score, and the mean squared logarithm of the ratios."""
    older = {
        key: preset_choices("physics", Physics, "aermod")[key] for key in SCHEMES if key not in kept
    }
    table = predict(site, settings={"physics": older})
    if subset := SUBSETS[folder.name]:
        found = score(folder, table).loc[subset]
        return found["FAC2"], np.log(found["VG"])
    ratios = monitor_scores(folder, table)["ratio"]
    return ratios["RHC 3 h"], np.mean(np.log(ratios) ** 2)


def main(field):
    mixes = [mix for n in range(len(SCHEMES) + 1) for mix in itertools.combinations(SCHEMES, n)]
    headline, error = (pd.DataFrame(index=[" ".join(mix) for mix in mixes]) for _ in range(2))
    for name in SUBSETS:
        site = read_site(field / name)
        headline[name], error[name] = np.transpose([judged(field / name, site, m) for m in mixes])
    print("FAC2, and at Clifty Creek the 3-hour RHC ratio, with all schemes but one")
    print(headline.iloc[[0, *range(-len(SCHEMES) - 1, 0)]].round(2).to_string())
    print("\nAt the site left out, with the schemes that the others choose")
    for name in SUBSETS:
        best = (error / error.iloc[0]).drop(columns=name).mean(axis=1).idxmin()
        print(f"{name:14}{headline.loc[best, name]:5.2f}  {best}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))
