"""A design from the command line and the page: its plan, its pictures and its pages in the report."""

import re
from dataclasses import replace
from html import unescape
from threading import Event

import numpy as np
import pytest
from PIL import Image

import engine
import viewer
from engine.rescheduling import schedule_designs
from tests.designed import designed_plan
from tests.exported_designs import turned_design, unsound_design
from tests.viewer.exports.test_format_table import RESULT, download
from viewer.exports import report
from viewer.panels.export_menu import menu_rows
from viewer.scene import palette
from viewer.session import Session


@pytest.fixture(scope="module")
def unsound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    engine.save(unsound_design(), folder)
    return folder


def page_sizes(pdf):
    """In millimetres."""
    boxes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]", pdf)
    return [tuple(round(float(side) / 72 * 25.4) for side in box) for box in boxes]


def test_the_command_warns_of_an_unsound_design_only_when_it_writes_one(cli, unsound, tmp_path):
    for options, is_unsound in ((["--pushback", 1], False), ([], True)):
        outcome = cli("export", unsound, tmp_path / "pit.dxf", "--design", *options)
        assert (outcome.exit_code, "Warning" in outcome.stderr) == (0, is_unsound)
        assert ("UNSOUND DESIGN" in outcome.stderr) == is_unsound
        assert "DESIGN_RAMP" in (tmp_path / "pit.dxf").read_text()


def test_a_pdf_has_a_sheet_for_each_design(cli, unsound, tmp_path):
    outcome = cli("export", unsound, tmp_path / "a.pdf", "--design", "--each", "pushback", "--scale", 1000)
    assert outcome.exit_code == 0 and "does not apply" not in outcome.stderr
    assert page_sizes((tmp_path / "a.pdf").read_bytes()) == [(420, 297), (594, 420)]


def test_the_plan_as_svg_is_true_to_size_and_keeps_a_name_as_text(tmp_path):
    viewer.export(turned_design(), tmp_path / "a.svg", design=True, paper="A2")
    text = (tmp_path / "a.svg").read_text("utf-8")
    assert float(re.search(r'width="([\d.]+)pt"', text)[1]) / 72 * 25.4 == pytest.approx(594)
    assert "&lt;b&gt;$x$&lt;/b&gt;" in text and 'id="toes"' in text


def test_a_picture_in_3d_shows_the_road(tmp_path):
    viewer.export(designed_plan(), tmp_path / "a.png", design=True, view="ground", elevation=90, azimuth=0)
    scene = np.asarray(Image.open(tmp_path / "a.png").convert("RGB")).astype(int)[150:, :1500]
    is_road = np.abs(scene - palette.rgb(palette.ROAD)).max(axis=2) < 12
    assert 0.02 < is_road.mean() < 0.08


@pytest.mark.parametrize(
    ("result", "arguments", "message"),
    [
        (None, "a.vtu", "VTK holds the blocks, and cannot hold a designed pit"),
        (None, "a.png --each pushback", "A picture holds one design"),
        (None, "a.pdf --pushback 7", "There is no pushback 7"),
        (None, "a.pdf --scale 10", "At 1:10 the pit does not fit on A0"),
        (RESULT, "a.pdf", "The result has no design"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, unsound, tmp_path, result, arguments, message):
    name, *options = arguments.split()
    outcome = cli("export", result or unsound, tmp_path / name, "--design", *options)
    assert (outcome.exit_code, message in outcome.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_the_options_of_a_plan_give_a_warning_without_one(cli, tmp_path):
    outcome = cli("export", RESULT, tmp_path / "a.pdf", "--view", "pits", "--paper", "A1", "--each", "pushback")
    assert sorted(re.findall(r"Warning: (\S+) does not apply", outcome.stderr)) == ["--each", "--paper"]


def test_the_report_has_the_pages_of_the_final_design(monkeypatch, tmp_path):
    monkeypatch.setattr(report, "all_images", lambda *shown: [])  # The other views are slow, and tested elsewhere.
    viewer.export(unsound_design(), tmp_path / "a.html")
    pages = unescape((tmp_path / "a.html").read_text("utf-8").split("<h2>Design</h2>")[1].split("<h2>")[0])
    final = unsound_design().design_results[-1]
    assert "Design of the final pit: NOT SOUND" in pages and final.check.faults[0] in pages
    pictures = re.findall(r'<img alt="([^"]*)"', pages)
    assert pictures[:2] == ["The designed pit", "Design of the final pit: plan at 1:1,250"] and len(pictures) == 3
    assert all(title in pages for title in ("against its shell", "by bench", "as measured"))
    assert f"<td>{final.row['tonnes'] / 1e6:.2f} Mt</td>" in pages


def test_the_report_gives_the_npv_after_design_and_the_pushback_that_is_asked_for(monkeypatch, tmp_path):
    monkeypatch.setattr(report, "all_images", lambda *shown: [])
    monkeypatch.setattr(report, "images_of", lambda figures: [])
    plan = designed_plan()
    *_, schedule = (
        each
        for each in schedule_designs(plan.project, plan.design_results, Event(), plan.pushbacks.label)
        if not isinstance(each, float)
    )
    plan = replace(plan, design_schedule=schedule)
    viewer.export(plan, tmp_path / "a.html", design=True, pushback=1)
    pages = (tmp_path / "a.html").read_text("utf-8").split("<h2>Design</h2>")[1]
    assert f"NPV after design: ${plan.after_design.npv:,.0f}" in pages
    assert "Design of pushback 1: sound" in pages and "Design of the final pit" not in pages


def test_the_menu_offers_the_design_on_show(tmp_path):
    session = Session(unsound_design())
    rows = {row.title: row for row in menu_rows(session)}
    assert rows["Design of the final pit (not sound)"].extensions[0] == ".dxf"
    assert ".pdf" in rows["Its plan, to scale"].extensions and rows["Every design"].name == "designs"
    assert b"DESIGN_UNSOUND" in download(session, "design.dxf", tmp_path)[1]
    assert b"DESIGN_1_SURFACE" in download(session, "designs.obj", tmp_path)[1]

    session.show(family="design", step=1)
    assert "Design of pushback 1" in [row.title for row in menu_rows(session)]
    engine.export(session.plan, tmp_path / "first.dxf", design=True, pushback=1)
    for name in ("design.dxf", "pit.dxf"):
        assert download(session, name, tmp_path) == (200, (tmp_path / "first.dxf").read_bytes())
    assert page_sizes(download(session, "design.pdf", tmp_path)[1]) == [(420, 297)]
    assert download(session, "design.vtu", tmp_path)[0] == 404


def test_the_menu_offers_no_design_before_there_is_one():
    assert not [row for row in menu_rows(Session(engine.open_result(RESULT))) if "design" in row.name]
