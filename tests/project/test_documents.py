"""The Python blocks of the manual run, and so do the examples."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"^```text\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!http)([^)#]*)#?([^)]*)\)")
PAGES = {page: page.read_text("utf-8") for page in (*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md")))}


def name(page):
    return page.name


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if BLOCK.search(text)], ids=name)
def test_the_blocks_of_a_page_run_in_order_and_print_what_it_shows(page, run_python):
    printed = run_python("-c", "\n".join(BLOCK.findall(PAGES[page]))).split()
    for shown in OUTPUT.findall(PAGES[page]) if page.name in ("tutorial.md", "gains.md") else ():
        assert " ".join(shown.split()) in " ".join(printed)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.fixture
def example(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["main"]()


def test_telecom_expands_the_links_out_of_the_centre(example):
    result = example("telecom")
    assert result.solution.verify()
    assert result.flow["Centre", "Alder"] + result.flow["Centre", "Birch"] == pytest.approx(620)


def test_power_distribution_sheds_no_load(example):
    result = example("power_distribution")
    assert result.solution.verify()
    assert result.flow["source", "North"] + result.flow["source", "South"] == pytest.approx(26)
    assert Path("power_distribution.png").stat().st_size


def test_hydrothermal_prices_make_up_for_what_is_lost(example):
    result = example("hydrothermal")
    flow, price = result.flow, result.price
    assert result.solution.verify()
    between = [week for week in range(52) if 1e-6 < flow["stored", week] < 700 - 1e-6]
    charging = [week for week in range(52) if flow["battery", week] > 1e-6]
    assert len(between) > 26 and charging
    for week in between:  # the lake is worth as much after evaporation as before
        assert result.arrival["stored", week] < flow["stored", week]
        worth = price["lake", week] * flow["stored", week]
        assert price["lake", week + 1] * result.arrival["stored", week] == pytest.approx(worth)
    for week in charging:
        assert 0.85 * price["city", week, "day"] >= price["city", week, "night"] - 1e-6
    lines = [name for name in flow if name[0] == "line"]
    assert not any(flow[line] > 1e-6 and flow[line, "backward"] > 1e-6 for line in lines)
    assert sum(result.arrival[line] for line in lines) == pytest.approx(0.96 * sum(flow[line] for line in lines))


def test_phase_unwrapping_recovers_the_surface(example):
    truth, surface = example("phase_unwrapping")
    error = surface - truth
    assert np.mean(np.abs(error - np.median(error)) < 1e-6) > 0.995
