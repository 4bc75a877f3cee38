"""CPU time of the chloride leak on its 200 x 200 grid, and of an HJ 169 worst case, on one thread.

python tests/benchmarks/accident.py
"""

import time
import tomllib
from pathlib import Path

import pyplume

EXAMPLE = Path(__file__).resolve().parents[2] / "data/examples/chloride-leak/chloride-leak.toml"
REPEATS = 5


def cases():
    leak = tomllib.loads(EXAMPLE.read_text("utf-8"))
    yield (
        "The leak, to its field at five minutes",
        leak | {"accident": {"duration": 300, "moments": 300}},
    )
    yield "The leak, until the cloud has passed", leak
    yield (
        "30 minutes of it in the worst case, on a grid of 50 m",
        leak
        | {
            "weather": {"condition": "hj169_worst", "wind_direction": 225},
            "source": leak["source"][0] | {"duration": 1800},
            "grid": {"size": 9950, "spacing": 50},
            "accident": {},
        },
    )


def cost(scenario):
    """Return the least CPU time of the engine and of the whole run, and the count of steps."""
    engine, whole = [], []
    for _ in range(REPEATS):
        start = time.process_time()
        with pyplume.run(scenario, threads=1) as result:
            whole.append(time.process_time() - start)
            engine.append(result.provenance["engine_cpu_seconds"])
            steps = result.accident.duration // result.accident.step
    return min(engine), min(whole), steps


def main():
    print("| Case | Steps | Engine, s | Run after start-up, s |\n|---|--:|--:|--:|")
    for name, scenario in cases():
        engine, whole, steps = cost(scenario)
        print(f"| {name} | {steps} | {engine:.3f} | {whole:.3f} |")


if __name__ == "__main__":
    main()
