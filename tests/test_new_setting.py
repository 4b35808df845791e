"""A setting is added to a copy of the settings' source, by its field alone, and looked for wherever settings show."""

import json
import shutil
import subprocess
import sys

import pytest

from tests import ROOT

FIELDS = {
    "pits.py": (
        "class PitSettings(Section):\n",
        """    depth: Annotated[float, Field(gt=0, le=900)] | None = setting(
        "Greatest depth", "How deep the pit may go. It is a toy.", Box("Pit", hint="any"), unit=LENGTH, example=300
    )
""",
    ),
    "model.py": (
        "class ModelSettings(Section):\n",
        """    hardness: Column | None = setting("Hardness", "A column of rock hardness.", Box("Rock"))
""",
    ),
}

LOOK = """
import json, sys
from dataclasses import asdict
from pathlib import Path

import engine.model

engine.model.__path__.insert(0, sys.argv[1])

from click.testing import CliRunner

from docs import key_tables
from viewer import forms
from viewer.cli import highwall, options
from viewer.importing import Import

options.setting("--depth", "pit.depth", type=float)(highwall.commands["init"])  # The one line that a flag takes.


def init(*arguments):
    return CliRunner().invoke(highwall, ["init", *arguments]).output


folder = Path(sys.argv[1])
model = folder / "model.csv"
init(str(model), "--out", str(folder / "offered.toml"))
init(str(model), "--out", str(folder / "set.toml"), "--depth", "250")
project = engine.load(model, model={"length_unit": "ft"})
field = forms.form(project)["Pit"][-1]
step = Import.of_files([model]).tried().corrected(("model", "hardness"), "mpa").tried()
found = {
    "field": asdict(field),
    "typed": forms.edited(project, field.changes(project, "120")).settings.pit.depth,
    "import": [step.form()["Rock"][-1].label, step.project.settings.model.hardness],
    "help": init("--help"),
    "refusal": init(str(model), "--depth", "901"),
    "pages": {page.name: text for page, text in key_tables.fresh_pages().items()},
    "offered": (folder / "offered.toml").read_text("utf-8"),
    "set": (folder / "set.toml").read_text("utf-8"),
}
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    shutil.copytree(ROOT / "engine" / "model" / "settings", folder / "settings")
    for name, (heading, field) in FIELDS.items():
        source = folder / "settings" / name
        source.write_text(source.read_text("utf-8").replace(heading, heading + field), "utf-8")
    (folder / "model.csv").write_text("x,y,z,value,mpa\n5,5,5,1,80\n15,5,5,-1,90\n5,15,15,2,70\n", "utf-8")
    done = subprocess.run([sys.executable, "-c", LOOK, folder], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_it_is_in_its_step_of_the_page_in_the_projects_unit(found):
    expected = {"label": "Greatest depth", "unit": "ft", "hint": "any", "wide": False}
    assert {name: found["field"][name] for name in expected} == expected
    assert found["field"]["description"] == "How deep the pit may go. It is a toy."
    assert found["typed"] == 120


def test_it_is_in_the_import_step(found):
    assert found["import"] == ["Hardness", "mpa"]


def test_it_is_in_the_reference_with_the_range_that_is_enforced(found):
    row = "| `depth` | **Greatest depth.** How deep the pit may go. It is a toy. | a number above 0 and up to 900 |"
    assert f"{row} length unit |" in found["pages"]["project-file.md"]
    assert "pit.depth is 901.0: it must be less than or equal to 900." in found["refusal"]


def test_init_offers_it_and_explains_it(found):
    assert "# [pit]\n# depth = 300  # How deep the pit may go. In m.\n" in found["offered"]
    assert "\n[pit]\ndepth = 250  # How deep the pit may go. In m.\n" in found["set"]


def test_its_flag_takes_one_line_and_is_in_the_help_and_the_manual(found):
    assert "--depth FLOAT How deep the pit may go. It is a toy. [length unit]" in " ".join(found["help"].split())
    assert "| `--depth` | `pit.depth` | `init` |" in found["pages"]["commands.md"]
