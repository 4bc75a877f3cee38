"""The README, the tutorial and the examples, run as a reader would run them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import pyplume
from pyplume.example_files import list_examples

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/quickstart-zh.md"])
def test_every_command_and_snippet_runs(page, tmp_path, installed_environment):
    """A block of input names its file in its first line. CI runs the `make` commands itself."""
    ran = 0
    for language, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language in ("toml", "text"):
            (tmp_path / text.split()[1]).write_text(text, "utf-8")
        elif not text.startswith("make "):
            program = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run(
                [*program, text], cwd=tmp_path, env=installed_environment, capture_output=True
            )
            assert done.returncode == 0, f"{text}\n{done.stderr.decode()}"
            for name in re.findall(r"(?:-o|--plot) (\S+)", text):
                assert (tmp_path / name).exists(), name
            ran += 1
    assert ran >= 2


@pytest.mark.slow
@pytest.mark.parametrize("name", list_examples())
def test_every_example_runs(name, command, tmp_path):
    command("example", name, "-o", ".")
    command("run", f"{name}.toml")
    with pyplume.open_result(tmp_path / "result.nc") as result:
        statistic = "peak" if result.accident else "period_mean"
        assert all(result.maximum(statistic, each).value > 0 for each in result.species)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_names_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
