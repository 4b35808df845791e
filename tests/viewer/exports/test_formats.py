"""The exports that need the viewer, of a turned model, read back."""

from html.parser import HTMLParser

import numpy as np
import pytest
import pyvista as pv

import viewer
from tests.exported import TABLE, assert_blocks, turned_plan


@pytest.fixture(scope="module")
def plan():
    return turned_plan()


@pytest.fixture
def exported(plan, tmp_path):
    def write(name, **options):
        viewer.export(plan, tmp_path / name, **options)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["b.vtk", "b.vtu"])
def test_blocks_as_vtk(plan, exported, name):
    mesh = pv.read(exported(name))
    assert_blocks(plan, np.asarray(mesh.cell_centers().points), mesh.cell_data)
    assert mesh.volume == pytest.approx(600 * len(TABLE)) and "=cmd()" in mesh["rock"]


def test_the_report_is_whole_in_itself_and_keeps_markup_as_text(plan, exported):
    tags, words = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, given: tags.append((tag, dict(given))), words.append
    parser.feed(exported("r.html").read_text("utf-8"))
    images = [given for tag, given in tags if tag == "img"]
    assert not {"script", "link", "b"} & {tag for tag, _ in tags}
    assert all(image["src"].startswith("data:image/png") for image in images)
    assert {"Pit by pit", "Plan: mining levels (m)", "The pit surface", "The mined-out solid"} <= {
        i["alt"] for i in images
    }
    assert {plan.project.name, "Pushbacks", "Schedule", *plan.project.model.assumptions} <= set(words)
    assert f"{plan.checked.npv:,.0f}" in "".join(words)
