import os
import shutil
import subprocess
import sys

import pytest

from tests import ROOT


@pytest.mark.slow
def test_the_first_run_says_that_it_compiles_and_writes_nothing_into_the_installation(tmp_path):
    """It also runs on a console whose code page has no pound sign, from a folder with an awkward name."""
    site = tmp_path / "sité packages"
    for package in ("engine", "viewer", "sample_models"):
        shutil.copytree(ROOT / package, site / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = sorted(site.rglob("*"))
    (tmp_path / "no cache").touch()  # So the user's cache folder cannot be made either.
    settings = {"XDG_CACHE_HOME": tmp_path / "no cache", "TMPDIR": tmp_path, "PYTHONPATH": site, "NUMBA_CACHE_DIR": ""}
    environment = os.environ | {key: str(value) for key, value in settings.items()} | {"PYTHONIOENCODING": "cp1251"}
    command = [sys.executable, "-B", "-m", "viewer.cli", "shells", "gold"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="cp1251") for _ in "12"
    )
    assert first.stderr.count("Compiling") == 1 and "Compiling" not in second.stderr
    assert "Ultimate pit: ?" in first.stdout == second.stdout and sorted(site.rglob("*")) == files
