import itertools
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


KERNELS = "\n".join(
    f"@{decorator}\ndef {decorator}_{number}(x):\n    return x + 0x1122334455667788\n"
    for decorator in ("kernel", "bare_kernel")
    for number in range(8)
)
RUN_KERNELS = """
from engine.kernels import bare_kernel, kernel
{}
kernels = [each for name, each in list(globals().items()) if name[-1].isdigit()]
print(all(each(1) == 0x1122334455667789 for each in kernels), sum(len(each.stats.cache_hits) for each in kernels))
"""


def test_a_damaged_cache_file_is_compiled_again_and_mended(tmp_path):
    """Each kernel has one of its two files damaged in one way. One flip is in the machine code, and unpickles well."""
    (tmp_path / "sums.py").write_text(RUN_KERNELS.format(KERNELS))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    constant = (0x1122334455667788).to_bytes(8, "little")
    damages = [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[::-1],
        lambda data: data.replace(constant, bytes(8)).replace(b".nbc", b".nbi"),
    ]

    def run():
        done = subprocess.run([sys.executable, tmp_path / "sums.py"], env=environment, capture_output=True, text=True)
        return done.stdout.strip() or done.stderr

    assert run() == "True 0"
    for number, (suffix, damage) in enumerate(itertools.product(("nbi", "nbc"), damages)):
        files = list(tmp_path.glob(f"cache/*/*kernel_{number}-*.{suffix}"))
        assert len(files) == 2
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
    assert run() == "True 0"
    assert run() == "True 16"
