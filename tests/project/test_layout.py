"""The rules of the code's layout that no linter knows."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
C_FILES = sorted(ROOT.glob("csrc/*/*.[ch]"))
CYTHON_FILES = sorted(path for path in ROOT.glob("pwlnet/**/*") if path.suffix in (".pyx", ".pxd"))
ASSIGNMENT = re.compile(r" [-+*/|&^]?= ")


def includes(path):
    return [name for name in re.findall(r'#include "(.*)"', path.read_text("utf-8")) if "/" in name]


def outside_brackets(text):
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", text)) != text:
        text = shorter
    return text


def test_includes_run_down_the_layers_of_the_manual():
    table = (ROOT / "docs/internals/layout.md").read_text("utf-8").partition("| In `csrc/`")[2]
    layers = re.findall(r"^\| `(\w+)/`", table, re.MULTILINE)
    assert sorted(layers) == sorted(path.name for path in (ROOT / "csrc").iterdir())
    for path in C_FILES:
        for name in includes(path):
            assert layers.index(name.partition("/")[0]) >= layers.index(path.parent.name), f"{path} includes {name}"


def test_no_c_modules_include_each_other():
    uses = {}
    for path in C_FILES:
        module = f"{path.parent.name}/{path.stem}"
        uses.setdefault(module, set()).update({name.removesuffix(".h") for name in includes(path)} - {module})
    assert set(TopologicalSorter(uses).static_order()) == set(uses)


@pytest.mark.parametrize("paths", [C_FILES, CYTHON_FILES], ids=["C", "Cython"])
def test_a_line_has_one_assignment(paths):
    for path in paths:
        code = re.sub(r'/\*.*?\*/|""".*?"""|# [^\n]*|enum \{.*?\}', "", path.read_text("utf-8"), flags=re.DOTALL)
        for line in outside_brackets(code).splitlines():
            line = re.sub(r"\{.*?(\}|$)", "", line)  # initialisers
            is_tuple = path.suffix not in (".c", ".h") and re.search(r",.* = .*,", line)
            assert len(ASSIGNMENT.findall(line)) <= 1 and not is_tuple, f"{path.name}: {line}"
