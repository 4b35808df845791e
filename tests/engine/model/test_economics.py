import pytest

import engine
from tests.deposits import write_project


def test_djilanis_block_of_part_ore_is_worth_63160(tmp_path):
    path = write_project(
        tmp_path,
        [(1500, 750, 55, 3.25, 3200), (1520, 750, 55, -999, -999)],
        "x,y,z,au,ore",
        model={"block_size": [20, 20, 10], "density": 2.74, "ore_tonnes": "ore"},
        economics={"mining_cost": 1.5, "ore_mining_cost": 3},
        products={"au": {"column": "au", "unit": "g/t", "price": 9500, "per": "kg"}},
        processes={"mill": {"cost": 4.5, "recovery": {"au": 1}}},
    )
    project = engine.load(path)
    assert project.valuation.value.tolist() == pytest.approx([63_160, -16_440])
    assert project.warnings == ("Blocks with a blank or negative au grade count as barren: 1 of them.",)


def test_each_block_goes_to_its_best_process_and_mining_costs_more_with_depth(tmp_path):
    path = write_project(
        tmp_path,
        [(5, 5, 25, 100, 0, 0), (5, 5, 15, 100, 0.2, 0), (5, 5, 5, 100, 1, 1)],
        "x,y,z,tonnes,cu,au",
        economics={"mining_cost": 1, "mining_cost_per_depth": 0.1},
        products={
            "cu": {"column": "cu", "unit": "%", "price": 5500, "selling_cost": 500, "per": "t"},
            "au": {"column": "au", "unit": "ppm", "price": 50, "per": "g"},
        },
        processes={
            "mill": {"cost": 10, "recovery": {"cu": 0.9, "au": 0.5}},
            "leach": {"cost": 2, "recovery": {"cu": 0.5}},
        },
    )
    valuation = engine.load(path).valuation
    assert [valuation.destinations[best] for best in valuation.best] == ["waste", "leach", "mill"]
    assert valuation.value.tolist() == pytest.approx([-150, -250 - 200 + 500, -350 - 1000 + 4500 + 2500])


@pytest.mark.parametrize(
    ("unit", "grade"), [("%", 0.0002), ("ppm", 2), ("g/t", 2), ("oz/t", 0.0643015), ("oz/st", 0.0583333)]
)
@pytest.mark.parametrize(("per", "price"), [("g", 60), ("kg", 6e4), ("t", 6e7), ("oz", 1866.2086), ("lb", 27215.54)])
def test_two_grams_a_tonne_are_worth_the_same_in_any_units(tmp_path, unit, grade, per, price):
    path = write_project(
        tmp_path,
        [(5, 5, 5, 1000, grade)],
        "x,y,z,tonnes,au",
        economics={"mining_cost": 0},
        products={"au": {"column": "au", "unit": unit, "price": price, "per": per}},
        processes={"mill": {"recovery": {"au": 1}}},
    )
    assert engine.load(path).valuation.value[0] == pytest.approx(120_000, rel=1e-5)


def test_a_hugely_negative_ready_made_value_forbids_a_destination(tmp_path):
    path = write_project(
        tmp_path,
        [(5, 5, 5, 1, -1, -5.4e19), (15, 5, 5, 1, -1, 3)],
        "x,y,z,tonnes,dump,feed",
        economics={"waste_value": "dump"},
        processes={"mill": {"value": "feed"}},
    )
    assert engine.load(path).valuation.values.tolist() == [[-1, -1], [float("-inf"), 3]]
