"""The size of a year's report on a 200 x 200 grid: under 5 MB, with every statistic and series.

python tests/benchmarks/report_size.py
"""

import json
import re
import sys
import tomllib
from pathlib import Path

import pyplume

EXAMPLES = Path(__file__).resolve().parents[2] / "data/examples"
TARGET = 5.0  # MB


def main():
    plant = tomllib.loads((EXAMPLES / "plant/plant.toml").read_text("utf-8"))
    plant["weather"]["file"] = str(EXAMPLES / "weather/greensboro.csv")
    plant["grid"] = {"size": 9950, "spacing": 50}
    cases = {"The plant": plant, "With GB 3095": plant | {"standard": "gb3095-2012"}}
    print("| A year on 200 × 200 | MB | Maps | Left out | Stored days |\n|---|--:|--:|--:|--:|")
    sound = True
    for name, scenario in cases.items():
        with pyplume.run(scenario) as result:
            html = pyplume.report(result)
        fields = json.loads(re.search(r'id="data">(.*?)</script>', html)[1])["fields"]
        maps = sum("frames" not in field for field in fields)
        days = sum(len(field.get("frames", ())) for field in fields)
        cut = sum(map(int, re.findall(r">(\d+) of the result&#39;s maps are left out", html)))
        size = len(html.encode()) / 1e6
        print(f"| {name} | {size:.2f} | {maps} | {cut} | {days} |")
        sound &= size < TARGET and not cut and "Series are kept for" not in html
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
