"""AERMOD decks: what they become, and how faulty ones are refused."""

import contextlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.scenario.toml_file import to_toml

DECK = """\
CO STARTING
   TITLEONE  A test
   MODELOPT  {options}
   AVERTIME  1 24 PERIOD
   POLLUTID  {pollutant}
{CO}
CO FINISHED
SO STARTING
   LOCATION  S1  {type}  10 20 30
   SRCPARAM  S1  5 35 400 10 2
{SO}
   SRCGROUP  ALL
SO FINISHED
RE STARTING
{RE}
RE FINISHED
ME STARTING
   SURFFILE  met.sfc
   PROFFILE  met.pfl
   SURFDATA  99999 2020
   UAIRDATA  99999 2020
   PROFBASE  100 FEET
{ME}
ME FINISHED
OU STARTING
{OU}
OU FINISHED
"""
DEFAULTS = dict.fromkeys(("CO", "SO", "ME", "OU"), "") | {
    "options": "CONC",
    "pollutant": "SO2",
    "type": "POINT",
    "RE": "DISCCART 100 200 40 90",
}
VOLUME = "LOCATION V VOLUME 0 0 1; SRCPARAM V 1 2 3 4;"
EVERYTHING = {
    "type": "POINTCAP",
    "CO": "FLAGPOLE 1.5; HALFLIFE 1234; URBANOPT A 5E5; URBANOPT B 9E4",
    "SO": f"{VOLUME} LOCATION L LINE 0 0 30 40 2; SRCPARAM L 1E-3 1 8 2; EMISFACT L HRDOW 72*.5;"
    "URBANSRC A S1; URBANSRC B V; SRCGROUP LOW V L",
    "RE": "GRIDPOLR P STA; GRIDPOLR P DIST 10 20; GRIDPOLR P DDIR 90; GRIDPOLR P ELEV 90 1 2;"
    "GRIDPOLR P HILL 90 5 6; GRIDPOLR P END; DISCPOLR S1 100 33 4 5; EVALCART 1 2 3 4 5 ARC",
    "ME": "STARTEND 20 1 1 20 2 1; WDROTATE 10",
    "OU": "RECTABLE ALLAVE THIRD; POSTFILE 1 LOW PLOT out",
}


def deck_text(**parts):
    """Return a deck; each part has its lines separated by semicolons."""
    parts = DEFAULTS | parts
    for pathway in ("CO", "SO", "RE", "ME", "OU"):
        parts[pathway] = "\n".join(f"   {line.strip()}" for line in parts[pathway].split(";"))
    return DECK.format(**parts)


@pytest.fixture
def load(tmp_path):
    (tmp_path / "met.sfc").touch()
    (tmp_path / "met.pfl").touch()

    def load(text=None, **parts):
        (tmp_path / "aermod.inp").write_text(text or deck_text(**parts), encoding="utf-8")
        return load_input(tmp_path / "aermod.inp")

    return load


@pytest.fixture
def problems(load):
    def problems(**parts):
        with pytest.raises(InputError) as caught:
            load(**parts)
        return caught.value.problems

    return problems


def test_a_plain_deck(load):
    loaded = load()
    scenario, (stack,), (receptor,) = (s := loaded.scenario), s.source, s.receptor
    assert (scenario.preset, loaded.notes) == ("aermod", ())
    assert [path.name for path in scenario.weather.file] == ["met.sfc", "met.pfl"]
    assert scenario.weather.elevation == 30.48
    assert (stack.elevation, stack.height, stack.capped, stack.horizontal) == (30, 35, False, False)
    assert (receptor.elevation, receptor.hill_height, receptor.height) == (40, 90, 0)


def test_a_converted_deck_is_the_same_scenario(load, tmp_path):
    scenario = load(**EVERYTHING).scenario
    (tmp_path / "converted.toml").write_text(to_toml(scenario, tmp_path), encoding="utf-8")
    assert load_input(tmp_path / "converted.toml").scenario == scenario


@pytest.mark.parametrize(("kind", "key"), [("POINTCAP", "capped"), ("POINTHOR", "horizontal")])
def test_capped_and_horizontal_stacks(load, kind, key):
    assert getattr(load(type=kind).scenario.source[0], key)


def test_a_line_has_its_rate_by_area(load):
    line = load(**EVERYTHING).scenario.source[2]
    assert (line.width, line.sigma_z, line.emission_per_length) == (8, 2, {"SO2": 0.008})


@pytest.mark.parametrize(
    ("options", "flagpole", "values", "expected"),
    [
        ("CONC", "FLAGPOLE 2", "40 90", (40, 90, 2)),
        ("CONC", "FLAGPOLE 2", "40 90 7", (40, 90, 7)),
        ("CONC", "", "40 90 7", (40, 90, 0)),
        ("CONC FLAT", "FLAGPOLE 2", "7", (None, None, 7)),
        ("CONC FLAT", "FLAGPOLE 2", "40 90", (None, None, 2)),
        ("CONC FLAT", "FLAGPOLE 2", "40 90 7", (None, None, 7)),
        ("DFAULT CONC FLAT", "", "40 90", (40, 90, 0)),
    ],
)
def test_the_values_after_a_receptor(load, options, flagpole, values, expected):
    (point,) = load(options=options, CO=flagpole, RE=f"DISCCART 1 2 {values}").scenario.receptor
    assert (point.elevation, point.hill_height, point.height) == expected


def test_receptors_from_aermap_in_feet(load, tmp_path):
    (tmp_path / "aermap.rec").write_text("RE ELEVUNIT FEET\n   DISCCART 1 2 100 1000\n")
    (point,) = load(RE=r"INCLUDED .\AERMAP.REC").scenario.receptor
    assert (point.elevation, point.hill_height) == (30.48, 304.8)


def test_each_source_has_the_population_of_its_area(load):
    scenario = load(**EVERYTHING).scenario
    assert (scenario.site.urban, scenario.site.population) == (True, 5e5)
    assert [source.urban_population for source in scenario.source] == [None, 9e4, 0]


@pytest.mark.parametrize(
    ("options", "pollutant", "urban", "given", "rate"),
    [
        ("CONC", "SO2", True, "", 4.81e-5),
        ("CONC", "SO2", True, "DCAYCOEF 1E-3", 1e-3),
        ("DFAULT", "SO2", True, "DCAYCOEF 1E-3", 4.81e-5),
        ("CONC", "SO2", False, "DCAYCOEF 1E-3", 0),
        ("CONC", "OTHER", False, "HALFLIFE 693", 1e-3),
        ("DFAULT", "OTHER", True, "HALFLIFE 693", 0),
    ],
)
def test_decay(load, options, pollutant, urban, given, rate):
    control, sources = f"{given}; {'URBANOPT 1E6' * urban}", "URBANSRC ALL" * urban
    scenario = load(options=options, pollutant=pollutant, CO=control, SO=sources).scenario
    assert sum(species.decay_rate or 0 for species in scenario.species) == pytest.approx(rate)


def test_buildings_of_no_size_are_no_obstacle(load):
    empty = ";".join(f"{word} S1 36*0." for word in ("BUILDHGT", "BUILDWID", "XBADJ"))
    assert load(SO=empty).scenario == load().scenario


def test_all_that_is_lacking_is_named_at_once(problems):
    said = "\n".join(
        problems(
            options="CONC DDEP PVMRM",
            CO="OZONEVAL 40",
            SO="BUILDHGT S1 36*20; LOCATION R RLINE 0 0 1 1; SRCPARAM R 1 1 1",
        )
    )
    for words in ("DDEP", "PVMRM", "OZONEVAL", "NO2 chemistry", "BUILDHGT", "PRIME", "RLINE"):
        assert words in said


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"SO": "URBANSRC S1"}, "Add CO URBANOPT"),
        ({"CO": "URBANOPT 1E6"}, "no source is urban"),
        ({"CO": "URBANOPT 2", "SO": "URBANSRC S1"}, "population of 100 or more"),
        ({"CO": "URBANOPT A 1E6; URBANOPT B 1E5", "SO": "URBANSRC A S1; URBANSRC B S1"}, "in two"),
        ({"options": "CONC FLTA"}, '"FLAT"'),
        ({"SO": "EMISFACT S1 HRDOW 71*1"}, "71 values, expected 72"),
        ({"SO": "HOUREMIS absent.emi S1"}, 'no file "absent.emi"'),
    ],
)
def test_a_fault_is_told_once_with_its_line(problems, parts, words):
    (said,) = problems(**parts)
    assert said.startswith("line ")
    assert words in said


def test_hourly_heights_are_not_taken_for_exit_conditions(problems, tmp_path):
    (tmp_path / "hours.emi").write_text("SO HOUREMIS 20 1 1 1 V 1 10 3 4\n")
    (said,) = problems(SO=f"{VOLUME} HOUREMIS hours.emi V")
    assert "hours.emi line 1: pyplume lacks hourly heights" in said


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_damaged_deck_is_read_or_refused(load, data):
    lines = [line.split() for line in deck_text(**EVERYTHING).splitlines() if line.strip()]
    words = data.draw(st.sampled_from(lines))
    at = data.draw(st.integers(0, len(words) - 1))
    words[at : at + 1] = data.draw(st.lists(st.sampled_from(["0", "-1", "1E99", "X"]), max_size=2))
    with contextlib.suppress(InputError):
        assert load("\n".join("   " + " ".join(words) for words in lines)).scenario.source
