"""Small scenarios for tests to vary."""

import numpy as np

STACK = {
    "name": "stack",
    "height": 50,
    "diameter": 2,
    "exit_velocity": 12,
    "exit_temperature": 400,
    "emission": {"SO2": 100},
}
PASSIVE = STACK | {"diameter": 0, "exit_velocity": 0}
VOLUME = {"name": "volume", "kind": "volume", "height": 8, "sigma_y": 10, "sigma_z": 4}
VOLUME |= {"x": 60, "y": -40, "emission": {"SO2": 5}}
AREA = {"name": "area", "kind": "area", "height": 3, "x": -150, "y": 30, "size": [120, 80]}
AREA |= {"angle": 25, "emission": {"SO2": 4}}
LINE = {"name": "line", "kind": "line", "height": 1, "width": 6, "emission": {"SO2": 2}}
LINE |= {"vertices": [[-200, -300], [100, -100], [150, 250]]}
EVERY_KIND = [STACK | {"building": {"height": 35, "width": 50}}, VOLUME, AREA, LINE]
WEST_WIND = {
    "wind_speed": 5,
    "wind_direction": 270,
    "temperature": 290,
    "stability_class": "D",
    "mixing_height": 10000,
}


def points(*positions, **shared):
    """Return receptors from (x, y) or (x, y, height)."""
    return [dict(zip(("x", "y", "height"), p, strict=False)) | shared for p in positions]


def scenario(source=STACK, *, weather=None, **tables):
    """Return a steady west wind over one source and, unless there are receptors, a grid."""
    receptors = {} if "receptor" in tables else {"grid": {"size": 4000, "spacing": 200}}
    weather = weather or {}
    steady = {} if "file" in weather else WEST_WIND
    return {"source": source, "weather": steady | weather, **receptors, **tables}


def random_weather(path, hours, *, seed=1, start="2021-12-20T01:00", calm_share=0.1):
    """Write a table of unrelated hours, and return the [weather] table that names it."""
    random = np.random.default_rng(seed)
    times = np.datetime64(start) + np.arange(hours) * np.timedelta64(1, "h")
    speeds = random.uniform(1, 9, hours).round(1) * (random.random(hours) >= calm_share)
    lines = ["time,wind_speed,wind_direction,temperature,stability_class,mixing_height"]
    for time, speed in zip(times, speeds, strict=True):
        direction, lid = random.integers(200, 340), random.integers(150, 1500)
        lines.append(f"{time},{speed},{direction},12,{'ABCDEF'[random.integers(6)]},{lid}")
    path.write_text("\n".join(lines) + "\n")
    return {"file": str(path)}
