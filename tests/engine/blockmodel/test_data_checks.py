import polars as pl

import engine
from tests.deposits import boxes, orebody
from tests.terrain_and_boundaries import TABLE, load


def test_a_density_in_kilograms_and_a_word_among_grades_get_warnings():
    assert "No rock is so dense" in engine.load(orebody().with_columns(pl.col("density") * 1000)).warnings[0]
    limited = orebody().with_columns(pl.col("cu").cast(pl.String).replace("0.0", "pending"))
    assert "row 1: column 'cu' holds 'pending'" in engine.load(limited).warnings[0]


def test_a_unit_in_a_columns_name_that_is_not_the_projects_gets_a_warning():
    table = orebody().rename({"x": "Easting (ft)"})
    assert "'Easting (ft)' names a unit" in engine.load(table).warnings[0]
    assert not engine.load(table, model={"length_unit": "ft"}).warnings
    assert "'Mass (kt)' names a unit" in engine.load(orebody().rename({"density": "Mass (kt)"})).warnings[0]


def test_air_exported_as_rock_is_noticed_and_can_be_removed():
    table = TABLE.with_columns(rock=pl.when(pl.col("z") > 1225).then(pl.lit("AIR")).otherwise("rock"))
    assert "168 rows say 'AIR'" in load(table).warnings[0]
    assert len(load(table, air={"rock": "air"}, absent="waste").model) == len(TABLE) - 168


def test_coordinates_in_kilometres_get_a_warning():
    table = boxes((4, 3, 2), (10, 10, 5))
    assert "Blocks of 0.01 × 0.01 × 5 m" in engine.load(table.with_columns(pl.col("x", "y") / 1000)).warnings[0]
    assert not engine.load(table).warnings
