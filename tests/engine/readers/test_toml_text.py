import contextlib
import tomllib
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import InputError
from engine.model.settings import validate
from engine.readers.toml_text import read_toml
from viewer.server.uploads import Uploads


def settings_of(folder, table, line):
    start = "" if table == "model" else '[model]\nfile = "m.csv"\n'
    end = '\nfile = "m.csv"' if table == "model" and not line.startswith("file") else ""
    (folder / "typed.toml").write_text(f"{start}[{table}]\n{line}{end}\n", encoding="utf-8")
    return validate(read_toml(folder / "typed.toml"))


def refusal(folder, table, line):
    with pytest.raises(InputError) as error:
        settings_of(folder, table, line)
    return str(error.value)


@pytest.mark.parametrize(
    ("table", "line", "value"),
    [
        ("schedule", 'discount_rate = "0.1"', 0.1),
        ("schedule", 'discount_rate = " 7.3 %"', 0.073),
        ("schedule", 'periods = "12"', 12),
        ("schedule", "periods = 12.0", 12),
        ("schedule", 'mining_capacity = "8M"', 8e6),
        ("schedule", 'mining_capacity = "8.2 Mt"', 8_200_000),
        ("schedule", 'mining_capacity = "60,000,000"', 6e7),
        ("schedule", 'mining_capacity = "60\xa0000\xa0000"', 6e7),
        ("schedule", 'mining_capacity = ["500k", "1e6", 7]', [5e5, 1e6, 7]),
        ("pit", 'max_tonnes = "1,234,567.5"', 1_234_567.5),
        ("slopes", 'angle = [["0", "40°"], [180, 50]]', [[0, 40], [180, 50]]),
        ("shells", 'count = "all"', "all"),
        ("model", 'z_down = "True"', True),
        ("model", 'density = "2.7"', 2.7),
        ("model", 'density = "4"', "4"),
        ("model", 'sheet = "2024"', "2024"),
        ("model", 'air = { rock = "0" }', {"rock": "0"}),
        ("model", r"file = 'C:\temp\new.csv'", r"C:\temp\new.csv"),
        ("model", r'file = "C:\\temp\\new.csv"', r"C:\temp\new.csv"),
        ("processes.mill", 'capacity = "2 million"', 2e6),
    ],
)
def test_what_is_valid_and_clear_is_accepted(tmp_path, table, line, value):
    document = settings_of(tmp_path, table, line).model_dump()
    assert reduce(dict.get, [*table.split("."), line.split()[0]], document) == value


@pytest.mark.parametrize(
    ("table", "line", "right"),
    [
        ("model", r'file = "C:\Users\me\small.csv"', 'file = "C:/Users/me/small.csv"'),
        ("model", r'file = "C:\temp\new.csv"  # mine', 'file = "C:/temp/new.csv"'),
        ("model", r'file = "\\server\blocks\#2.csv"', 'file = "//server/blocks/#2.csv"'),
        ("model", r"file = C:\My mine\small.csv", 'file = "C:/My mine/small.csv"'),
        ("model", r'exclusions = ["gis\river.shp", "b.shp"]', 'exclusions = ["gis/river.shp", "b.shp"]'),
        ("model", 'exclusions = [\n"a.shp",\n"gis\\town.shp",\n]', '"gis/town.shp",'),
        ("model", "exclusions = river.shp", 'exclusions = ["river.shp"]'),
        ("model", "file = “small.csv”", 'file = "small.csv"'),
        ("model", "file = ‘small.csv’", 'file = "small.csv"'),
        ("model", 'file = "small.csv', 'file = "small.csv"'),
        ("model", "file = small.csv", 'file = "small.csv"'),
        ("model", "density = SG", 'density = "SG"'),
        ("model", "density = 2,7", "density = 2.7"),
        ("model", "z_down = True", "z_down = true"),
        ("model", "block_size = 100,100,100", "block_size = [100, 100, 100]"),
        ("model", "block_size = [10 10 5]", "block_size = [10, 10, 5]"),
        ("model", "block_size = [12,5; 12,5; 5]", "block_size = [12.5, 12.5, 5]"),
        ("model", "block_size = [10, 10, 5", "block_size = [10, 10, 5]"),
        ("model", "air = { rock = AIR }", 'air = { rock = "AIR" }'),
        ("schedule", "discount_rate = 10%", "discount_rate = 0.1"),
        ("schedule", "discount_rate = 0,1", "discount_rate = 0.1"),
        ("schedule", "mining_capacity = 8 Mt/a", "mining_capacity = 8_000_000"),
        ("economics", "mining_cost = $2.50", "mining_cost = 2.5"),
        ("processes.mill", "recovery = 90%", "recovery = { name = 0.9 }"),
        ("schedule", "discount_rate = .1", "discount_rate = 0.1"),
        ("schedule", "discount_rate: 0.1", "discount_rate = 0.1"),
        ("schedule", "periods\xa0= 3", "periods = 3"),
        ("schedule", "mining_capacity = 60,000,000", "mining_capacity = 60_000_000"),
        ("schedule", "mining_capacity = 60.000.000", "mining_capacity = 60_000_000"),
        ("schedule", "mining_capacity = 8M", "mining_capacity = 8_000_000"),
        ("schedule", "mining_capacity = [20,000,000, 30,000,000]", "mining_capacity = [20_000_000, 30_000_000]"),
        ("schedule", "method = optimise", 'method = "optimise"'),
        ("processes.mill", "recovery = { cu = 88%, au = 0,7 }", "recovery = { cu = 0.88, au = 0.7 }"),
    ],
)
def test_a_mistyped_line_is_shown_as_it_should_be(tmp_path, table, line, right):
    assert refusal(tmp_path, table, line).endswith(f"\nWrite it as: {right}")


@pytest.mark.parametrize(
    ("table", "line", "said"),
    [
        ("pit", "max_tonnes = 1,500", "whichever you mean: max_tonnes = 1500   or   max_tonnes = 1.5"),
        ("pit", 'max_tonnes = "1,500"', "max_tonnes = 1500   or   max_tonnes = 1.5"),
        ("pit", 'max_tonnes = "60.000"', "max_tonnes = 60   or   max_tonnes = 60000"),
        pytest.param("pit", "max_tonnes = " + "[" * 2000, "nested too deep", id="deep"),
        ("schedule", "mining_capacity = 100,200,300", "100_200_300   or   mining_capacity = [100, 200, 300]"),
        ("schedule", 'mining_capacity = "100,200,300"', "A list goes in square brackets"),
        ("schedule", 'discount_rate = "0,1"', "write: discount_rate = 0.1"),
        ("schedule", "mining_capacity = [60,000]", "mining_capacity = [60_000]   or"),
        ("model", 'block_size = "10 10 5"', "block_size = [10, 10, 5]"),
        ("schedule", "discount_rate = 10", "For 10%, write: discount_rate = 0.1"),
        ("schedule", 'time_limit = "5m"', "plain number (seconds)"),
        ("schedule", 'mining_capacity = "8 MT"', "plain number (mass unit)"),
        ("schedule", "periods = 3\nperiods = 4", "given twice"),
        ("schedule", 'periods = "2.5"', "valid integer"),
        ("pushbacks", 'min_width = "30M"', "plain number (length unit)"),
        ("pushbacks", "min_width = 30 ft", "a number with no unit"),
        ("slopes", 'angle = "45%"', "plain number (degrees)"),
        ("schedule.exposed_ore", 'cutoff = "0.3%"', "plain number (grade unit)"),
        ("schedule.exposed_ore", "cutoff = 0.3%", "a number with no unit"),
    ],
)
def test_nothing_ambiguous_is_guessed(tmp_path, table, line, said):
    message = refusal(tmp_path, table, line)
    assert said in message and "Write it as" not in message


def test_megatonnes_are_not_taken_for_short_tons():
    with pytest.raises(InputError, match="plain number"):
        validate({"model": {"file": "m.csv", "mass_unit": "st"}, "pit": {"max_tonnes": "8 Mt"}})


def test_the_command_and_the_page_show_every_mistyped_line_and_take_a_clear_one(cli, tmp_path):
    (folder := tmp_path / "0123abcd").mkdir()
    (folder / "m.csv").write_text("x,y,z,v\n5,5,5,1\n15,15,15,1\n")
    (project := folder / "p.toml").write_text('[model]\nfile = "C:\\Users\\m.csv"\n[schedule]\ndiscount_rate = 10%\n')
    with pytest.raises(InputError) as error:
        Uploads(tmp_path).open("0123abcd")
    assert cli("info", project).stderr == f"Error: {error.value}\n"
    assert str(error.value).splitlines()[2:] == [
        "p.toml, line 4 is not valid TOML: discount_rate = 10%",
        "Write it as: discount_rate = 0.1",
    ]
    project.write_text('format = "1"\n[model]\nfile = "m.csv"\n[schedule]\ndiscount_rate = "10%"\n')
    for opened in (Uploads(tmp_path).open("0123abcd").project, engine.load(project)):
        assert opened.settings.schedule.discount_rate == 0.1


KEYS = ["model.density", "model.file", "model.exclusions", "model.air", "slopes.angle", "schedule.mining_capacity", "x"]


@given(st.sampled_from(KEYS), st.text("0019,,.. %Mke-\"'“[]{}=\\t#;\n_", max_size=14))
def test_any_line_is_read_or_refused_and_what_is_offered_is_valid(tmp_path_factory, key, text):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_text(f"{key} = {text}", encoding="utf-8")
    try:
        document = read_toml(path)
    except InputError as error:
        for line in str(error).splitlines():
            if line.startswith(f"Write it as: {key}"):
                assert tomllib.loads(line.removeprefix("Write it as: "))
    else:
        with contextlib.suppress(InputError):
            validate(document)
