"""The Python blocks of the manual run, and so do the examples."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page for page in (*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order(page, run_python):
    run_python("-c", "\n".join(BLOCK.findall(page.read_text("utf-8"))))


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


def test_water_value_changes_only_at_an_empty_or_full_lake(example):
    result = example("hydrothermal")
    changes = [w for w in range(51) if abs(result.price["lake", w] - result.price["lake", w + 1]) > 1e-6]
    assert changes
    assert {round(result.flow["stored", week], 6) for week in changes} <= {0, 700}


def test_phase_unwrapping_recovers_the_surface(example):
    truth, surface = example("phase_unwrapping")
    error = surface - truth
    assert np.mean(np.abs(error - np.median(error)) < 1e-6) > 0.995
