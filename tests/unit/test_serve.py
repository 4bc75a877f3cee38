"""The server of `pyplume serve`: its answers, and each of its safety rules."""

import json
import os
import signal
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import shapely

import pyplume
from serving import EXAMPLES, Client, serving

pytest.importorskip("starlette", reason="needs the extra `web`")
pytest.importorskip("uvicorn", reason="needs the extra `web`")

WEATHER = {"wind_speed": 4.8, "wind_direction": 225, "stability_class": "C"}
LEAK = {"name": "tank", "kind": "release", "height": 1, "emission": {"HCl": 450}, "duration": 60}
STACK = {"name": "vent", "kind": "volume", "height": 5, "sigma_y": 1, "sigma_z": 1}
STACK["emission"] = {"SO2": 1}
GRID = {"size": 1200, "spacing": 20}
SMALL = {"weather": WEATHER, "source": [LEAK], "grid": [GRID]}
LONG = {
    "weather": WEATHER | {"hours": 80_000},
    "source": [STACK],
    "grid": [{"size": 5000, "spacing": 10}],
}
HOURS = "time,wind_speed,wind_direction,temperature,stability_class\n2024-01-01 01:00,3,270,10,D\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The scenario's folder. The one above it has files that the page must not read."""
    above = tmp_path_factory.mktemp("above")
    (inside := above / "case").mkdir()
    for each in (above, inside):
        (each / "hours.csv").write_text(HOURS)
        (each / "points.csv").write_text("name,x,y\nprivate,100,100\n")
    (above / "other.toml").write_text("private = [")
    (inside / "link.csv").symlink_to(above / "hours.csv")
    (inside / "link.toml").symlink_to(above / "other.toml")
    return inside


@pytest.fixture(scope="module")
def client(folder):
    with serving(folder) as client:
        yield client


def texts(answer):
    return " ".join(problem["text"] for problem in answer["problems"])


def test_it_listens_on_the_loopback_address_alone(client):
    assert client.server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("path", ["/", "/page.js", "/wrong/", "/wrong/folder", "/%E4%B8%AD/"])
def test_nothing_is_served_without_the_token(client, path):
    assert client.ask(path).status == 403
    assert client.ask(path, SMALL).status == 403


def test_part_of_the_token_or_another_server_s_will_not_do(client, folder):
    assert client.ask(client.address.path[:-2] + "/").status == 403
    with serving(folder) as other:
        assert other.ask("").status == 200
        assert other.ask(client.address.path).status == 403


def test_another_host_name_is_refused(client):
    port = client.address.port
    assert client.ask("", headers={"Host": f"localhost:{port}", "Origin": None}).status == 200
    for host in (f"example.test:{port}", f"127.0.0.1.example.test:{port}", "127.0.0.1:1"):
        assert client.ask("", headers={"Host": host, "Origin": f"http://{host}"}).status == 403


@pytest.mark.parametrize("origin", ["http://example.test", "http://127.0.0.1:1", "null", None])
def test_another_origin_is_refused(client, origin):
    assert client.ask("check", SMALL).status == 200
    assert client.ask("check", SMALL, {"Origin": origin}).status == 403
    assert client.ask("folder", headers={"Origin": origin}).status == (403 if origin else 200)


def test_the_page_may_load_only_its_own_files_and_cannot_be_framed(client):
    policy = client.ask("").headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_a_large_request_is_refused_before_it_is_read(client):
    assert client.ask("check", b"", {"Content-Length": str(9 * 2**20)}).status == 413
    assert client.ask("check", b"0\r\n\r\n", {"Transfer-Encoding": "chunked"}).status == 411


@pytest.mark.parametrize("body", [b"", b"[1]", b"\xff{", b"[" * 100_000], ids=range(4))
def test_what_is_no_scenario_is_refused(client, body):
    assert client.ask("runs", body).status == 400


@pytest.mark.parametrize(
    "name", ["../hours.csv", "..\\hours.csv", "{above}/hours.csv", "link.csv", "../absent.csv"]
)
def test_no_file_outside_the_folder_is_read(client, folder, name):
    def run(file):
        return client.run({"weather": {"file": file}, "source": [STACK], "grid": [GRID]})

    assert run("hours.csv")["state"] == "done"
    assert "outside the scenario's folder" in texts(run(name.format(above=folder.parent)))


def test_no_scenario_listing_or_standard_outside_the_folder_is_opened(client):
    answers = [client.ask(f"open?name={name}", {}) for name in ("../other.toml", "link.toml")]
    for text in ('[[receptor]]\nfile = "../points.csv"', 'standard = "../other.toml"'):
        answers.append(client.ask("open?name=a.toml&upload", text.encode()))
    for answer in answers:
        assert "outside the scenario's folder" in texts(answer.data)
        assert b"private" not in answer.content
    assert client.ask("../hours.csv").status == client.ask("hours.csv").status == 404


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"grid": [{"size": 1e5, "spacing": 1}]}, "receptors times species and groups"),
        ({"source": [LEAK | {"name": str(i)} for i in range(1001)]}, "1,001 sources"),
        ({"receptor": [{}] * 10_001}, "10,001 single receptors"),
        (LONG | {"weather": WEATHER | {"hours": 900_000}}, "900,000 hours"),
        (LONG | {"source": [STACK | {"name": str(i)} for i in range(11)]}, "sources and steps"),
        (
            {
                "grid": [GRID | {"spacing": 12}],
                "accident": {"duration": 60_000, "moment_interval": 1},
            },
            "of memory",
        ),
    ],
)
def test_too_much_work_is_refused(client, change, words):
    assert words in texts(client.run(SMALL | change))


def test_too_large_a_wind_field_is_refused(monkeypatch):
    monkeypatch.setattr("pyplume.web.server.limits.MOST_WIND_CELLS", 100)
    with serving(EXAMPLES / "valley") as client:
        answer = client.run(client.ask("open?name=valley.toml", {}).data["tables"])
    assert "cells, and the page takes 100." in texts(answer)


def test_a_run_is_stopped_at_the_time_limit(client, monkeypatch):
    monkeypatch.setattr("pyplume.web.server.limits.MOST_SECONDS", 0.2)
    assert "the page stops a run after" in texts(client.run(LONG))


def test_a_run_reports_progress_and_gives_way_to_cancel_or_to_the_next(client):
    run = client.start(LONG)
    while not (progress := client.ask(run).data["progress"])[0]:
        pass
    assert progress[1] == 80_000
    client.ask(f"{run}/cancel", {})
    assert client.outcome(run)["state"] == "cancelled"
    run = client.start(LONG)
    assert client.run(SMALL)["state"] == "done"
    assert client.outcome(run)["state"] == "cancelled"


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"source": [LEAK | {"height": -1}]}, ["source", 0, "height"]),
        ({"source": [LEAK | {"emission": {"HCl": "3 m"}}]}, ["source", 0, "emission", "HCl"]),
        ({"source": [LEAK, LEAK]}, ["source", 1]),
        ({"weather": WEATHER | {"wind_speed": "fast"}}, ["weather", "wind_speed"]),
        (
            {
                "weather": WEATHER
                | {"stability_class": None, "cloud_cover": 2, "start": "2024-06-01"}
            },
            ["site", "latitude"],
        ),
    ],
)
def test_a_mistake_has_the_command_line_s_words_and_its_field(client, change, path):
    with pytest.raises(pyplume.InputError) as refusal:
        pyplume.run(SMALL | change)
    problems = client.run(SMALL | change)["problems"]
    assert problems == [{"path": path, "text": text} for text in refusal.value.problems]


@pytest.mark.parametrize(
    ("weather", "leak"),
    [
        ({"stability_class": "A", "wind_speed": 2, "wind_direction": 90}, {}),
        ({"stability_class": "F", "wind_speed": 1.5, "wind_direction": 200}, {"x": 9e3, "y": -50}),
        ({"wind_speed": 0.3}, {}),
        ({}, {"emission": None, "duration": None, "mass": {"Cl2": "500 kg"}}),
    ],
)
def test_a_fitted_grid_holds_the_zones_and_the_toml_repeats_them(client, tmp_path, weather, leak):
    tables = {"weather": WEATHER | weather, "source": [LEAK | leak]}
    answer = client.run(tables, fit=True)
    zones = answer["view"]["zones"]
    assert not [text for text in answer["view"]["warnings"] if "grid" in text]
    for zone in zones:
        assert shapely.geometry.shape(zone["shape"]).area == pytest.approx(zone["area"], rel=0.1)
    saved = client.ask("scenario.toml", tables | {"grid": answer["grid"]}).content
    (tmp_path / "leak.toml").write_bytes(saved)
    with pyplume.run(tmp_path / "leak.toml", threads=1) as result:
        assert result.grid()[2].shape == (200, 200)
        expected = [(threat.distance, threat.area) for threat in result.threats()]
    assert [(zone["distance"], zone["area"]) for zone in zones] == expected


def test_zones_in_degrees_come_back_as_a_layer_in_the_same_place(client):
    site = {"longitude": 117.2, "latitude": 39.1}
    answer = client.run(SMALL | {"site": site})
    content = client.ask(f"{answer['run']}/zones.geojson").content
    widest, drawn = json.loads(content)["features"][0], answer["view"]["zones"][-1]
    assert widest["properties"]["name"] == "endpoint_2"
    assert widest["properties"]["distance_m"] == drawn["distance"]
    west, south, *_ = shapely.geometry.shape(widest["geometry"]).bounds
    assert (west, south) == pytest.approx((117.2, 39.1), abs=3e-4)
    layer = client.ask(f"layer?site={json.dumps(site).replace(' ', '')}", content).data
    back = shapely.geometry.shape(layer["features"][0]["geometry"])
    assert back.hausdorff_distance(shapely.geometry.shape(drawn["shape"])) < 0.05


@pytest.mark.parametrize("content", [b"", b"[]", b'{"type":"FeatureCollection","features":[]}'])
def test_a_faulty_layer_is_named(client, content):
    assert texts(client.ask("layer?name=roads.geojson", content).data).startswith("roads.geojson: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_scenario_opens_however_it_was_saved(client, encoding):
    text = client.ask("scenario.toml", SMALL | {"title": "氯化氢泄漏"}).content.decode()
    opened = client.ask("open?name=a.toml&upload", text.replace("\n", "\r\n").encode(encoding)).data
    assert opened["tables"]["title"] == "氯化氢泄漏"


def test_a_scenario_with_files_gives_the_numbers_of_pyplume_run(client, folder):
    tables = {"weather": {"file": "hours.csv"}, "source": [STACK], "grid": [GRID]}
    text = client.ask("scenario.toml", tables).content.decode()
    (folder / "case.toml").write_text(text + '[[receptor]]\nfile = "points.csv"\n')
    tables = client.ask("open?name=case.toml", {}).data["tables"]
    view = client.run(tables)["view"]
    assert tomllib.loads(client.ask("scenario.toml", tables).content.decode()) == tables
    with pyplume.run(folder / "case.toml", threads=1) as result:
        assert view["highest"] == np.max(result.values("max_1h")) > 0
        assert view["receptors"][0]["value"] == result.values("max_1h")[-1]


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl+C as a signal")
def test_the_command_prints_its_link_and_ends_on_ctrl_c(tmp_path, installed_environment, command):
    arguments = ["pyplume", "serve", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, cwd=tmp_path, env=installed_environment, **pipes) as process:
        try:
            client = Client(process.stdout.readline().strip())
            assert client.ask("").status == 200
            taken = command("serve", "--no-browser", "--port", client.address.port, expect=2)
            assert "in use" in taken.stderr
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=30)[1]
            assert process.returncode == 0
        finally:
            process.kill()


def test_without_the_extra_the_command_says_how_to_get_it():
    script = "import sys; sys.modules['uvicorn'] = None; from pyplume.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "serve"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install starlette uvicorn" in done.stderr
