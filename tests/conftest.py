"""Fixtures that several test modules share."""

import os
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

import pwlnet


@pytest.fixture
def run_python(tmp_path):
    """Runs Python in an empty folder, with the NetworkX backend registered even if pwlnet is not installed."""
    paths = [str(Path(pwlnet.__file__).parent.parent)]
    if not entry_points(group="networkx.backends", name="pwlnet"):
        project = (Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8")
        entry = project.partition('"networkx.backends"]\n')[2].splitlines()[0].replace('"', "")
        record = tmp_path / "site" / "pwlnet-0.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text("Name: pwlnet\nVersion: 0\n")
        (record / "entry_points.txt").write_text(f"[networkx.backends]\n{entry}\n")
        paths.append(str(record.parent))

    def run(*arguments, **variables):
        env = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "MPLBACKEND": "agg"} | variables
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
