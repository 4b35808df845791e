"""Tonnes that cannot be right, and columns that would have changed them."""

import numpy as np
import polars as pl
import pytest

import engine
from tests.deposits import boxes

SMALL = boxes((6, 5, 4), (10, 10, 5)).with_columns(density=2.5)
IS_TOP = pl.col("z") > 15
COUNTED = boxes((21, 21, 6), (1, 1, 1)).with_columns(pl.all() - 0.5)
COUNTED = COUNTED.with_columns(value=pl.when(x=10, y=10, z=0).then(1000).otherwise(-1))
IN_FEET = {"length_unit": "ft", "mass_unit": "st"}


def warnings(table, **model):
    return " ".join(engine.load(table, model=model).warnings)


def tonnes(table, **model):
    project = engine.load(table, model=model)
    assert not project.warnings
    return project.model.tonnes.sum()


@pytest.mark.parametrize(
    ("name", "whole", "part"),
    [("volume", 500, 100), ("FILLVOL", 500, 100), ("TOPO", 100, 20), ("fill", 1, 0.2), ("bq7", 100, 20)],
)
def test_a_column_of_part_blocks_is_named_until_it_is_used(name, whole, part):
    table = SMALL.with_columns(pl.when(IS_TOP).then(part).otherwise(whole).alias(name))
    assert f'150,000 t in place of 120,000. If it is, set fill = "{name}"' in warnings(table)
    assert tonnes(table, fill=name) == pytest.approx(120_000)
    assert tonnes(table, fill=name, reblock=[20, 10, 10]) == pytest.approx(120_000)
    assert not engine.load(table).with_settings(model={"fill": name}).warnings


def test_a_terrain_stands_in_for_a_fill_at_the_surface_and_the_two_together_get_a_warning(tmp_path):
    (tmp_path / "ground.csv").write_text("x,y,z\n-9,-9,16\n99,-9,16\n-9,99,16\n99,99,16\n")
    table = SMALL.with_columns(TOPO=pl.when(IS_TOP).then(20).otherwise(100))
    assert tonnes(table, topography=str(tmp_path / "ground.csv")) == pytest.approx(120_000)
    assert "may take it out again" in warnings(table, topography=str(tmp_path / "ground.csv"), fill="TOPO")


def test_a_fill_that_fits_no_scale_is_refused():
    with pytest.raises(engine.InputError, match="row 1: column 'fill' holds 700; a fill runs from 0 to 1"):
        engine.load(SMALL.with_columns(fill=700), model={"fill": "fill"})


def test_columns_that_change_nothing_or_are_something_else_are_not_named():
    shares = np.random.default_rng(0).choice([100, 100, 35.5, 80], len(SMALL))
    table = SMALL.with_columns(
        volume=500, recovery=pl.Series(shares), granite_pct=pl.Series(shares), grain_size=pl.col("x") / 99, tonalite=1
    )
    assert tonnes(table) == 150_000
    weighed = SMALL.with_columns(topo=pl.when(IS_TOP).then(20).otherwise(100)).with_columns(
        tonnes=12.5 * pl.col("topo")
    )
    assert tonnes(weighed) == 120_000


@pytest.mark.parametrize(("name", "key"), [("dry_t", "tonnes"), ("SG_final", "density"), ("TF", "tonnage_factor")])
def test_a_column_that_could_weigh_an_unweighed_model_is_named(name, key):
    assert f'set {key} = "{name}"' in warnings(SMALL.rename({"density": name}))


def test_a_column_of_other_tonnes_than_were_worked_out_is_named():
    assert "It adds up to 120,000, and the blocks are taken to weigh 150,000 t" in warnings(
        SMALL.with_columns(Total_Tonnes=1000)
    )
    assert tonnes(SMALL.with_columns(Total_Tonnes=1250)) == 150_000
    assert "Column density is not used" in engine.load(SMALL, model={"density": 2}).model.assumptions[-1]


def test_a_column_of_heights_that_is_not_used_is_named():
    assert "'thickness' looks like a block's size" in warnings(
        SMALL.with_columns(thickness=pl.when(IS_TOP).then(2).otherwise(5))
    )


def test_a_tonnage_factor_is_not_taken_for_a_density_in_silence():
    table = SMALL.drop("density").with_columns(TF=12.5)
    assert "give it as tonnage_factor" in warnings(table, density="TF", **IN_FEET)
    assert "tonnage_factor" in warnings(table, density="TF")
    assert tonnes(table, tonnage_factor="TF", **IN_FEET) == tonnes(table, tonnage_factor=12.5, **IN_FEET) == 4800
    assert tonnes(table, tonnage_factor="TF", reblock=[30, 10, 10], **IN_FEET) == pytest.approx(4800)
    with pytest.raises(engine.InputError, match="tonnage_factor"):
        engine.load(table, model={"tonnage_factor": "TF", "density": 2.5})


@pytest.mark.parametrize(
    ("column", "model", "said"),
    [
        ({"tonnes": 1.25}, {}, "No rock is so light"),
        ({"tonnes": 40}, {}, "length_unit"),
        ({"tonnes": 1250}, IN_FEET, "No rock is so dense"),
        ({"density": 165}, IN_FEET, "No rock is so dense"),
        ({"density": 0.37}, {}, "A volume per tonne is a tonnage_factor"),
        ({"density": 0}, {}, "No block has any mass"),
    ],
)
def test_an_implied_density_that_no_rock_has_gets_a_warning(column, model, said):
    assert said in warnings(SMALL.drop("density").with_columns(**column), **model)


def test_the_warning_follows_a_change_of_density():
    dense = engine.load(SMALL).with_settings(model={"density": 2700})
    assert "No rock is so dense" in dense.warnings[0]
    assert not dense.with_settings(model={"density": 2.7}).warnings


def test_indices_are_not_taken_for_metres_in_silence():
    assert "3,120 t, which cannot fit in 1 m³" in warnings(COUNTED.with_columns(tonn=3120))
    assert "cannot fit in 1 m³" in warnings(COUNTED.with_columns(tonn=3120), block_size=[1, 1, 1])
    assert "set indices = true" in warnings(COUNTED.with_columns(density=2.7))
    assert "block_size" in warnings(COUNTED.with_columns(density=2.7).rename({"x": "IX", "y": "IY", "z": "IZ"}))
    assert "merged into larger ones" in warnings(COUNTED, block_size=[7, 7, 2])


def test_indices_with_a_block_size_give_the_right_pit():
    model = {"indices": True, "block_size": [50, 50, 20], **IN_FEET}
    project = engine.load(
        COUNTED.with_columns(tonn=3120), model=model, economics={"value": "value"}, slopes={"angle": 45}
    )
    pit = engine.plan(project, until="pit").summary()["pit"]
    assert (pit["value"], pit["blocks"], project.warnings) == (971, 30, ())


def test_true_unit_cubes_and_walls_that_need_no_size_stay_quiet(tmp_path):
    assert tonnes(boxes((4, 4, 4), (1, 1, 1)).with_columns(density=2)) == 128
    assert tonnes(COUNTED.with_columns(density=2), block_size=[1, 1, 1]) == 2 * len(COUNTED)
    (tmp_path / "m.prec").write_text("".join(f"{block} 0\n" for block in range(len(COUNTED))))
    assert not engine.load(COUNTED.with_columns(tonn=3120), slopes={"precedence": str(tmp_path / "m.prec")}).warnings


@pytest.mark.parametrize("name", ["TOPO_PERC", "PERC", "pct_rock", "ROCK%", "PROPORCION", "VOLFRAC"])
def test_a_fill_is_known_by_its_name_wherever_its_part_blocks_lie_and_despite_a_code(name):
    column = pl.Series(name, [-99, *[100, 50] * 59, 100])
    assert f'set fill = "{name}"' in warnings(SMALL.with_columns(column))


@pytest.mark.parametrize(("name", "air"), [("AIR_PCT", 80), ("void", 0.8), ("PCT_MINED", 80)])
def test_a_column_of_air_is_named(name, air):
    table = SMALL.with_columns(pl.when(IS_TOP).then(air).otherwise(0).alias(name))
    assert "is air or mined out, but is not used, so part blocks count as whole: 150,000 t in place of 120,000" in (
        warnings(table)
    )


@pytest.mark.parametrize(("name", "scale"), [("VOLFRAC", 1), ("VOL_PCT", 100), ("ROCK", 100), ("fill_vol", 500)])
def test_a_fill_with_no_full_block_is_read(name, scale):
    table = SMALL.with_columns(pl.Series(name, [0.9, 0.3] * 60) * scale)
    assert tonnes(table, fill=name) == pytest.approx(90_000)


@pytest.mark.parametrize(
    "name", ["volcanic", "propylitic", "backfill", "below_wt", "sandstone", "MASSIVE", "mass_recovery", "drill_density"]
)
def test_a_word_inside_another_is_no_fill_or_mass(name):
    flagged = SMALL.with_columns(pl.Series(name, [0, 1] * 60))
    assert not warnings(flagged) and not warnings(flagged.drop("density"))


def test_a_recovery_that_is_lower_at_the_surface_is_no_fill():
    assert not warnings(SMALL.with_columns(recovery=pl.when(IS_TOP).then(0.7).otherwise(1)))


@pytest.mark.parametrize(("name", "each"), [("BLOCK_MASS", 2500), ("DRY_TONNES", 100)])
def test_a_mass_of_whole_blocks_is_named_however_far_off_it_is(name, each):
    assert f'set tonnes = "{name}"' in warnings(SMALL.with_columns(pl.lit(each).alias(name)))
    assert not warnings(SMALL.with_columns(leach_tonnes=100, cu_tonnes=600, ktons=1.25))


def test_tonnes_are_held_against_rock_and_against_the_files_own_density():
    assert "up to 20 t/m³" in warnings(SMALL.drop("density").with_columns(tonnes=10_000))
    assert "gives 3 times the mass that column 'density' gives" in warnings(SMALL.with_columns(tonnes=3750))
    assert not warnings(SMALL.with_columns(tonnes=1300))
    assert "dense" not in warnings(boxes((1, 1, 4), (10, 10, 10)).with_columns(tonnes=12_000))


def test_densities_that_stand_for_no_estimate_get_a_warning():
    assert "40 blocks weigh over 7.6" in warnings(SMALL.with_columns(density=pl.Series([9.99, 2.5, 2.5] * 40)))
    graded = SMALL.with_columns(cu=0.5)
    deep = graded.with_columns(density=pl.when(pl.col("z") < 5).then(0).otherwise(2.5))
    assert "30 blocks under the ground have a grade but no mass" in warnings(deep)
    assert not warnings(graded.with_columns(density=pl.when(IS_TOP).then(0).otherwise(2.5)))


def test_indices_in_plan_with_real_heights_get_a_warning():
    assert "If x and y count blocks" in warnings(boxes((6, 5, 4), (1, 1, 5)).with_columns(density=2.5))


def test_wet_tonnes_an_estimators_weight_and_a_flag_for_a_dump_stay_quiet():
    assert not warnings(SMALL.with_columns(wmt=1400, mill_tonnes=900, weight=0.8, fill=pl.Series([1] * 4 + [0] * 116)))


def test_blocks_that_are_said_to_be_a_metre_wide_stay_quiet():
    assert "count blocks" not in warnings(boxes((6, 5, 4), (1, 1, 5)).with_columns(density=2.5, dx=1, dy=1, dz=5))
