"""With no preset the three engines share one boundary layer, and so nearly one answer."""

import pytest

import pyplume
from builders import PASSIVE, STACK, scenario

TALL = STACK | {"height": 120, "diameter": 4.5, "exit_velocity": 18}


@pytest.mark.parametrize(
    ("source", "reach"),
    [(PASSIVE, 3000), (STACK, 6000), (TALL, 24000)],
    ids=["passive", "stack", "tall"],
)
def test_peaks_in_a_steady_neutral_wind_are_within_half_of_each_other(source, reach):
    grid = {"x": reach / 2, "y": 0, "size": [reach, reach / 10], "spacing": reach / 100}
    weather = {"hours": 3, "mixing_height": 900}
    case = scenario(source, weather=weather, grid=grid)
    peaks = [
        pyplume.run(case, engine=engine).values("max_1h").max()
        for engine in ("plume", "puff", "particle")
    ]
    assert 0 < max(peaks) < 1.5 * min(peaks)
