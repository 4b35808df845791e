"""Run by `.ci/installed`, against the installation that it has made."""

import os
import subprocess
from pathlib import Path

from playwright.sync_api import expect

from tests.viewer.browser.driver import Screen, Server, magenta


def test_an_installation_runs_the_default_sample_through_to_the_browser(browser, monkeypatch):
    scratch = Path(os.environ["HIGHWALL_INSTALLED"])
    monkeypatch.chdir(scratch / "elsewhere")
    monkeypatch.setenv("XDG_CACHE_HOME", str(scratch / "cache"))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    command = scratch / "env" / "bin" / "highwall"
    server = Server(command=[command])
    try:
        screen = Screen(browser, server)
        expect(screen[".hw-project"]).to_contain_text("orphyry")
        expect(screen[".hw-headline"]).to_contain_text("NPV", timeout=240_000)
        screen.button("Cancel").click()
        screen.wait_for_plan()
        for _ in range(4):
            screen.button("Step back").click()
        expect(screen[".hw-caption"]).to_contain_text("Period")
        assert magenta(screen.scene()) > 50 and screen[".hw-toolbar img"].evaluate("logo => logo.naturalWidth")
        assert not screen.errors
    finally:
        output = server.stop()
    assert "Compiling" in output and "Traceback" not in output

    def run(*arguments):
        return subprocess.run([command, *arguments], capture_output=True, text=True)

    assert run("pit", "gold", "--out", "result").returncode == 0
    assert [run("export", "result", name).returncode for name in ("pit.dxf", "report.html")] == [0, 0]
    assert 'needs the extra "gis"' in run("export", "result", "pit.tif").stderr
