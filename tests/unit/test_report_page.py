"""The report in Chromium, opened from disk. The fixture fails on errors and remote requests."""

import io
import math
import re

import numpy as np
import pytest
from PIL import Image

import pyplume
from browser import click_map
from builders import STACK, points, random_weather, scenario
from pyplume.maps.contours import sample, surfaces

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect
pytestmark = pytest.mark.slow
HOSTILE = '</script><img src=x onerror="alert(1)"><!--'
SITE = {"longitude": 117.2, "latitude": 39.1, "utc_offset": 8}


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    weather = random_weather(tmp_path_factory.mktemp("report") / "weather.csv", 48)
    named = [{"name": HOSTILE, "x": 900, "y": 300}, {"name": "学校", "x": 1500, "y": -700}]
    silo = STACK | {"name": "silo", "x": -900, "y": 0, "emission": {"PM10": 1}}
    tables = {"receptor": named, "grid": {"size": [4000, 3000], "spacing": 100}, "site": SITE}
    tables |= {"average": [{"hours": 1, "fields": True}], "title": HOSTILE}
    return pyplume.run(scenario([STACK, silo], weather=weather, **tables))


@pytest.fixture
def show(page, tmp_path):
    def open_from_disk(result, **options):
        pyplume.report(result, tmp_path / "report.html", **options)
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body.ready")
        return page

    return open_from_disk


def place_of(result, x, y):
    return int(np.hypot(result.x - x, result.y - y).argmin())


def amount(value, unit="µg/m³"):
    return f"{float(f'{value:.4g}'):g} {unit}"


def choose(page, **choices):
    for name, value in choices.items():
        page.select_option(f"#{name}", value)
    page.wait_for_selector('#sheet[aria-busy="false"]')


def enter(page, selector, text):
    page.fill(selector, text)
    page.press(selector, "Enter")


def test_a_reviewer_reads_values_measures_and_moves_the_slider(days, show):
    page, at = show(days), place_of(days, 1200, 400)
    choose(page, statistic="max_1h")
    click_map(page, 1210, 390)
    reading = page.locator(".reading")
    expect(reading.locator(".value")).to_have_text(amount(days.values("max_1h", "SO2")[at]))
    ending = days.times("max_1h", "SO2")[at] + np.timedelta64(8, "h")
    row = days.table("SO2").iloc[at]
    expect(reading).to_contain_text(f"ending {ending.item():%Y-%m-%d %H:%M}")
    expect(reading).to_contain_text("x = 1200 m, y = 400 m")
    expect(reading).to_contain_text(f"{row.longitude:.5f}° E, {row.latitude:.5f}° N")

    choose(page, species="PM10", statistic="1h")
    times, hours = days.fields("1h", "PM10")
    for hour in np.argsort(np.nan_to_num(hours[:, at]))[-2:]:
        page.locator("#time").fill(str(hour))
        expect(reading.locator(".value")).to_have_text(amount(hours[hour, at]))
        ending = times[hour] + np.timedelta64(8, "h")
        expect(page.locator("#map-title")).to_contain_text(f"{ending.item():%Y-%m-%d %H:%M}")

    page.get_by_role("button", name="Measure").click()
    click_map(page, -600, -800)
    click_map(page, 0, 0)  # on the stack's marker
    pixel = page.evaluate("document.querySelector('.site-map').siteMap.metresPerPixel")
    measured = re.fullmatch(r"Distance (\d+) m", page.inner_text(".map-readout"))
    assert float(measured[1]) == pytest.approx(1000, abs=1.5 * pixel)
    assert [url for url in page.requests if not url.startswith("data:")] == [page.url]


def test_names_stay_text_and_all_works_by_keyboard_in_chinese(days, show):
    page = show(days, standard="gb3095-2012")
    assert page.title() == page.inner_text("h1") == HOSTILE
    enter(page, "#find-name", "</SCRIPT")
    expect(page.locator(".reading strong")).to_have_text(HOSTILE)
    expect(page.locator("#findings .in-english td.place", has_text=HOSTILE).first).to_be_visible()
    assert page.locator("img[src=x]").count() == 0

    page.get_by_role("button", name="中文").press("Enter")
    expect(page.locator("#map-title")).to_have_text("SO₂ 时段平均浓度（µg/m³）")
    expect(page.locator("#findings .in-english")).to_be_hidden()
    enter(page, "#find-name", "nowhere")
    expect(page.locator("#find-mistake")).to_have_text("未找到“nowhere”。")
    enter(page, "#find-name", "学校")
    page.locator("#site-map").press("Enter")
    expect(page.locator(".reading strong")).to_have_text("学校")
    page.select_option("#series-receptor", label="学校")
    highest = np.nanmax(days.series("学校", "SO2")[1])
    expect(page.locator("#series-readout")).to_contain_text(f"最大值：{amount(highest)}")


def test_classes_selection_layers_and_print(days, show):
    page = show(days)
    enter(page, "#breaks", "20，2.5 5")
    assert page.locator(".map-legend li").all_inner_texts()[:3] == ["≥ 20", "5 – 20", "2.5 – 5"]
    enter(page, "#breaks", "1, two")
    expect(page.locator("#breaks-mistake")).to_contain_text("Give 1 to 12 numbers")

    enter(page, "#above", "30")
    mesh = np.meshgrid(np.arange(-1998.0, 2000, 4), np.arange(-1498.0, 1500, 4))
    exact = (sample(surfaces(days, days.values(None, "SO2")), *mesh) > 30).sum() * 4**2 / 1e6
    selected = re.search(r"Area ([\d.]+) km²", page.inner_text("#selected"))
    assert float(selected[1]) == pytest.approx(exact, rel=0.01)

    pane = page.locator(".leaflet-pane:has(> canvas)").first
    page.get_by_role("slider", name="Opacity: Values").fill("0.3")
    expect(pane).to_have_css("opacity", "0.3")
    page.get_by_role("checkbox", name="Values").uncheck()
    expect(pane.locator("canvas")).to_be_hidden()

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    for part in ("#map-title", "#printed-legend .swatch", ".map-scale", ".map-north"):
        expect(page.locator(part).first).to_be_visible()
    expect(page.locator(".tools")).to_be_hidden()
    ends = page.evaluate(
        "[0, 1000].map(x => document.querySelector('.site-map').siteMap.pixel(x, 0).x)"
    )
    scale = page.locator(".map-scale")
    count, unit = scale.inner_text().split()
    kilometres = float(count) / {"m": 1000, "km": 1}[unit]
    assert scale.bounding_box()["width"] == pytest.approx(kilometres * np.ptp(ends), abs=2)


def test_an_accidents_moments_on_the_slider(show):
    leak = {"name": "leak", "kind": "release", "height": 2, "mass": {"HCl": "100 kg"}}
    grid = {"x": 500, "y": 0, "size": 1200, "spacing": 40}
    result = pyplume.run(scenario(leak, grid=grid, accident={"moments": [60, 120, 180]}))
    page = show(result)
    choose(page, statistic="moments")
    page.locator("#time").press("ArrowRight")
    expect(page.locator("#time-shown")).to_have_text("after 2 min")
    top = result.maximum("at_120s", unit="mg/m3")
    click_map(page, top.x, top.y)
    expect(page.locator(".reading .value")).to_have_text(amount(top.value, "mg/m³"))


def test_nested_and_polar_grids_are_interpolated_as_on_the_printed_maps(show):
    polar = {"kind": "polar", "distances": [200, 500, 1000, 2000, 3000]}
    fine = {"x": 1000, "y": 0, "size": 600, "spacing": 50}
    tables = {"grid": [polar, fine], "receptor": points((3300, 0))}
    result = pyplume.run(scenario(weather={"stability_class": "A"}, **tables))
    page = show(result)
    x, y = np.array([[1020.0, 2400, 600, 1700], [130, -200, 30, 310]])
    drawn = page.evaluate(
        """points => {
            const layers = [...document.querySelector(".site-map").siteMap.layers.keys()];
            const field = layers.find((layer) => layer.grids?.length);
            return points.map((point) => field.at(...point));
        }""",
        np.transpose([x, y]).tolist(),
    )
    assert drawn == pytest.approx(sample(surfaces(result, result.values()), x, y), rel=1e-3)
    click_map(page, 3310, 10)
    expect(page.locator(".reading .value")).to_have_text(amount(result.values()[-1]))


def test_tiles_are_asked_for_only_when_switched_on_and_lie_in_their_place(days, show, page):
    def tile(route):
        zoom, column, row = map(int, route.request.url.split("/")[-3:])
        picture, stream = (
            Image.new("RGB", (256, 256), (column % 256, row % 256, zoom)),
            io.BytesIO(),
        )
        picture.save(stream, "PNG")
        route.fulfill(body=stream.getvalue(), content_type="image/png")

    page.route("http://127.0.0.1/tiles/**", tile)  # answered inside the browser
    show(days, tiles="http://127.0.0.1/tiles/{z}/{x}/{y}", tiles_credit="© Somebody")
    assert not [url for url in page.requests if url.startswith("http")]
    page.get_by_role("checkbox", name="Online tiles").check()
    expect(page.locator(".map-credit")).to_have_text("© Somebody")
    for name in ("Values", "Coordinate grid"):
        page.get_by_role("checkbox", name=name).uncheck()
    row = days.table("SO2").iloc[place_of(days, -1300, -900)]
    at = page.evaluate("({ ...document.querySelector('.site-map').siteMap.pixel(-1300, -900) })")
    for _ in range(20):  # until the tile has been drawn
        picture = Image.open(io.BytesIO(page.locator("#site-map").screenshot())).convert("RGB")
        *shown, zoom = picture.getpixel((at["x"], at["y"]))
        if zoom < 20:
            break
    south = 0.5 - math.asinh(math.tan(math.radians(row.latitude))) / (2 * math.pi)
    assert shown == [int(2**zoom * each) % 256 for each in (row.longitude / 360 + 0.5, south)]
