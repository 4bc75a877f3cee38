"""`pyplume report` without a browser: what the file holds, its size, and what is refused."""

import base64
import io
import json
import re
from html import escape

import numpy as np
import pytest
from PIL import Image

import pyplume
from builders import EVERY_KIND, STACK, points, random_weather, scenario

HOSTILE = "</script><b>{{ 7 * 7 }}"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    tables = {
        "weather": random_weather(folder / "weather.csv", 96),
        "receptor": [{"name": HOSTILE, "x": 900, "y": 300}],
        "grid": {"size": 4000, "spacing": 50},
        "average": [{"hours": 1, "fields": True}, {"hours": 24}],
        "site": {"utc_offset": 8},
    }
    pyplume.run(scenario(STACK | {"emission": {"SO2": 2000}}, **tables), folder / "days.nc").close()
    return folder / "days.nc"


def data_of(html):
    return json.loads(re.search(r'id="data">(.*?)</script>', html)[1])


def test_the_command_writes_the_parts_in_order_with_the_assessments_own_verdict(
    stored, command, tmp_path
):
    command("report", stored, "--standard", "gb3095-2012", "--background", "SO2=20")
    html = (tmp_path / "days.html").read_text("utf-8")
    parts = re.findall(r'<section id="(\w+)"', html)
    assert parts == ["findings", "map", "series", "wind", "inputs", "warnings", "provenance"]
    assessment = pyplume.assess(stored, "gb3095-2012", background={"SO2": 20})
    assert assessment.complies is False
    assert 'class="verdict exceeded"' in html and '<tr class="exceeded' in html
    for language in ("en", "zh"):
        for sentence in assessment.report(language).verdict[:2]:
            assert escape(sentence, quote=False) in html
    assert html.count("</script>") == 2 and escape(HOSTILE) in html
    assert data_of(html)["receptors"]["named"][0]["name"] == HOSTILE


def test_without_a_standard_the_maxima_come_first(stored):
    with pyplume.open_result(stored) as result:
        html, top = pyplume.report(result, unit="ppb"), result.maximum("period_mean", unit="ppb")
    assert f"the highest period mean is {top.value:.4g} ppb" in html


@pytest.mark.parametrize("around", [None, "2021-12-22 12:00"])
def test_hours_that_do_not_fit_are_left_out_and_counted(stored, around):
    html = pyplume.report(stored, max_size=0.5, around=around)
    [film] = (field for field in data_of(html)["fields"] if "frames" in field)
    times = np.array([frame["time"] for frame in film["frames"]], int).astype("M8[s]")
    assert 0.45e6 < len(html.encode()) <= 0.5e6
    assert 1 < len(times) < 96 and f"holds {len(times)} of 96 stored times" in html
    assert (np.diff(times) == np.timedelta64(1, "h")).all()
    with pyplume.open_result(stored) as result:
        worst = result.maximum("max_1h").time.replace(tzinfo=None)
    assert times[film["firstShown"]] == np.datetime64(around or worst)


def test_an_image_is_the_backdrop(stored, tmp_path):
    Image.new("RGB", (40, 40), (10, 120, 200)).save(tmp_path / "site.png")
    (tmp_path / "site.pgw").write_text("50\n0\n0\n-50\n25\n1975\n")  # the north-east quarter
    url = data_of(pyplume.report(stored, backdrop=tmp_path / "site.png"))["backdrop"]["url"]
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))))
    assert pixels[300, 900].tolist() == pytest.approx([10, 120, 200, 255], abs=3)
    assert pixels[900, 300, 3] == 0


@pytest.mark.parametrize(
    "case",
    [
        scenario(EVERY_KIND, receptor=points((500, 0))),
        scenario(receptor=points((-500, 0), (-900, 0))),  # upwind, so all is zero
        scenario(engine="particle", grid={"size": 1000, "spacing": 250}),
        scenario(STACK | {"emission": {"tracer": 1}}, standard="gb3095-2012"),  # it has no limit
    ],
)
def test_any_result_has_a_report(case):
    html = pyplume.report(pyplume.run(case))
    assert data_of(html)["fields"][0]["statistic"] == "period_mean"
    assert not re.search(r">(nan|None)<", html)
    assert ("could not be applied" in html) == ("standard" in case)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "report.pdf"}, "End it with .html"),
        ({"species": "S02"}, 'Did you mean "SO2"'),
        ({"language": "fr"}, 'expected "en" or "zh"'),
        ({"unit": "metres"}, "unit"),
        ({"max_size": 0.01}, "the smallest report is larger"),
        ({"max_size": float("nan")}, "above zero"),
        ({"around": "2020-01-01"}, "from 2021-12-20 01:00 to 2021-12-24 00:00"),
        ({"around": "noon"}, "expected a time"),
        ({"background": "site.png"}, "is a backdrop"),
        ({"backdrop": "absent.png"}, "no such file"),
        ({"tiles": "osm"}, "expected an address"),
        ({"tiles": "http://127.0.0.1/{z}/{x}/{y}"}, "place on the Earth"),
    ],
)
def test_bad_options_are_explained_and_leave_an_earlier_report(stored, tmp_path, options, message):
    (earlier := tmp_path / "report.html").write_text("earlier")
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.report(stored, **{"output": earlier} | options)
    assert earlier.read_text() == "earlier"
