"""`pyplume plot`: what the figures show, and what is refused."""

import re
import shlex

import matplotlib
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image

import pyplume
from builders import EVERY_KIND, STACK, points, random_weather, scenario
from pyplume.example_files import copy_example

pytestmark = pytest.mark.filterwarnings("error:Glyph")
POLAR = {"kind": "polar", "distances": [200, 500, 1000, 2000, 3000]}


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def colours_at(figure, x, y):
    """Return the colours that the map has at some points."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    columns, rows = figure.axes[0].transData.transform(np.column_stack([x, y])).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][rows, columns, :3].astype(int)


def run_commands_of(example, command, folder):
    """Run the commands in an example's opening comment."""
    text = copy_example(example, folder).read_text("utf-8")
    for line in re.findall(r"^#     pyplume (.*)", text, re.MULTILINE):
        command(*shlex.split(line))


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    weather = random_weather(tmp_path_factory.mktemp("plot") / "weather.csv", 72)
    named = [{"name": "School $1$", "x": 900, "y": 300}, {"name": "Farm", "x": 1500, "y": -700}]
    dust = STACK | {"name": "silo", "x": -900, "y": 0, "emission": {"PM10": 1}}
    tables = {"receptor": named, "grid": {"size": 4000, "spacing": 100, "height": 1.5}}
    return pyplume.run(scenario([STACK, dust], weather=weather, site={"utc_offset": 8}, **tables))


def test_a_map_has_all_that_a_report_needs(days):
    figure = days.plot(statistic="max_1h", standard="gb3095-2012")
    top = days.maximum("max_1h", "SO2")
    for part in (
        "SO₂, highest 1-hour mean (µg/m³)",
        "1.5 m above the ground",
        "2021-12-20 to 2021-12-22",
        "GB 3095-2012 grade II, 1-hour limit: 500 µg/m³",
        f"Maximum: {top.value:.0f} µg/m³",
        f"{top.time:%Y-%m-%d %H:%M}",
        "Wind rose",
        "School $1$",
        "stack",
        " 1 km ",
        " N ",
    ):
        assert part in words(figure)
    assert "silo" not in words(figure)  # it emits no SO2
    assert not any(text.get_parse_math() for text in figure.findobj(Text) if "$" in text.get_text())


def test_the_colour_on_the_map_is_that_of_the_legend(days):
    figure = days.plot(classes=[5, 20])
    x, y, values = days.grid(species="SO2")
    swatches = figure.legends[0].legend_handles
    assert legend(figure)[:3] == ["≥ 20", "5 – 20", "< 5"]
    for swatch, (low, high) in zip(swatches, [(22, np.inf), (6, 18), (0, 4)], strict=False):
        inside = (low <= values) & (values < high) & (abs(x) < 1900) & (abs(y) < 1500)
        typical = np.median(colours_at(figure, x[inside], y[inside]), axis=0)
        np.testing.assert_allclose(typical, 255 * np.array(swatch.get_facecolor()[:3]), atol=1)


def test_the_limit_is_drawn_where_it_is_reached_in_the_unit_of_the_map():
    result = pyplume.run(scenario(STACK | {"emission": {"SO2": 600}}))
    figure = result.plot(statistic="max_1h", unit="mg/m3", standard="gb3095-2012", limit=1e3)
    assert "Limit: 1000 mg/m³, not exceeded" in words(figure)
    x, y = np.vstack(figure.axes[0].collections[0].get_segments()).T
    along, _, values = (each[10] for each in result.grid("max_1h"))
    rising = slice(10, values.argmax() + 1)
    assert x[y == 0].min() == pytest.approx(np.interp(500, values[rising], along[rising]))


def test_a_metre_is_as_long_in_x_as_in_y_and_on_the_scale_bar():
    figure = pyplume.run(scenario(grid={"size": [8000, 1000], "spacing": 250})).plot()
    axes = figure.axes[0]
    across, up = np.diff(axes.transData.transform([(0, 0), (2000, 2000)]), axis=0)[0]
    start, end = (t for t in axes.texts if t.get_text() in ("0", "2 km"))
    bar = (end.get_position()[0] - start.get_position()[0]) * figure.dpi
    assert across == pytest.approx(up) == bar


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"grid": POLAR}, "Outside the grid"),
        ({"grid": [POLAR, {"size": 900, "spacing": 50}], "source": EVERY_KIND}, "Area or line"),
        ({"grid": POLAR | {"directions": [90]}}, "Receptor "),
        ({"receptor": points((900, 0))}, "x = 900 m, y = 0 m"),
        ({"engine": "particle"}, " ± "),
        ({"source": STACK | {"emission": {"SO2": 0}}}, "Zero everywhere"),
        (
            {
                "grid": {"size": 400, "spacing": 400, "elevation": [[0, 9], [20, 30]]},
                "site": {"elevation": 0},
            },
            "Terrain, every",
        ),
    ],
)
def test_every_kind_of_result_needs_no_options(tables, expected):
    result = pyplume.run(scenario(**tables))
    assert expected in words(result.plot())
    assert "Distance from the sources" in words(result.plot(kind="distance"))


def test_the_distance_graph_follows_the_plume_s_axis():
    result = pyplume.run(scenario(grid=POLAR))
    distance, values = result.plot(kind="distance").axes[0].lines[0].get_data()
    np.testing.assert_allclose(distance, POLAR["distances"])
    np.testing.assert_allclose(values, result.grid()[2].max(axis=0))


def test_series_are_in_local_time(days):
    (axes,) = days.plot(kind="series", receptors="farm", unit="ppb").axes
    times, values = axes.lines[0].get_data()
    assert times[0] == np.datetime64("2021-12-20T01:00")
    np.testing.assert_array_equal(values, days.series("Farm", "SO2", unit="ppb")[1])


@pytest.mark.parametrize(
    ("kind", "name", "start"),
    [("map", "a.PDF", b"%PDF"), ("series", "a.svg", b"<?xml"), ("rose", "a.png", b"\x89PNG")],
)
def test_the_name_chooses_the_format(days, tmp_path, kind, name, start):
    days.plot(tmp_path / name, kind=kind)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_chinese_labels_have_a_font(days, tmp_path):
    fonts = map(font_manager.get_font, font_manager.findSystemFonts())
    if not any(ord("浓") in font.get_charmap() for font in fonts):
        pytest.skip("needs a Chinese font, such as fonts-wqy-microhei")
    for kind in ("map", "distance", "series", "rose"):  # a missing glyph's warning is an error here
        figure = days.plot(tmp_path / "a.svg", kind=kind, language="zh")
        assert re.search("浓度|风玫瑰", words(figure))


def test_without_a_chinese_font_the_message_names_one(days, tmp_path, monkeypatch):
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.raises(pyplume.InputError, match="apt install fonts-wqy-microhei"):
        days.plot(tmp_path / "a.png", language="zh")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "a.jpg"}, "End it with .png"),
        ({"output": "a.gif"}, "only an accident"),
        ({"statistic": "max1h"}, 'Did you mean "max_1h"'),
        ({"time": 300}, "moment of an accident"),
        ({"classes": 40}, "1 to 12"),
        ({"classes": [1, np.nan]}, "none of them negative"),
        ({"classes": "distance"}, "together with rings"),
        ({"classes": "distance", "rings": ["90 km"]}, "nearer in"),
        ({"rings": ["5 kg"]}, "cannot be converted"),
        ({"bounds": [5, 0, 1, 1]}, "west, south, east and north"),
        ({"kind": "series", "rings": [5]}, "of no use"),
        ({"kind": "winds"}, "pyplume windfield"),
        ({"language": "fr"}, '"en" or "zh"'),
        ({"limit": -1}, "above zero"),
        ({"backdrop": "terrain"}, "no grid with relief"),
        ({"backdrop": __file__}, "world file"),
    ],
)
def test_bad_options_say_the_fix(days, options, message):
    with pytest.raises(pyplume.InputError, match=message):
        days.plot(**options)


@pytest.mark.slow
def test_the_chloride_leak_has_five_classes_at_five_minutes(command, tmp_path):
    run_commands_of("chloride-leak", command, tmp_path)
    with pyplume.open_result(tmp_path / "result.nc") as result:
        figure = result.plot(tmp_path / "same.png", time="5 min", classes=5, unit="mg/m3")
        with Image.open(tmp_path / "leak.gif") as film:
            assert film.n_frames == len(result.accident.moments)
    assert (tmp_path / "same.png").read_bytes() == (tmp_path / "five-minutes.png").read_bytes()
    assert legend(figure)[:5] == ["≥ 100", "10 – 100", "1 – 10", "0.1 – 1", "0.01 – 0.1"]
    # On the axis the puff equation gives 2.7 mg/m³ at 1200 m, 0.26 at 1600 m and 0.012 at 1800 m.
    along = np.array([1000, 1600, 1780]) / np.sqrt(2)
    swatches = [each.get_facecolor()[:3] for each in figure.legends[0].legend_handles[2:5]]
    np.testing.assert_allclose(colours_at(figure, along, along), 255 * np.array(swatches), atol=1)
    refusal = command("plot", "result.nc", "--time", "70", expect=2)
    assert "accident.moments" in refusal.stderr


@pytest.mark.slow
def test_a_saved_wind_field_is_drawn_as_arrows(command, tmp_path):
    station = copy_example("valley", tmp_path).with_name("station.csv")
    station.write_text("\n".join(station.read_text().splitlines()[:6]))
    command("windfield", "valley.toml", "-o", "winds.nc")
    figure = pyplume.plot(tmp_path / "winds.nc", tmp_path / "winds.png", hours="22-6")
    assert "22:00 to 06:00" in words(figure)
    assert figure.findobj(matplotlib.quiver.Quiver)


@pytest.mark.slow
def test_the_coal_fire_has_three_winds_with_classes_by_distance(command, tmp_path):
    run_commands_of("coal-fire", command, tmp_path)
    options = {"species": "CO2", "unit": "mg/m3", "rings": [5000, 7500, 10000]}
    figure = pyplume.plot(tmp_path / "three.nc", tmp_path / "a.png", classes="distance", **options)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "three.png").read_bytes()
    assert "From 225° 270° 315° 2.7 m/s" in words(figure)
    levels = [float(re.search(r"[\d.]+", label)[0]) for label in legend(figure)[:3]]
    assert levels == pytest.approx([7.02, 4.91, 3.82], rel=0.015)  # as published
    swatches = [each.get_facecolor()[:3] for each in figure.legends[0].legend_handles[:4]]
    along = np.array([4500, 7000, 9500, 10500])
    for angle in np.radians([45, 90, 135]):
        found = colours_at(figure, along * np.sin(angle), along * np.cos(angle))
        np.testing.assert_allclose(found, 255 * np.array(swatches), atol=1)
