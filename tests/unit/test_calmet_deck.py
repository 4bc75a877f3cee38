"""CALMET decks: what they become, and what is refused."""

import pytest

from calmet_files import write_study
from pyplume import InputError
from pyplume.decks import load_any


def winds(folder, **changes):
    return load_any(write_study(folder, **changes)).scenario.windfield


def problems(deck):
    with pytest.raises(InputError) as caught:
        load_any(deck)
    return caught.value.problems


def test_a_deck_becomes_a_wind_field_in_metres_and_local_time(tmp_path):
    scenario = load_any(write_study(tmp_path)).scenario
    field = scenario.windfield
    assert (scenario.preset, scenario.site.utc_offset) == ("calpuff", 8)
    assert (str(field.start), str(field.end)) == ("2021-06-15 00:00:00", "2021-06-15 03:00:00")
    hill = field.station[1]
    assert (hill.name, hill.id, hill.x, hill.wind_height) == ("Hill top", "102", 498_600, 6.5)
    assert (field.reference_station, field.reference_sounding) == ("Hill top", "Sonde")
    assert (field.terrain_radius, field.surface_balance, field.water_radius) == (3e3, 1.5e3, 2e4)
    assert [len(x) for x in (field.sounding, field.buoy, field.rain_gauge)] == [1, 1, 1]
    # CALMET's defaults, where they are not ours.
    assert (field.obrien, field.sounding_clearance) == (False, 4000)


def test_version_6_gives_instants_and_a_named_zone(tmp_path):
    end = {"IEYR": 2021, "IEMO": 6, "IEDY": 15, "IEHR": 3}
    assert winds(tmp_path, IBHR=0, IBTZ=None, IRLG=None, ABTZ="UTC+0800", **end) == winds(tmp_path)


def test_barriers_breezes_and_weather_models(tmp_path):
    barrier = {"NBAR": 1, "KBAR": 2, "XBBAR": 499, "YBBAR": 3989, "XEBAR": 499.5, "YEBAR": 3992}
    breeze = {"LLBREZE": "T", "NBOX": 1, "XG1": 2, "XG2": 4, "YG1": 1, "YG2": 3, "NLB": 2}
    breeze |= {"XBCST": 501, "YBCST": 3989, "XECST": 501, "YECST": 3992, "METBXID": "101, 501"}
    field = winds(tmp_path, IPROG=14, MM4DAT="3D.DAT", NSMTH="1, 3*2", **barrier, **breeze)
    assert field.barrier[0].line == (499e3, 3989e3, 499.5e3, 3992e3)
    assert (field.breeze[0].columns, field.breeze[0].stations) == ((2, 4), ("101", "501"))
    assert (field.model_file, field.model_role) == ((tmp_path / "3d.dat",), "first_guess")
    assert field.smoothing_passes == (1, 2, 2, 2)


def test_convert_writes_the_same_scenario(command, tmp_path):
    deck = write_study(tmp_path, IKINE=1, BIAS="-1, -0.5, 0, 1")
    command("convert", deck, "-o", "winds.toml")
    assert load_any(tmp_path / "winds.toml").scenario == load_any(deck).scenario


def test_all_that_is_wrong_or_lacking_is_named_at_once(tmp_path):
    changes = {"ICOARE": None, "IMIXH": 2, "NSECDT": 900, "IGFMET": 1, "ICLOUD": 2, "NX": 5}
    changes |= {"SRFDAT": "absent.dat", "TERRAD": None, "IKINEE": 1, "ALPHA": 7}
    found = problems(write_study(tmp_path, **changes))
    for key in changes:
        assert any(key in problem for problem in found), key
    assert any("IKINEE" in problem and "IKINE" in problem.split("IKINEE")[-1] for problem in found)


def test_a_deck_that_was_cut_short_is_refused(tmp_path):
    deck = write_study(tmp_path)
    text = deck.read_text()
    for end in ("! NZ", "! THRESHL", "! SS2", "3990.0"):
        deck.write_text(text[: text.index(end)])
        assert problems(deck)


def test_run_points_to_the_right_command(command, tmp_path):
    assert "pyplume windfield" in command("run", write_study(tmp_path), expect=2).stderr
