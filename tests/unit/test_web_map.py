"""The map component that the pages share, on a page of its own."""

import pytest

from browser import click_map
from pyplume.web.assets import MAP_SCRIPTS, MAP_STYLES, joined

HOSTILE = "<img src=x onerror=alert(1)></script>"


@pytest.fixture
def site(page):
    page.set_content("""<!doctype html><button data-language="zh">中文</button><ul></ul>
        <div id="map" style="width: 900px; height: 532px"></div>""")
    page.add_style_tag(content=joined(*MAP_STYLES))
    page.add_script_tag(content=joined(*MAP_SCRIPTS))
    page.evaluate("""() => {
        const [layerList, node] = document.querySelectorAll("ul, #map");
        window.map = new pyplume.SiteMap(node, { extent: [-500, -500, 500, 500], layerList });
    }""")
    return page


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ([(0, 0), (300, -400)], "Distance 500 m"),
        ([(0, 0), (300, 0), (300, -400)], "Distance 700 m · Area 60000 m²"),
        ([(0, 0), (300, -400), (300, 0), (0, -400)], "Distance 1400 m · Area 60000 m²"),
    ],
)
def test_measuring(site, corners, expected):
    site.get_by_role("button", name="Measure").click()
    for corner in corners:
        click_map(site, *corner)
    assert site.locator(".map-readout").inner_text() == expected


def test_a_field_is_linear_between_receptors_and_coloured_by_class(site):
    values, colours = site.evaluate("""() => {
        const field = map.field({ name: "Field" });
        const grid = new pyplume.Grid([-400, 400], [-400, 400], [0, 8, 16, 24]);
        field.set([grid], [5, 15], ["#ff0000", "#0000ff"]);
        const colour = (x, y) => {
            const at = map.pixel(x, y).multiplyBy(2);
            return [...field.canvas.getContext("2d").getImageData(at.x, at.y, 1, 1).data];
        };
        return [
            [field.at(0, 0), field.at(400, -400), String(field.at(401, 0))],
            [colour(-390, -390), colour(0, 0), colour(0, 390)],
        ];
    }""")
    assert values == [12, 8, "NaN"]
    assert colours == [[0, 0, 0, 0], [255, 0, 0, 255], [0, 0, 255, 255]]


def test_names_stay_text_and_layers_switch_in_either_language(site):
    site.evaluate(
        "name => { map.markers({ name: ['A', '住宅'] }).add({ x: 0, y: 0, name }) }", HOSTILE
    )
    assert site.locator(".map-marker").text_content() == HOSTILE
    site.get_by_role("button", name="中文").click()
    site.get_by_role("checkbox", name="住宅").uncheck()
    assert site.locator(".map-marker").is_hidden()
