"""The page of `pyplume serve`, used in real Chromium."""

import json
import tomllib

import numpy as np
import pytest

import pyplume
from browser import click_map
from serving import LEAK, serving

pytest.importorskip("starlette", reason="needs the extra `web`")
pytest.importorskip("uvicorn", reason="needs the extra `web`")
expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect
expect.set_options(timeout=30_000)
pytestmark = pytest.mark.slow

MARKUP = "</script><img src=x onerror=alert(1)>"
YEARS = """
[weather]
wind_speed = 3
wind_direction = 270
stability_class = "D"
hours = 80000
[[source]]
name = "vent"
kind = "volume"
height = 5
sigma_y = 1
sigma_z = 1
emission = { SO2 = 1 }
[grid]
size = 5000
spacing = 10
"""


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "years.toml").write_text(YEARS)
    with serving(folder) as client:
        yield client.link


@pytest.fixture
def page(page, link):
    page.goto(link)
    return page


def settle(page, state="done"):
    expect(page.locator("body")).to_have_attribute("data-state", state)


def fill(part, fields):
    for label, text in fields.items():
        field = part.get_by_label(label).locator("visible=true").first
        field.fill(str(text))
        field.press("Enter")


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def cells(page, table):
    rows = page.locator(f"#{table} tbody tr").all()
    return [row.locator("th, td").all_inner_texts() for row in rows]


def value_at(page, x, y):
    """Return the value that a click shows, and the point that the click hit."""
    page.evaluate("void map.siteMap.onClick((x, y) => { window.clicked = [x, y]; })")
    click_map(page, x, y)
    return float(page.locator("#value").inner_text().split()[0]), page.evaluate("clicked")


def test_the_chloride_leak_placed_by_clicking(page, tmp_path):
    click_map(page, 100, -200)
    page.get_by_role("combobox", name="Substance", exact=True).click()
    fill(page, {"Substance": "HCl", "Amount": 0.45, "Duration": 5, "Height (m)": 5})
    fill(page, {"Wind from": 225, "Wind speed": 4.8, "Temperature": 15, "Mixing height": 10000})
    page.get_by_label("Stability class").select_option("C")
    settle(page)
    # The view has followed whichever runs ended while the form was filled in.
    page.evaluate("map.siteMap.fit([50, -280, 350, 120])")
    page.get_by_role("button", name="Place a receptor").click()
    click_map(page, 241, -59)
    settle(page)
    page.evaluate("map.siteMap.fit([50, -280, 350, 120])")
    page.get_by_role("button", name="Read a value").click()

    saved = download(page, "Scenario (TOML)", tmp_path)
    tables = tomllib.loads(saved.read_text("utf-8"))
    source = tables["source"][0]
    assert (source["x"], source["y"]) == pytest.approx((100, -200), abs=6)  # a pixel is 5 m
    with pyplume.run(saved, threads=1) as result:
        threats = result.threats()
        peak, arrival = result.values("peak")[-1] / 1e3, result.values("arrival_endpoint_2")[-1]
        moment = result.accident.moments[3]
    assert [row[2:] for row in cells(page, "zones")] == [
        [f"{threat.distance:.0f} m", f"{threat.area:.0f} m²"] for threat in threats
    ]
    [[_, shown, first, second]] = cells(page, "arrivals")
    assert (shown, first, second.split("\n")[0]) == (f"{peak:.3g}", "no", f"{arrival:.0f} s")

    # The published case, run apart from the page, with a receptor where the click fell.
    peak, point = value_at(page, 270, -20)
    page.locator("#time").fill("4")
    expect(page.locator(".map-legend")).to_contain_text("concentration after")
    passing, _ = value_at(page, 270, -20)
    case = tomllib.loads(LEAK.read_text("utf-8")) | {"accident": {"moments": moment}, "grid": []}
    case["receptor"] = {"x": point[0] - source["x"], "y": point[1] - source["y"]}
    case["physics"] = {}
    with pyplume.run(case, threads=1) as result:
        assert peak == pytest.approx(result.values("peak", unit="mg/m3")[0], rel=0.01)
        assert passing == pytest.approx(result.fields(unit="mg/m3")[1][0, 0], rel=0.01)
    page.locator("#time").press("End")
    expect(page.locator("#value")).to_have_count(0)
    assert value_at(page, 270, -20)[0] < 1e-3 * peak  # the cloud has passed

    page.get_by_role("button", name="Measure distance").click()
    click_map(page, 150, -200)
    click_map(page, 300, 0)
    assert float(page.locator(".map-readout").inner_text().split()[1]) == pytest.approx(250, abs=2)


def test_the_wind_turns_the_zones_and_a_dragged_leak_takes_them_along(page, tmp_path):
    def middle():
        settle(page)
        zones = json.loads(download(page, "Zones (GeoJSON)", tmp_path).read_text("utf-8"))
        return np.mean(zones["features"][0]["geometry"]["coordinates"][0][0], axis=0)

    page.get_by_role("button", name="Add a leak").click()
    east, _ = middle()
    fill(page, {"Wind from": 0})
    assert middle() == pytest.approx([0, -east], abs=0.05 * east)
    box = page.locator("#map .leaflet-marker-icon.source").bounding_box()
    metres = 80 * page.evaluate("map.siteMap.metresPerPixel")
    page.mouse.move(box["x"] + 12, box["y"] + 12)
    page.mouse.down()
    page.mouse.move(box["x"] + 92, box["y"] + 12, steps=3)
    page.mouse.up()
    expect(page.get_by_label("x, east")).not_to_have_value("0")
    assert middle() == pytest.approx([metres, -east], abs=0.05 * east)
    page.get_by_role("button", name="Delete").click()
    settle(page, "empty")
    expect(page.locator("#map .leaflet-marker-icon")).to_have_count(0)


def test_a_mistake_shows_beside_its_field_and_takes_the_zones_away(page):
    page.locator("#map").press("Enter")  # the keyboard's click
    settle(page)
    fill(page, {"Wind speed": 400})
    settle(page, "failed")
    message = page.locator("#" + page.get_by_label("Wind speed").get_attribute("aria-describedby"))
    expect(message).to_have_text("weather, wind_speed: got 400, expected 0 to 90 m/s.")
    expect(page.locator("#zones")).to_be_hidden()
    expect(page.get_by_role("button", name="Zones (GeoJSON)")).to_be_disabled()
    fill(page, {"Wind speed": "10 knots"})
    settle(page)
    expect(page.locator("aside .mistake")).to_have_count(0)


def test_degrees_a_total_mass_and_the_class_from_the_sky(page, tmp_path):
    page.get_by_role("button", name="Add a leak").click()
    page.get_by_label("Coordinates").select_option("longitude")
    page.get_by_label("Unit", exact=True).select_option("total")
    fill(page, {"Longitude (°)": 117.2, "Latitude (°)": 39.1, "Amount": 6, "Duration": 1})
    page.get_by_label("Stability class").select_option("sky")
    fill(page, {"Local time": "2024-06-21T01:00", "Cloud": 0, "Hours ahead": 8, "Wind speed": 1.5})
    expect(page.locator("#class-found")).to_have_text("That gives class F.")
    fill(page, {"Local time": "2024-06-21T12:00"})
    expect(page.locator("#class-found")).to_have_text("That gives class A.")
    with pyplume.run(download(page, "Scenario (TOML)", tmp_path), threads=1) as result:
        assert result.mass_balance["Cl2"]["emitted"] == pytest.approx(6000)
        assert result.provenance["origin_longitude"] == 117.2


def test_names_stay_text_in_both_languages_and_layers_come_and_go(page, tmp_path):
    road = {"type": "LineString", "coordinates": [[117.2, 39.1], [117.21, 39.1]]}
    layer = {"type": "Feature", "properties": {"name": MARKUP}, "geometry": road}
    file = {"name": "<b>.geojson", "mimeType": "text/plain", "buffer": json.dumps(layer).encode()}
    page.locator("#layer-file").set_input_files(file)
    expect(page.get_by_label("Origin’s latitude")).to_have_value("39.1")
    page.locator("#map path.leaflet-interactive").hover(force=True)
    expect(page.locator(".leaflet-tooltip")).to_have_text(MARKUP)
    page.get_by_role("button", name="Remove <b>.geojson").click()
    expect(page.locator("#map path.leaflet-interactive")).to_have_count(0)

    page.get_by_role("button", name="Add a leak").click()
    page.get_by_role("button", name="Add a receptor").click()
    fill(page.locator("#receptor"), {"Name": MARKUP})
    settle(page)
    page.get_by_role("button", name="中文").click()
    expect(page.locator("#zones")).to_contain_text("毒性终点浓度-1")
    for place in ("#arrivals tbody th", "#receptor summary", "#map .leaflet-marker-icon.receptor"):
        expect(page.locator(place)).to_have_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)

    page.goto(download(page, "报告", tmp_path).as_uri())
    expect(page.locator("html")).to_have_attribute("lang", "zh-Hans")
    expect(page.locator(".leaflet-marker-icon.receptor")).to_have_text(MARKUP)


def test_a_full_scenario_shows_progress_and_is_cancelled(page):
    page.get_by_role("button", name="Open", exact=True).click()
    settle(page, "waiting")
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#progress")).to_have_attribute("max", "80000")
    with page.expect_response("**/cancel?"):
        page.get_by_role("button", name="Cancel").click()
    settle(page, "cancelled")
