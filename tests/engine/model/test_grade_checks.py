import polars as pl
import pytest

import engine
from engine.model.products import guessed_unit
from tests.deposits import boxes

BLOCKS = boxes((3, 2, 2), (10, 10, 10)).with_columns(density=2.5)


def warnings(column, grade, unit, product="metal"):
    table = BLOCKS.with_columns(pl.lit(grade).alias(column))
    return " ".join(engine.load(table, products={product: {"column": column, "unit": unit}}).warnings)


@pytest.mark.parametrize(
    ("column", "grade", "unit", "said"),
    [
        ("Cu_ppm", 60, "%", "named as if in ppm, but its grades are read in %"),
        ("Au (g/t)", 0.9, "oz/st", "named as if in g/t"),
        ("cu_final_pct", 0.5, "ppm", "named as if in %"),
        ("cu", 60, "%", "averages 60%, which is richer"),
        ("gold", 1.4, "%", "richer than deposits of Au"),
        ("au", 1.4, "oz/st", "richer"),
        ("ley_cu", 0.006, "%", "reaches only 0.006%"),
        ("cu_kriged", 0.6, "ppm", "poorer"),
        ("Cu_pct", 60, "%", "richer"),
        ("cu_pct", 0.005, "%", "poorer"),
        ("au_ppm", 900, "ppm", "richer"),
        ("TCU", 60, "%", "richer"),
        ("CUTOT", 60, "%", "richer"),
        ("AUOZT", 0.03, "g/t", "named as if in oz/t"),
        ("Cu (mg/kg)", 15, "%", "named as if in ppm"),
        ("Sn kg/t", 5, "ppm", "named as if in kg/t, but its grades are read in ppm. Divide it by 10 for %"),
    ],
)
def test_a_unit_that_the_name_or_the_range_contradicts_gets_a_warning(column, grade, unit, said):
    assert said in warnings(column, grade, unit)
    assert "Check products.metal.unit" in warnings(column, grade, unit)


def test_the_products_name_tells_the_metal_if_the_columns_does_not():
    assert "richer than deposits of Cu" in warnings("attribute_3", 60, "%", product="cu")


@pytest.mark.parametrize(
    ("column", "grade", "unit"),
    [("au_ppm", 1, "g/t"), ("fe", 64, "%"), ("cu_ppm", 60, "ppm"), ("au_opt", 0.05, "oz/t"), ("grade", 60, "%")],
)
def test_a_plausible_unit_stays_quiet(column, grade, unit):
    assert not warnings(column, grade, unit)


def test_a_column_of_ore_tonnes_that_is_not_used_is_named():
    project = engine.load(BLOCKS.with_columns(au=2, ore_tonnes=900), products={"au": {"column": "au", "unit": "g/t"}})
    assert 'set ore_tonnes = "ore_tonnes"' in project.warnings[0]
    assert not project.with_settings(model={"ore_tonnes": "ore_tonnes"}).warnings


@pytest.mark.parametrize(("grade", "unit"), [(40, "cpht"), (0.4, "ct/t")])
def test_diamonds_are_counted_and_priced_in_carats(grade, unit):
    project = engine.load(
        BLOCKS.with_columns(stones=grade),
        products={"diamonds": {"column": "stones", "unit": unit, "price": 150, "per": "ct"}},
        processes={"plant": {"cost": 10, "recovery": {"diamonds": 0.9}}},
        economics={"mining_cost": 2},
    )
    summary = engine.plan(project, until="pit").summary()
    assert summary["pit"]["value"] == pytest.approx(30_000 * (0.4 * 0.9 * 150 - 12))
    assert (summary["pit"]["metal"], summary["units"]["metal"]) == (pytest.approx(12_000), "ct")


def test_a_percentile_in_a_name_is_no_unit():
    assert not warnings("AU_CAP99PCT", 1, "g/t")


def test_a_share_of_ore_that_is_not_used_is_named():
    table = BLOCKS.with_columns(pl.Series("ORE%", [100, 40, 0] * 4), au=2)
    assert (
        "share of each block that is ore"
        in engine.load(table, products={"au": {"column": "au", "unit": "g/t"}}).warnings[0]
    )


@pytest.mark.parametrize(
    ("column", "grade", "mass_unit", "unit"),
    [
        ("Mo", 60, "t", "ppm"),
        ("Mo", 0.02, "t", "%"),
        ("Zn (mg/kg)", 50, "t", "ppm"),
        ("Ag (oz/t)", 1.5, "st", "oz/st"),
        ("U3O8 (kg/t)", 0.5, "t", None),
    ],
)
def test_a_unit_is_guessed_from_the_name_and_the_range(column, grade, mass_unit, unit):
    table = engine.load(BLOCKS.with_columns(pl.lit(grade).alias(column))).model.table
    assert guessed_unit(table, column, mass_unit) == unit
