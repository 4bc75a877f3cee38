"""Damaged input of every kind gives a result or an InputError; see tests/mutations.py."""

import pytest

import mutations
from sample_inputs import NAMES, write_samples


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    root = tmp_path_factory.mktemp("samples")
    return root, write_samples(root)


@pytest.mark.parametrize("name", NAMES)
def test_damage_gives_a_result_or_a_message(written, name):
    root, samples = written
    mutations.use(root / name / samples[name].main)  # the sample itself is valid
    assert list(mutations.faults(root / name, samples[name], range(8))) == []


@pytest.mark.parametrize(
    ("name", "seed"),
    [("austal", 1045), ("fence.geojson", 1040), ("fence.geojson", 1182), ("binary-winds", 1224)],
)
def test_damage_that_longer_searches_found(written, name, seed):
    root, samples = written
    assert list(mutations.faults(root / name, samples[name], [seed])) == []


def test_the_search_reports_a_crash(written, monkeypatch):
    root, samples = written
    assert set(samples) == set(NAMES)
    monkeypatch.setattr("pyplume.decks.parse_toml", lambda text, path: [][0])
    assert "IndexError" in next(mutations.faults(root / "toml", samples["toml"], range(8)))
