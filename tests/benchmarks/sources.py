"""How the time of the puff engine grows with the number of sources."""

import time

import numpy as np

import pyplume

WEATHER = {"wind_speed": 4, "wind_direction": 250, "stability_class": "D", "mixing_height": 800}
STACK = {"diameter": 1, "exit_velocity": 10, "exit_temperature": 380, "emission": {"SO2": 1}}


def main():
    print("sources  engine CPU s  run CPU s  engine µs a source")
    for count in (100, 1000, 10_000):
        random = np.random.default_rng(1)
        places = random.uniform([-5000, -5000, 10], [5000, 5000, 100], (count, 3)).tolist()
        sources = [
            STACK | {"name": f"s{i}", "x": x, "y": y, "height": height}
            for i, (x, y, height) in enumerate(places)
        ]
        case = {"engine": "puff", "weather": WEATHER | {"hours": 3}, "source": sources}
        start = time.process_time()
        result = pyplume.run(case | {"grid": {"size": 20_000, "spacing": 500}}, threads=1)
        whole, engine = time.process_time() - start, result.provenance["engine_cpu_seconds"]
        print(f"{count:>7}{engine:>14.3f}{whole:>11.3f}{1e6 * engine / count:>20.0f}")


if __name__ == "__main__":
    main()
