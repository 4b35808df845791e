import re
import subprocess
import sys

import pytest

from engine.model.settings import KEYS
from engine.scheduling.methods import METHODS, Method
from viewer.cli import highwall
from viewer.cli.options import SettingOption

MODULES_AFTER_HELP = """
import sys
from viewer.cli import highwall
highwall([*sys.argv[1:], "--help"], standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""


def imported_by_help(*command):
    done = subprocess.run([sys.executable, "-c", MODULES_AFTER_HELP, *command], capture_output=True, text=True)
    assert "Usage:" in done.stdout, done.stderr
    return set(done.stderr.split())


@pytest.mark.parametrize("name", sorted(set(highwall.commands) - {"export", "samples"}))
def test_the_help_of_a_flag_is_the_description_of_its_key(cli, name):
    shown = re.sub(r"\s", "", cli(name, "--help").stdout)
    flags = [option for option in highwall.commands[name].params if isinstance(option, SettingOption)]
    assert flags
    for option in flags:
        assert re.sub(r"\s", "", option.help or KEYS[option.key].plain_description) in shown


def test_the_help_of_a_flag_gives_its_unit_and_default(cli):
    shown = " ".join(cli("pushbacks", "--help").stdout.split())
    assert "--min-width W The least room between" in shown
    assert "kept by method pushbacks or minable; any other gives a warning. [length unit; default: 0]" in shown


def test_a_registered_method_is_a_choice_of_the_flag(cli, monkeypatch):
    refused = cli("schedule", "ramazan", "--method", "toy")
    assert refused.exit_code == 2 and all(repr(name) in refused.stderr for name in METHODS)
    monkeypatch.setitem(METHODS, "toy", Method("Toy", "A toy.", "toy", keeps=()))
    assert "|toy]" in cli("schedule", "--help").stdout
    context = highwall.commands["schedule"].make_context("schedule", ["ramazan", "--method", "toy"])
    assert context.meta["changes"] == {"schedule": {"method": "toy"}}


def test_the_main_help_does_not_import_the_settings():
    assert not imported_by_help() & {"engine.model.settings", "pydantic", "numpy"}


def test_the_help_of_a_command_imports_the_settings_and_no_array_library():
    imported = imported_by_help("schedule")
    assert "engine.model.settings" in imported and not imported & {"numpy", "numba", "polars"}
