"""ISCST3 decks: what they become, and how faulty ones are refused."""

import contextlib
import tomllib
from datetime import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pyplume.decks import load_input
from pyplume.errors import InputError

DECK = """\
CO STARTING
   TITLEONE  A test
   MODELOPT  {options}
   AVERTIME  1 24 PERIOD
   POLLUTID  SO2
{CO}
CO FINISHED
SO STARTING
   LOCATION  S1  POINT  10 20 30
   SRCPARAM  S1  {stack}
{SO}
   SRCGROUP  ALL
SO FINISHED
RE STARTING
{RE}
RE FINISHED
ME STARTING
   INPUTFIL  met.asc
   ANEMHGHT  20 FEET
   SURFDATA  99999 2020
{ME}
ME FINISHED
OU STARTING
{OU}
OU FINISHED
"""
DEFAULTS = dict.fromkeys(("CO", "SO", "ME", "OU"), "") | {
    "options": "CONC RURAL",
    "stack": "5 35 400 10 2",
    "RE": "DISCCART 100 200",
}
EVERYTHING = {
    "options": "CONC URBAN GRDRIS NOCALM",
    "CO": 'TITLETWO "quoted" \\ 天津; TERRHGTS ELEV; FLAGPOLE 1.5; HALFLIFE 1234',
    "SO": "BUILDHGT S1 36*20; BUILDWID S1 18*33.333333333 18*1E2; EMISFACT S1 SHRDOW 144*.1 144*2;"
    "LOCATION P AREAPOLY 0 0; SRCPARAM P -1E-7 2 3; AREAVERT P 0 0 0 10 10 0;"
    "LOCATION C AREACIRC 5 5; SRCPARAM C 1 2 30 12; SRCGROUP G.1 P C",
    "RE": "GRIDPOLR P STA; GRIDPOLR P DIST 10 20; GRIDPOLR P DDIR 90; GRIDPOLR P ELEV 90 1 2;"
    "GRIDPOLR P END; GRIDCART C STA; GRIDCART C XYINC 0.1 60 0.7 0 2 1;"
    "GRIDCART C FLAG 1 60*1.25; GRIDCART C FLAG 2 60*2; GRIDCART C END; DISCPOLR S1 100 33",
    "ME": "STARTEND 20 1 1 20 2 1; DAYRANGE 1-60",
    "OU": "RECTABLE ALLAVE THIRD; MAXIFILE 24 ALL 0.3 out",
}


def deck_text(**parts):
    """Return a deck; each part has its lines separated by semicolons."""
    parts = DEFAULTS | parts
    for pathway in ("CO", "SO", "RE", "ME", "OU"):
        parts[pathway] = "\n".join(f"   {line.strip()}" for line in parts[pathway].split(";"))
    return DECK.format(**parts)


@pytest.fixture
def load(tmp_path):
    (tmp_path / "met.asc").touch()

    def load(text=None, **parts):
        (tmp_path / "isc.inp").write_text(text or deck_text(**parts), encoding="utf-8")
        return load_input(tmp_path / "isc.inp")

    return load


@pytest.fixture
def problems(load):
    def problems(text=None, **parts):
        with pytest.raises(InputError) as caught:
            load(text, **parts)
        return caught.value.problems

    return problems


def test_a_plain_deck(load, tmp_path):
    loaded = load()
    scenario, (stack,) = loaded.scenario, loaded.scenario.source
    assert (scenario.preset, scenario.title, loaded.notes) == ("isc3", "A test", ())
    assert loaded.files == (tmp_path / "isc.inp",)
    assert (scenario.weather.wind_height, scenario.weather.first_year) == (6.096, 2020)
    assert (stack.x, stack.y, stack.elevation, stack.height) == (10, 20, None, 35)
    assert (stack.exit_temperature, stack.exit_velocity, stack.diameter) == (400, 10, 2)
    assert stack.emission == {"SO2": 5}
    assert [(r.name, r.x, r.y) for r in scenario.receptor] == [(None, 100, 200)]


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: "\ufeff" + text,
        lambda text: text.replace("   ", "\t").replace("  ", "\t"),
        lambda text: text.replace("\n   ", "\n"),
        lambda text: "  " + text.replace("\n", "\n  "),
        lambda text: text.lower().replace("a test", "A test"),
        lambda text: "** a comment\n\nNO ECHO\n" + text + "*** The listing follows\nPAGE 1\n",
        lambda text: text.replace("met.asc", '".\\MET.ASC"'),
    ],
)
def test_spelling_does_not_matter(load, respell):
    assert load(respell(deck_text())).scenario == load().scenario


def test_blank_keywords_continue_even_with_ids_like_pathways(load):
    text = deck_text(
        SO="LOCATION ME POINT 0 0; SRCPARAM ME 1 9 0 1 1; BUILDHGT ME 36*8; BUILDWID ME 30*5; @1",
        RE="GRIDPOLR P STA; @2",
    )
    text = text.replace("@1", f"{'':10}ME 6*7")
    rest = ("P ORIG S1", "DIST 300", "100", "P GDIR 4 90 90", "P END")
    scenario = load(text.replace("   @2", "\n".join(f"{'':13}{line}" for line in rest))).scenario
    assert scenario.source[1].building.width == (5,) * 30 + (7,) * 6
    (grid,) = scenario.grid
    assert (grid.x, grid.y, grid.distances) == (10, 20, (100, 300))
    assert grid.directions == (90, 180, 270, 360)


@pytest.mark.parametrize(
    ("options", "decay", "rate"),
    [
        ("RURAL", "HALFLIFE 693", 0.001),
        ("URBAN", "DCAYCOEF 2E-4", 2e-4),
        ("DFAULT RURAL", "HALFLIFE 693", None),
        ("DFAULT URBAN", "DCAYCOEF 0", 4.81e-5),
        ("DFAULT URBAN", "", 4.81e-5),
    ],
)
def test_decay(load, options, decay, rate):
    loaded = load(options=options, CO=decay)
    assert [s.decay_rate for s in loaded.scenario.species] == [pytest.approx(rate)] * bool(rate)
    assert bool(loaded.notes) == ("DFAULT" in options)


def test_dfault_overrides_options_and_says_so(load):
    parts = {"ME": "; ".join(f"WINDPROF {c} 6*0.2; DTHETADZ {c} 6*0.03" for c in "ABCDEF")}
    free = load(options="GRDRIS NOSTD NOBID NOCALM NOCMPL", **parts).scenario
    assert free.physics.model_dump(exclude_unset=True) == {
        "gradual_rise": True,
        "tip_downwash": False,
        "buoyancy_spread": False,
        "calms": "minimum_wind",
        "terrain": "simple",
    }
    assert free.weather.classes.wind_exponent == (0.2,) * 6
    assert free.weather.classes.temperature_gradient == (0.0202,) * 6
    bound = load(options="GRDRIS NOSTD NOBID NOCALM NOCMPL DFAULT", **parts)
    assert bound.scenario.physics.model_fields_set == {"terrain"}
    assert bound.scenario.weather.classes.wind_exponent is None
    assert len(bound.notes) == 6


@pytest.mark.parametrize(("given", "excess"), [(0, 0), (-15, 15), (60, 0)])
def test_exit_temperature_over_the_air(load, given, excess):
    (stack,) = load(stack=f"-5 35 {given} 10 2").scenario.source
    assert (stack.exit_temperature, stack.exit_temperature_excess) == (None, excess)
    assert (stack.subtract, stack.emission) == (True, {"SO2": 5})


@pytest.mark.parametrize(
    ("unit", "rate", "threshold"),
    [
        ("1.26E5 LB/HR MICROGRAMS/M**3", 0.63, 2),
        ("1E3 G/S mg/m3", 5, 2e3),
        ("1 G/S grams/cubic-meter", 5, 2e6),
        ("1E6 MG/S NANOGRAMS_PER_CUBIC_METER", 0.005, 0.002),
        ("1E6 G/S µg/m³", 5, 2),
    ],
)
def test_units_are_folded_into_rates_and_thresholds(load, unit, rate, threshold):
    scenario = load(SO=f"EMISUNIT {unit}; HOUREMIS met.asc ALL", OU="MAXIFILE 1 ALL 2 f").scenario
    (stack,) = scenario.source
    assert stack.emission == {"SO2": rate}
    assert (stack.factors.constant if stack.factors else 1) == pytest.approx(rate / 5)
    assert scenario.average[0].thresholds == {"SO2": (threshold,)}


def test_a_range_compares_numbers_not_text(load):
    ids = ("S2", "S10", "S11", "S2B", "T5")
    more = "".join(f"LOCATION {id} VOLUME 0 0; SRCPARAM {id} 1 2 3 4;" for id in ids)
    scenario = load(SO=more + "EMISFACT S2-S10 SEASON 1 2 3 4; SRCGROUP G S1-S10 T5 S2").scenario
    assert scenario.group[0].sources == ("S1", "S2", "S10", "T5")
    assert [source.name for source in scenario.source if source.factors] == ["S2", "S10"]
    assert scenario.source[1].factors.month == (1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 1)


def test_lowbound_narrows_only_the_very_wide_sectors_that_it_flags(load):
    cards = "BUILDHGT S1 36*10; BUILDWID S1 80 80 34*40; LOWBOUND S1 1 0 34*1"
    width = load(SO=cards).scenario.source[0].building.width
    assert width[:3] == pytest.approx((50, 80, 40), rel=1e-5)
    assert width[0] < 50


@pytest.mark.parametrize(
    ("control", "elevation", "height"),
    [
        ("", None, 0),
        ("TERRHGTS ELEV", 30.48, 0),
        ("FLAGPOLE 2", None, 7),
        ("TERRHGTS ELEV; FLAGPOLE 2", 30.48, 7),
    ],
)
def test_elevations_and_heights_count_only_when_asked_for(load, control, elevation, height):
    loaded = load(CO=control, RE="ELEVUNIT FEET; DISCCART 1 2 100 7")
    (receptor,) = loaded.scenario.receptor
    assert (receptor.elevation, receptor.height) == (elevation, height)
    assert bool(loaded.notes) == (not elevation or not height)


def test_a_descending_grid_keeps_each_elevation_with_its_receptor(load):
    parts = ("STA", "XYINC 100 2 -100 50 2 -50", "ELEV 1 11 12", "ELEV 2 21 22", "END")
    cards = ";".join(f"GRIDCART G {part}" for part in parts)
    (grid,) = load(CO="TERRHGTS ELEV", RE=cards).scenario.grid
    assert (grid.x, grid.y, grid.size, grid.shape) == (50, 25, (100, 50), (2, 2))
    assert grid.elevation == ((22, 21), (12, 11))


def test_a_boundary_rings_its_source(load):
    cards = "BOUNDARY S1 18*100; BOUNDARY S1 18*200; BOUNDELV S1 35*5 6"
    receptors = load(CO="TERRHGTS ELEV", RE=cards).scenario.receptor
    assert len(receptors) == 36
    assert [(r.x, r.y, r.elevation) for r in receptors[8::27]] == [(110, 20, 5), (10, 220, 6)]


def test_the_hours_to_run(load):
    weather = load(ME="STARTEND 20 2 28 6 21 1 1 24; DAYRANGE 3 2/28-3/1; WDROTATE 5")
    weather = weather.scenario.weather
    assert (weather.start, weather.end) == (datetime(2020, 2, 28, 5), datetime(2021, 1, 2))
    assert (weather.days, weather.wind_rotation) == ((3, 59, 60, 61), 5)


def test_output_requests_become_statistics_and_one_note(load):
    loaded = load(OU="RECTABLE ALLAVE FIRST-SECOND; PLOTFILE 24 ALL 4TH f; POSTFILE 1 ALL PLOT g")
    averages = [(a.hours, a.ranks, a.fields) for a in loaded.scenario.average]
    assert averages == [(1, 2, True), (24, 4, False)]
    (note,) = loaded.notes
    assert "RECTABLE, PLOTFILE, POSTFILE" in note


def test_included_files(load, problems, tmp_path):
    (tmp_path / "a.rou").write_text("RE DISCCART 1 2\nRE INCLUDED b.rou\n")
    (tmp_path / "b.rou").write_text("   DISCCART 3 4\n")
    loaded = load(RE="INCLUDED A.ROU; DISCCART 5 6")
    assert [receptor.x for receptor in loaded.scenario.receptor] == [1, 3, 5]
    assert [path.name for path in loaded.files] == ["isc.inp", "a.rou", "b.rou"]
    (tmp_path / "b.rou").write_text("   DISCCART 3 x\n   INCLUDED a.rou\n")
    number, circle = problems(RE="INCLUDED a.rou")
    assert number.startswith('b.rou line 1, RE DISCCART: got "X"')
    assert "a.rou includes itself" in circle


def test_every_problem_is_named_at_once_with_its_line(problems):
    text = deck_text(
        options="CONC DDEP RURL", stack="5 -35 400 10 2", SO="PARTDIAM S1 2", ME="WDROTAT 5"
    )
    expected = [
        ("line 3, CO MODELOPT", 'Did you mean "RURAL"'),
        ("line 3, CO MODELOPT", "DDEP"),
        ("line 10, SO SRCPARAM", "height: got -35"),
        ("line 11, SO PARTDIAM", "lacks"),
        ("line 18, ME INPUTFIL", "other.asc"),
        ("line 21, ME WDROTAT", 'Did you mean "WDROTATE"'),
    ]
    found = problems(text.replace("met.asc", "other.asc"))
    for problem, (place, words) in zip(found, expected, strict=True):
        assert problem.startswith(place)
        assert words in problem


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"stack": "5 35 400 10"}, "line 10, SO SRCPARAM: got 4 numbers"),
        ({"stack": "5 35 400 NaN 2"}, 'got "NAN"'),
        ({"stack": "5 35 400 10,5 2"}, 'got "10,5"'),
        ({"options": "NOSMPL"}, "TERRHGTS ELEV"),
        ({"CO": "POLLUTID NO2"}, "already given on line 5"),
        ({"CO": "DISCCART 1 2"}, "belongs in the RE pathway"),
        ({"SO": "LOCATION S2 OPENPIT 0 0; SRCPARAM S2 1 2 3 4 5"}, "lacks open pits"),
        ({"SO": "LOCATION S2 POINT 0 0"}, "no SRCPARAM"),
        ({"SO": "BUILDHGT S1 35*9; BUILDWID S1 36*9"}, "35 values, expected 36"),
        ({"SO": "BUILDHGT S1 36*9"}, "no BUILDWID"),
        ({"SO": "EMISFACT S1 MONTH 11*1 -1"}, "line 11, SO EMISFACT"),
        ({"SO": "EMISUNIT 382 G/S PPM"}, '"PPM" is not a mass per cubic metre'),
        ({"SO": "SRCGROUP G S9-S5"}, 'no source is in the range "S9-S5"'),
        ({"SO": "HOUREMIS gone.emi S1"}, 'no file "gone.emi"'),
        ({"RE": "GRIDCART G STA; GRIDCART G XYINC 0 2 1 0 2 1"}, "has no END"),
        ({"RE": "GRIDCART G STA; GRIDCART G XYINC 0 1E9 1 0 2 1; GRIDCART G END"}, "a count"),
        ({"RE": ""}, "no receptors"),
        ({"ME": "STARTEND 20 2 30 20 3 1"}, "20 2 30 is no date"),
        ({"ME": ";".join(f"WINDPROF {c} 6*.1" for c in "ABCDE")}, "class F"),
        ({"ME": ";".join(f"WINDPROF {c} 5*.1 .{1 + (c == 'D')}" for c in "ABCDEF")}, "vary"),
        ({"OU": "RECTABLE 8 FIRST"}, "Add it to CO AVERTIME"),
    ],
)
def test_one_fault_gives_one_problem(problems, parts, words):
    (problem,) = problems(**parts)
    assert words in problem


def test_a_deck_cut_short_is_refused(problems):
    text = deck_text()
    assert "cut short" in problems(text[: text.index("ME STARTING")])[0]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.data())
def test_a_damaged_deck_is_read_or_refused(load, data):
    lines = [line.split(" ") for line in deck_text(**EVERYTHING).split("\n")]
    words = data.draw(st.sampled_from(lines))
    at = data.draw(st.integers(0, len(words) - 1))
    odd = ["", "0", "-1", "1E308", "0*1", "2*3", "X", "-", "/", "END", "STA", "ALLAVE", '"', "\0"]
    words[at : at + data.draw(st.sampled_from([1, 99]))] = [data.draw(st.sampled_from(odd))]
    with contextlib.suppress(InputError):
        assert load("\n".join(map(" ".join, lines))).scenario.preset == "isc3"


def test_convert_writes_the_same_scenario_compactly(load, command, tmp_path):
    scenario = load(**EVERYTHING).scenario
    (tmp_path / "out").mkdir()
    done = command("convert", "isc.inp", "-o", "out/plant.toml")
    assert "No text output is written" in done.stderr
    text = (tmp_path / "out/plant.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["weather"]["file"] == "../met.asc"
    assert len(text.split("\n")) < 150
    again = load_input(tmp_path / "out/plant.toml").scenario
    assert again.weather.file[0].samefile(scenario.weather.file[0])
    but_file = {"weather": {"file"}}
    assert again.model_dump(exclude=but_file) == scenario.model_dump(exclude=but_file)


def test_convert_harms_no_file(load, command, tmp_path):
    load()
    for name in ("isc.inp", "met.asc"):
        assert "one of the inputs" in command("convert", "isc.inp", "-o", name, expect=2).stderr
    (tmp_path / "isc.inp").write_text(deck_text(options="DDEP"))
    (tmp_path / "old.toml").write_text("kept")
    command("convert", "isc.inp", "-o", "old.toml", expect=2)
    assert (tmp_path / "old.toml").read_text() == "kept"
