import contextlib
import random
import struct
import tempfile
import zipfile

import pytest

import engine
from engine import InputError
from tests.deposits import graded
from viewer.server.uploads import Uploads

BATCH = "0123abcd"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    home = tmp_path_factory.mktemp("saved")
    engine.save(engine.plan(graded(home, 3, schedule={"method": "pushbacks"})), home / "out")
    return home / "out"


@pytest.fixture
def path(tmp_path):
    (tmp_path / BATCH).mkdir()
    return tmp_path / BATCH / "gold result.zip"


def zipped(saved, path, prefixes=("",), more=(), method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for prefix in prefixes:
            for file in sorted(saved.iterdir()):
                archive.writestr(prefix + file.name, file.read_bytes())
        for name in more:
            archive.writestr(name, "text")
    return path


def ways_to_open(cli, saved, path):
    """The error of each way in."""
    for arguments in (["info"], ["view", "--no-browser"], ["export", path.parent.parent / "a.csv"], ["pit"]):
        result = cli(arguments[0], path, *arguments[1:])
        assert result.exit_code == 2
        yield result.stderr
    yield cli("verify", saved, path).stderr
    for opener in (engine.open_result, lambda path: Uploads(path.parent.parent).open(BATCH)):
        with pytest.raises(InputError) as error:
            opener(path)
        yield str(error.value)


@pytest.mark.parametrize("prefix", ["", "out/", "mine\\out\\"])
def test_a_zip_opens_as_its_folder_does(saved, path, tmp_path, monkeypatch, prefix):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    zipped(saved, path, [prefix], ["__MACOSX/out/plan.json", "notes.txt"])
    plan = engine.open_result(saved)
    assert engine.open_result(path).summary() == plan.summary()
    assert Uploads(tmp_path).open(BATCH).summary() == plan.summary()
    assert engine.verify(plan.project, path).npv == engine.verify(plan.project, saved).npv > 0
    assert not list(scratch.iterdir())


def test_every_command_takes_a_zip(cli, saved, path, tmp_path, monkeypatch):
    zipped(saved, path)
    assert cli("info", path).stdout == cli("info", saved).stdout
    assert cli("pit", path).exit_code == 0
    assert "meets every rule" in cli("verify", path, path).stdout
    cli("export", path, tmp_path / "from-zip.csv")
    cli("export", saved, tmp_path / "from-folder.csv")
    assert (tmp_path / "from-zip.csv").read_bytes() == (tmp_path / "from-folder.csv").read_bytes()
    swept = [cli("sweep", saved, "--prices", "1,2", "--schedule", each).stdout for each in (path, saved)]
    assert "NPV" in swept[0] == swept[1]
    shown = []
    monkeypatch.setattr("viewer.server.start.serve", lambda plan, pinned, **_: shown.extend([plan, pinned]))
    cli("view", path, "--compare", path)
    assert [plan.schedule.method for plan in shown] == ["pushbacks"] * 2
    assert "not a block model" in cli("init", path).stderr
    with pytest.raises(InputError, match="open_result"):
        engine.load(path)


def test_a_zip_that_is_cut_short_is_refused(cli, saved, path):
    path.write_bytes(zipped(saved, path).read_bytes()[:-200])
    assert all("gold result.zip is damaged or incomplete" in error for error in ways_to_open(cli, saved, path))


@pytest.mark.parametrize("name", ["../up.csv", "a/../../up.csv", "..\\up.csv", "/root.csv", "C:/drive.csv"])
def test_a_path_that_leads_outside_is_refused(cli, saved, path, name):
    zipped(saved, path, more=[name])
    assert all("leads outside its folder" in error for error in ways_to_open(cli, saved, path))


def test_an_absurd_size_is_refused_before_anything_is_unpacked(cli, saved, path):
    data = bytearray(zipped(saved, path).read_bytes())
    entry = data.rindex(b"PK\x01\x02", 0, data.rindex(b"plan.npz"))
    struct.pack_into("<I", data, entry + 24, 4_000_000_000)
    path.write_bytes(data)
    assert all("would unpack to 3,814 MB" in error for error in ways_to_open(cli, saved, path))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prefixes": (), "more": ["a.csv", "b.csv"]}, "holds no result"),
        ({"prefixes": ("a/", "b/")}, "holds 2 results, such as a and b"),
        ({"prefixes": (), "more": ["plan.json", "plan.npz"]}, r"gold result\.zip.plan\.json is damaged"),
        ({"method": zipfile.ZIP_BZIP2}, "other than the usual Deflate"),
    ],
)
def test_a_zip_without_one_readable_result_is_refused(saved, path, options, message):
    with pytest.raises(InputError, match=message):
        engine.open_result(zipped(saved, path, **options))


def test_a_garbled_zip_opens_rightly_or_is_refused(saved, path):
    whole, right, chance = zipped(saved, path).read_bytes(), engine.open_result(saved).summary(), random.Random(1)
    directory = whole.index(b"PK\x01\x02")
    for start in [0, directory] * 60:
        data = bytearray(whole)
        data[chance.randrange(start, len(data))] = chance.randrange(256)
        path.write_bytes(data)
        with contextlib.suppress(InputError):
            assert engine.open_result(path).summary() == right
