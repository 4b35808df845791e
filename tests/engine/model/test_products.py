import pytest

import engine
from tests.deposits import write_project


def test_the_equivalent_grade_earns_what_both_metals_do_and_can_measure_exposure(tmp_path):
    path = write_project(
        tmp_path, [(5, 5, 5, 100, 0.5, 2)], "x,y,z,tonnes,cu,au", economics={"mining_cost": 0},
        products={
            "cu": {"column": "cu", "unit": "%", "price": 5000, "per": "t"},
            "au": {"column": "au", "unit": "g/t", "price": 40, "per": "g"},
        },
        processes={"mill": {"recovery": {"cu": 0.8, "au": 0.5}}},
        schedule={"periods": 2, "exposed_ore": {"product": "equivalent", "cutoff": 1}},
    )  # fmt: skip
    project = engine.load(path)
    assert project.equivalent.grade.tolist() == pytest.approx([1.5])
    assert project.problem.exposure.amount[:, 0].tolist() == pytest.approx([0, 1.5])
