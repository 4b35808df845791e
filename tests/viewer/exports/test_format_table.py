"""The command, the Python calls, the downloads, the Export menu and the manual all follow the table of formats."""

import asyncio
import io
import re
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

import engine
import viewer
from engine.exports import formats
from tests import ROOT
from viewer.cli.export import export as export_command
from viewer.exports.formats import FORMATS as VIEWER_FORMATS
from viewer.exports.formats import all_formats
from viewer.panels.export_menu import menu_rows
from viewer.server.downloads import Downloads
from viewer.session import Session

RESULT = ROOT / "tests" / "fixtures" / "format-1" / "more" / "bench-by-bench"


def write_block_counts(request, path):
    path.write_text("".join(f"{pit.name}: {pit.blocks.sum()}\n" for pit in request.pits()))


def write_half_and_fail(request, path):
    path.write_text("half")
    raise OSError("The disk is full")


@pytest.fixture(scope="module")
def plan():
    return engine.open_result(RESULT)


@pytest.fixture
def toy_format(monkeypatch):
    toy = formats.Format("Toy", formats.PIT, "a count of blocks", f"{__name__}:write_block_counts")
    monkeypatch.setitem(formats.FORMATS, ".toy", toy)


def download(session, name, folder):
    """The status and the body that the download route answers with."""

    async def ask():
        app = web.Application()
        app.add_routes([Downloads(session, folder).route()])
        async with TestClient(TestServer(app)) as client:
            response = await client.get(f"/download/{name}")
            return response.status, await response.read()

    with ThreadPoolExecutor(1) as pool:  # A browser test may have left a loop running on this thread.
        return pool.submit(asyncio.run, ask()).result()


def test_a_new_format_is_written_by_the_command(toy_format, cli, plan, tmp_path):
    outcome = cli("export", RESULT, tmp_path / "pit.toy", "--period", 1)
    assert (outcome.exit_code, "Warning" in outcome.stderr) == (0, False)
    assert (tmp_path / "pit.toy").read_text() == f"period 1: {(plan.schedule.period == 1).sum()}\n"


def test_a_new_format_is_in_the_help_and_in_the_error_for_an_unknown_extension(toy_format, cli, tmp_path):
    assert re.search(r"\.toy +Toy: a count of blocks\.", cli("export", "--help").stdout)
    assert ", .toy," in cli("export", RESULT, tmp_path / "pit.doc").stderr


@pytest.mark.parametrize("package", [engine, viewer])
def test_a_new_format_is_written_from_python(toy_format, plan, tmp_path, package):
    package.export(plan, tmp_path / "pit.TOY")
    assert (tmp_path / "pit.TOY").read_text() == f"pit: {plan.pit.sum()}\n"


def test_a_new_format_is_in_the_menu_and_downloads_the_pit_on_show(toy_format, plan, tmp_path):
    session = Session(plan)
    session.show(family="pushback", step=1)
    (row,) = [row for row in menu_rows(session) if ".toy" in row.extensions]
    assert (row.title, row.name) == ("Pit on show", "pit")
    status, body = download(session, "pit.toy", tmp_path)
    assert (status, body.decode().strip()) == (200, f"pushback 1: {(plan.pushbacks.label == 1).sum()}")


def test_a_dtm_downloads_with_the_strings_that_it_names(plan, tmp_path):
    status, body = download(Session(plan), "pit.dtm", tmp_path)
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        dtm, strings = archive.namelist()
        assert (status, archive.read(dtm).split(b",")[0].decode()) == (200, strings)
        assert strings == dtm.replace(".dtm", ".str")


@pytest.mark.parametrize("name", ["pit.toy", "pit", "blocks.dxf", "section.csv", "section.html", "report.png", "a.zip"])
def test_a_name_that_is_no_download_is_not_found(plan, tmp_path, name):
    assert download(Session(plan), name, tmp_path)[0] == 404


def test_the_menu_offers_every_format_and_keeps_their_order(plan):
    rows = {row.title: row.extensions for row in menu_rows(Session(plan))}
    assert {extension for extensions in rows.values() for extension in extensions} == {*all_formats(), ".zip"}
    assert rows["Blocks"] == [".csv", ".parquet", ".vtu", ".omf"]


def test_the_menu_offers_no_pit_before_there_is_one(plan):
    names = {row.name for row in menu_rows(Session(engine.Plan(plan.project)))}
    assert "blocks" in names and not names & {"pit", "solution"}


def test_the_manual_lists_each_format_with_its_title_and_extra():
    section = (ROOT / "docs" / "exports.md").read_text("utf-8").split("\n## ")[0]
    rows = [line.replace("`", "").split("|")[1:4] for line in section.splitlines() if line.startswith("| `.")]
    assert {tuple(cell.strip() for cell in row) for row in rows} == {
        (", ".join([extension, *file_format.aliases]), file_format.title, file_format.extra or "")
        for extension, file_format in all_formats().items()
    }


@pytest.mark.parametrize("extension", VIEWER_FORMATS)
def test_the_engine_refuses_the_formats_of_the_viewer(plan, tmp_path, extension):
    with pytest.raises(engine.InputError, match=r"must end with one of \.csv, .*\.xlsx\.$"):
        engine.export(plan, tmp_path / f"out{extension}")


@pytest.mark.parametrize(
    ("name", "library", "message"),
    [
        ("pit.tif", "rasterio", 'GeoTIFF needs the extra "gis"'),
        ("pit.gpkg", "pyogrio.raw", 'GeoPackage needs the extra "gis"'),
        ("pit.mp4", "imageio_ffmpeg", 'Video needs the extra "video"'),
    ],
)
def test_a_missing_library_is_reported_as_its_extra(cli, monkeypatch, tmp_path, name, library, message):
    monkeypatch.setitem(sys.modules, library, None)
    outcome = cli("export", RESULT, tmp_path / name)
    assert (outcome.exit_code, message in outcome.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_a_writer_that_fails_leaves_the_earlier_file(monkeypatch, plan, tmp_path):
    failing = formats.Format("Toy", formats.TABLES, "nothing", f"{__name__}:write_half_and_fail")
    monkeypatch.setitem(formats.FORMATS, ".toy", failing)
    (tmp_path / "a.toy").write_text("earlier")
    with pytest.raises(engine.InputError, match="The disk is full"):
        engine.export(plan, tmp_path / "a.toy")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("arguments", "ignored"),
    [
        ("a.xlsx --shell 1", ["--shell"]),
        ("a.csv --colour cu --exaggeration 1", ["--colour", "--exaggeration"]),
        ("a.dxf --period 1 --view plan", ["--view"]),
        ("a.svg --view pits --each period", ["--each"]),
        ("a.omf --each pushback", []),
        ("a.csv", []),
    ],
)
def test_an_option_that_the_format_does_not_use_gives_a_warning(cli, tmp_path, arguments, ignored):
    name, *options = arguments.split()
    outcome = cli("export", RESULT, tmp_path / name, *options)
    assert outcome.exit_code == 0 and (tmp_path / name).exists()
    assert sorted(re.findall(r"Warning: (\S+) does not apply", outcome.stderr)) == ignored


def test_the_table_names_the_options_that_the_command_has():
    used = {option for file_format in all_formats().values() for option in file_format.options}
    assert used == {parameter.name for parameter in export_command.params} - {"result", "file"}


@pytest.mark.parametrize("arguments", ["--northing nan", "--easting inf", "--line 0 0 nan 1"])
def test_a_section_at_no_finite_place_is_refused(cli, tmp_path, arguments):
    outcome = cli("export", RESULT, tmp_path / "a.png", *arguments.split())
    assert outcome.exit_code == 2 and "misses the model" in outcome.stderr


def test_the_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "viewer.cli", "export", "--help"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    imported = {line.split("|")[-1].strip() for line in outcome.stderr.splitlines()}
    assert "viewer.exports.formats" in imported
    assert not imported & {"numpy", "polars", "vtkmodules", "matplotlib", "xlsxwriter"}
