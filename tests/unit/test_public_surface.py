"""Whatever a program could rely on in the record is still true."""

import pytest

from surface.promises import PARTS, broken, recorded


@pytest.mark.parametrize("part", PARTS)
def test_nothing_on_record_was_removed_or_changed(part):
    if part == "routes":
        pytest.importorskip("starlette", reason="needs the extra `web`")
    assert recorded(part)
    faults = broken(recorded(part), set(PARTS[part]()))
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("before", "after", "breaks"),
    [
        ({"f(x): place 1"}, set(), True),
        ({"f(x): default 1"}, {"f(x): default 2"}, True),
        ({"k: most 10"}, {"k: most 5"}, True),
        ({"k: most 10"}, {"k: most 20"}, False),
        ({"k: least 0"}, {"k: least 1"}, True),
        ({"k: least 0"}, {"k: least -1"}, False),
        (set(), {"f: requires y"}, True),
        (set(), {"g: function", "g: requires y"}, False),
        ({"f: requires x"}, {"f(x): default 1"}, False),
    ],
)
def test_a_break_is_told_from_an_addition(before, after, breaks):
    assert bool(broken({"f: function"} | before, {"f: function"} | after)) == breaks
