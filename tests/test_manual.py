"""Runs each page's commands in order, in an empty folder. Pytest runs its Python examples as doctests."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from engine.model.settings import validate
from engine.scheduling.methods import METHODS
from engine.scheduling.rules import RULES
from tests.viewer.browser.driver import Server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_commands_of_a_page_work(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "toml" and text.startswith("format"):  # A whole project file, which the tutorial calls this.
            Path("mine.toml").write_text(text, "utf-8")
        elif language == "toml":
            assert validate({"model": {"file": ""}} | tomllib.loads(text))
        # The other lines install the project, and `.ci` runs those.
        for _, *arguments in (
            shlex.split(line, comments=True) for line in text.splitlines() if line.startswith("highwall ")
        ):
            if arguments[0] == "view":
                assert "Traceback" not in Server(*arguments).stop()
            else:
                result = cli(*arguments)
                assert result.exit_code == 0, (arguments, result.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))):
        file = page.parent / target if target else page
        assert file.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_manual_lists_every_method_and_rule_and_says_which_keep_which():
    lines = (ROOT / "docs" / "methods.md").read_text("utf-8").splitlines()
    rows = {cells[0].lower(): cells for cells in (line.strip("| ").split(" | ") for line in lines if line[:2] == "| ")}
    assert {f"`{name}`" for name in METHODS} <= set(rows)
    for rule in RULES:
        keepers = [f"`{name}`" for name, method in METHODS.items() if rule.kind in method.keeps]
        assert rows[rule.kind][-1] == ("Every method" if len(keepers) == len(METHODS) else ", ".join(keepers))


def test_the_files_that_the_architecture_names_exist():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(r"`((?:engine|viewer|tests|assets)/[\w/.]*)`", text)
    modules = [name.replace(".", "/") for name in re.findall(r"`((?:engine|viewer)\.\w+)`", text)]
    assert paths and modules
    assert [name for name in paths + modules if not (ROOT / name).exists() and not (ROOT / f"{name}.py").exists()] == []
