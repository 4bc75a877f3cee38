"""The size of a year's report on a 200 x 200 grid, which must stay under 5 MB with nothing cut.

python tests/benchmarks/report_size.py
"""

import sys
import time
import tomllib
from pathlib import Path

import pyplume

EXAMPLES = Path(__file__).resolve().parents[2] / "data/examples"
TARGET = 5.0  # MB
NO_LIMIT = 1000.0  # MB; the report may not meet the target by leaving anything out


def main():
    plant = tomllib.loads((EXAMPLES / "plant/plant.toml").read_text("utf-8"))
    plant["weather"]["file"] = str(EXAMPLES / "weather/greensboro.csv")
    plant |= {"grid": {"size": 9950, "spacing": 50}, "standard": "gb3095-2012"}
    with pyplume.run(plant) as result:
        start = time.process_time()
        size = len(pyplume.report(result, size=NO_LIMIT).encode()) / 1e6
        seconds = time.process_time() - start
        maps = sum(len(result.statistics(species)) for species in result.species)
        print(f"{result!r}, with {maps} statistics")
    print(f"Its report: {size:.2f} MB (target {TARGET:g} MB), written in {seconds:.1f} CPU s")
    return 0 if size < TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
