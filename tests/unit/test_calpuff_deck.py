"""CALPUFF decks: what they become, and how faulty ones are refused."""

import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pyplume
from calpuff_decks import STACK, deck_text, weather_text
from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.scenario.toml_file import to_toml

VERSION_7 = "CALPUFF.INP     7.0    comment\nA test\n\n\n"
LATER_RUN = "IBHR = 0; IRLG =; XBTZ =; IEYR = 2021; IEMO = 6; IEDY = 15; IEHR = 3; ABTZ = UTC+0530"
TWO_SPECIES = {
    "run": "NSPEC = 2; NSE = 2",
    "species": ["CSPEC = SO2", "CSPEC = SO4", "SO2 = 1, 1, 1, 0; SO4 = 1, 1, 2, 0"],
    "stacks": ["NPT1 = 1", f"{STACK}, 3"],
    "gases": "SO2 = .1509, 1000, 8, 2, .04",
    "particles": "SO4 = .48, 2",
    "washout": "SO2 = 3E-5, 0; SO4 = 1E-4, 3E-5",
}
BUILDING = ["NPT1 = 1", STACK.replace("0, 5", "1, 5"), "SRCNAM = s1; HEIGHT = 36*20; WIDTH = 36*30"]
EVERY_KIND = {
    "areas": [
        "NAR1 = 1; IARU = 2",
        "SRCNAM = A; X = 2, 12, 1.5, 0.0036",
        "SRCNAM = A; XVERT = 0, .2, .2, 0; YVERT = 0, 0, .3, .3",
    ],
    "lines": [
        "NLINES = 1; XL = 400; HBL = 18; WBL = 20; WML = 4; DXL = 0; FPRIMEL = 300",
        "SRCNAM = L; X = 0, 0, 0, .4, 18, 12, 7",
    ],
    "volumes": ["NVL1 = 1", "SRCNAM = S1; X = -.05, 0, 8, 12, 10, 4, 2"],
}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "iscmet.dat").write_text(weather_text({}, {"speed": 2}, {"temperature": 275}))
    return tmp_path / "calpuff.inp"


@pytest.fixture
def load(path):
    def loaded(text=None, **groups):
        path.write_text(text or deck_text(**groups), encoding="utf-8")
        return load_input(path)

    return loaded


@pytest.fixture
def refusal(load):
    def message(text=None, **groups):
        with pytest.raises(InputError) as caught:
            load(text, **groups)
        return str(caught.value)

    return message


def test_a_plain_deck(load):
    scenario = load().scenario
    assert (scenario.title, scenario.engine, scenario.preset) == ("A test", "puff", "calpuff")
    (stack,), (receptor,) = scenario.source, scenario.receptor
    assert (stack.x, stack.y, stack.height, stack.elevation) == (100, 200, 35, 12)
    assert (stack.diameter, stack.exit_velocity, stack.exit_temperature) == (2, 10, 400)
    assert stack.emission == {"SO2": 5}
    assert (receptor.x, receptor.y, receptor.elevation, receptor.height) == (2100, 200, 15, 0)
    assert scenario.puff.domain == (-40_000, -30_000, 40_000, 30_000)
    assert scenario.puff.spacing == scenario.puff.step == 2000
    assert scenario.physics.terrain == "plume_path"


@pytest.mark.parametrize(
    ("groups", "offset"), [({}, -5), ({"head": VERSION_7, "run": LATER_RUN}, 5.5)]
)
def test_each_version_names_the_same_hours_in_its_own_way(load, groups, offset):
    scenario = load(**groups).scenario
    assert scenario.weather.start == datetime(2021, 6, 15, 0)
    assert scenario.weather.end == datetime(2021, 6, 15, 3)
    assert (scenario.site.utc_offset, scenario.title) == (offset, "A test")


def test_the_grammar(load):
    plain = deck_text()
    typed = (
        plain.replace("! X = 0.1, 0.2, 35,", "* X = 9 * !x=1E-001,.2 ,\n\t 3.5D1,\n")
        .replace("! NSE = 1 !\nrun ! METFM = 2 !\n!END!", "!nse=1! and !MetFm = 2,! ! END !")
        .replace("A test", "A test!")
    )
    assert typed.count("\n") == plain.count("\n")
    assert load(typed).scenario == load(plain).scenario.model_copy(update={"title": "A test!"})


def test_a_missing_comma_is_supplied_with_a_note(load):
    loaded = load(deck_text().replace("400, 0,", "400  0,"))
    assert "a comma is missing" in loaded.notes[0]
    assert loaded.scenario == load().scenario


def test_the_sampling_grid_lies_on_the_centres_of_cells(load):
    keys = "LSAMP = T; IBSAMP = 21; IESAMP = 22; JBSAMP = 15; JESAMP = 16; MESHDN = 2"
    scenario = load(grid=keys, constants="ELEVIN = 40").scenario
    assert scenario.grid[0].x_points == (1000, 2000, 3000)
    assert scenario.grid[0].y_points == (-1000, 0, 1000)
    assert scenario.site.elevation == 40


def test_every_kind_of_source(load):
    scenario = load(**EVERY_KIND).scenario
    stack, area, line, volume = scenario.source
    assert (stack.name, volume.name) == ("S1 stack", "S1 volume")
    assert area.vertices == ((0, 0), (200, 0), (200, 300), (0, 300))
    assert (area.emission_per_area, area.sigma_z) == ({"SO2": 0.001}, 1.5)
    assert (line.vertices, line.width, line.buoyant) == (((0, 0), (0, 400)), 4, True)
    assert scenario.puff.buoyant_lines.buoyancy == 300
    assert (volume.x, volume.sigma_y, volume.sigma_z) == (-50, 10, 4)


@pytest.mark.parametrize(
    ("code", "grams"),
    list(enumerate((1, 0.27778, 0.1260, 0.028767, 1, 0.016667, 0.03171, 1, 31.71), start=1)),
)
def test_units_of_emission(load, code, grams):
    loaded = load(stacks=f"IPTU = {code}")
    assert loaded.scenario.source[0].emission["SO2"] == pytest.approx(5 * grams, rel=1e-4)
    assert any("million" in note for note in loaded.notes) == (code in (5, 6, 8, 9))


def test_removal_is_converted_to_si_only_where_it_is_switched_on(load):
    assert load(**TWO_SPECIES).scenario.species == ()
    scenario = load(**TWO_SPECIES, options="MDRY = 1; MWET = 1; MCHEM = 1").scenario
    gas, particle = scenario.species
    assert (gas.gas.diffusivity, gas.gas.mesophyll_resistance) == (1.509e-5, 200)
    assert (gas.gas.solubility_factor, gas.gas.henry_constant) == (1000, 0.04)
    assert (particle.particle.diameter, particle.snow_washout) == (4.8e-7, 3e-5)
    assert scenario.deposition.cuticle_resistance == 3000
    assert scenario.chemistry.ozone == (80,)


def test_deposition_velocities_from_their_file(load, refusal, path):
    groups = {"options": "MDRY = 1", "species": ["CSPEC = SO2", "SO2 = 1, 1, 3, 0"]}
    (path.parent / "VD.DAT").write_text("! SO2 = 24*0.01 !\n!END!\n")
    assert load(**groups).scenario.species[0].deposition_velocity == 0.01
    (path.parent / "VD.DAT").write_text("! SO2 = 12*0.01, 12*0 !\n!END!\n")
    assert "VD.DAT line 1, SO2: pyplume lacks" in refusal(**groups)


def test_decay(load):
    groups = {"options": "MCHEM = 5", "chemistry": ["NDECAY = 1", "SO2 = 3600, -1"]}
    assert load(**groups).scenario.species[0].half_life == 3600


def test_water_takes_the_second_set_of_least_turbulence(load):
    assert load(constants="ILANDUIN = 500").scenario.puff.minimum_sigma_v == (0.37,) * 6


def hourly_factors(path, **groups):
    """Return the first source's factor in each hour: how much more it gives than without."""

    def fields(**changes):
        path.write_text(deck_text(**changes))
        scenario = load_input(path).scenario
        kept = scenario.model_copy(
            update={"average": (pyplume.scenario.Average(hours=1, fields=True),)}
        )
        return pyplume.run(kept).fields("1h")[1][:, 0]

    near = {"receptors": ["NREC = 1", "X = 0.15, 0.2, 12, 35"], "options": "MTRANS = 1"}
    return fields(**groups, **near) / fields(**near)


@pytest.mark.parametrize(
    ("kind", "values", "expected"),
    [
        (1, "2, 3, 4, 21*0", [2, 3, 4]),
        (2, "5*0, 7, 6*0", [7, 7, 7]),
        (3, "48*0, 2, 3, 4, 45*0", [2, 3, 4]),
        (4, "18*0, 1, 2, 3, 4, 14*0", [4, 2, 4]),  # 5 m/s is 6.03 at the stack's top
        (5, "1, 2, 3, 4, 5, 7*0", [5, 5, 2]),
    ],
)
def test_variation(path, kind, values, expected):
    stacks = ["NPT1 = 1; NSPT1 = 1", STACK, f"SRCNAM = S1; IVARY = {kind}; SO2 = {values}"]
    assert hourly_factors(path, stacks=stacks) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "values", "expected"),
    [
        ("CONSTANT1", "2", [2, 2, 2]),
        ("DAY7", "0, 0, 3, 4*0", [3, 3, 3]),  # a Tuesday
        ("HOUR24_DAY7", "48*0, 2, 3, 4, 117*0", [2, 3, 4]),
        ("HOUR24_MONTH12", "120*0, 2, 3, 4, 165*0", [2, 3, 4]),
        ("WSP6", "1, 2, 3, 4, 2*0", [4, 2, 4]),
        ("TEMPERATURE12", "1, 2, 3, 4, 5, 6, 6*0", [6, 6, 3]),
    ],
)
def test_the_tables_of_version_7(path, kind, values, expected):
    groups = {
        "stacks": ["NPT1 = 1; NSPT1 = 1", STACK, "SCALEFACTOR = S1, SO2, mine"],
        "version_7": [
            *("NFL2 = 0", "NRD1 = 0", "NSFTAB = 1"),
            f"FACTORNAME = MINE; FACTORTYPE = {kind}; FACTORTABLE = {values}",
        ],
    }
    assert hourly_factors(path, **groups) == pytest.approx(expected, rel=0.02)


def test_species_that_vary_differently_become_sources_of_their_own(load, refusal):
    stacks = ["NPT1 = 1; NSPT1 = 1", f"{STACK}, 3", "SRCNAM = S1; IVARY = 2; SO4 = 12*2"]
    groups = TWO_SPECIES | {"stacks": stacks}
    scenario = load(**groups, options="MSOURCE = 1").scenario
    steady, varying = scenario.source
    assert (steady.emission, steady.factors) == ({"SO2": 5, "SO4": 0}, None)
    assert (varying.emission, varying.factors.month) == ({"SO2": 0, "SO4": 3}, (2,) * 12)
    assert scenario.group[0].sources == (steady.name, varying.name)
    assert "differ by species with chemistry" in refusal(**groups, options="MCHEM = 1")


def test_all_that_is_lacking_is_named_at_once(refusal):
    said = refusal(
        run="METFM = 3; MRESTART = 1",
        options="MBDW = 2; MCHEM = 3; MCTADJ = 2; MCTSG = 1",
        hills=["NHILL = 1", "HILL = 1, 2, 3"],
        stacks=[f"{BUILDING[0]}; NPT2 = 4", *BUILDING[1:]],
        version_7=["NFL2 = 0", "NRD1 = 1", "SRCNAM = R; X = 1, 2", "NPTROAD = 2", "NSFTAB = 0"],
    )
    words = ("AUSPLUME", "restart", "PRIME", "RIVAD", "strain", "hills", "PTEMARB", "road")
    assert [word for word in words if word not in said] == []
    assert f"{len(words)} problems" in said


def test_an_option_that_cannot_act_is_not_refused(load):
    assert load(options="MBDW = 2; MTILT = 1; MCTURB = 2", chemistry="MOZ = 1").scenario.source


@pytest.mark.parametrize(
    ("groups", "said"),
    [
        ({"options": "MTRANZ = 1"}, 'MTRANZ: it is not a key of group 2. Did you mean "MTRANS"?'),
        ({"options": "MTIP = 2"}, "MTIP: got 2 as its value, expected a whole number, 0 to 1"),
        ({"options": "MCHEM ="}, "MCHEM = 1, which is the default, needs the species"),
        ({"run": "IBDY = 31"}, "2021-6-31 is no date"),
        ({"run": "IRLG ="}, "IRLG is missing"),
        ({"run": "NSPEC = 2"}, "NSPEC is 2, but the deck has 1"),
        ({"files": "ISCDAT = my met.dat"}, 'there is no file "my met.dat"'),
        ({"grid": "DGRIDKM = 0"}, "DGRIDKM: got 0"),
        ({"grid": "LSAMP = maybe"}, "expected T or F"),
        ({"hills": []}, "MOZ: expected group 10 here"),
        ({"receptors": []}, "the deck ends before the group of receptors"),
        ({"receptors": "NREC = 2"}, "NREC is 2, but the deck has 1"),
        ({"stacks": ["NPT1 = 1", STACK[:-3]]}, "X: got 8 numbers, expected 9"),
        ({"stacks": ["NPT1 = 1", STACK.replace("400", "4OO")]}, 'got "4OO", expected a number'),
        ({"stacks": ["NPT1 = 1", STACK.replace("400", "40")]}, "exit_temperature: got 40"),
        ({"stacks": ["NPT1 = 2", STACK, STACK]}, '"S1" is used twice'),
        ({"stacks": BUILDING[:2]}, "has no block of HEIGHT"),
        ({"areas": EVERY_KIND["areas"][:2]}, '"A" has no corners'),
        ({"head": "\n\n\nTake care! Really\n"}, 'line 4, REALLY: its "!" is not closed'),
    ],
)
def test_a_fault_is_named(refusal, groups, said):
    assert said in refusal(**groups)


def test_what_is_converted_reads_back_the_same(load, path):
    groups = EVERY_KIND | {"stacks": BUILDING, "constants": "PLX0 = 6*0.2; PTG0 = 0.01, 0.02"}
    scenario = load(**groups).scenario
    assert load(to_toml(scenario, path.parent)).scenario == scenario


def test_a_scenario_that_quotes_a_deck_in_a_comment_is_still_toml(load, path):
    scenario = load().scenario
    assert load(f"# ! METFM = 2 !\n{to_toml(scenario, path.parent)}").scenario == scenario


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.data())
def test_a_damaged_deck_is_read_or_refused(load, data):
    lines = deck_text(**EVERY_KIND, stacks=BUILDING).split("\n")
    index = data.draw(st.integers(0, len(lines) - 1))
    value = data.draw(st.sampled_from(["", "0", "-1", "1e30", "x", "0*1", "1,,2", "99999", "!"]))
    changed = [[], [lines[index]] * 2, [f"{lines[index].partition('=')[0]}= {value} !"]]
    lines[index : index + 1] = data.draw(st.sampled_from(changed))
    with contextlib.suppress(InputError):
        assert np.isfinite(load("\n".join(lines)).scenario.puff.domain).all()
