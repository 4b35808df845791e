from pathlib import Path

import numpy as np
import polars as pl
import pytest

import engine
from engine.prices import FACTORS, OWN_STEP, PricePits, price_pits
from engine.results.tables import material_row
from tests.deposits import COPPER, orebody
from tests.realisations import TABLE, load


@pytest.mark.parametrize("priced", [True, False])
def test_the_sliders_pits_are_the_ultimate_pits_at_their_prices(priced):
    project = load(products={"cu": {"selling_cost": 900}})
    if not priced:
        project = engine.load(TABLE.with_columns(net=project.valuation.value), economics={"value": "net"})
    first, *_, last = price_pits(project)
    assert (first.label > 0).tolist() == engine.plan(project, "pit").pit.tolist()
    for step in (12, 20, 50, 73, 100):
        factor = FACTORS[step - 1]
        if priced:
            edited = project.with_settings(products={"cu": {"price": 6000 * factor}})
        else:
            value = project.valuation.value
            edited = engine.load(
                TABLE.with_columns(net=np.where(value > 0, value * factor, value)), economics={"value": "net"}
            )
        plan = engine.plan(edited, "pit")
        assert ((last.label > 0) & (last.label <= step)).tolist() == plan.pit.tolist()
        assert last.row(step)["value"] == pytest.approx(plan.pit_row["value"])


def two_processes():
    """With every setting that enters a value worked out from prices, and grades that are missing."""
    table = orebody().with_columns(
        au=pl.when(pl.col("cu") < 0.01).then(-99).otherwise(pl.col("cu") / 3), Ore=pl.col("density") * 450
    )
    return engine.load(
        table,
        model={"ore_tonnes": "ore"},
        economics={"mining_cost": 2, "ore_mining_cost": 2.5, "mining_cost_per_depth": 0.01},
        products={
            "cu": {"column": "cu", "unit": "%", "price": 6000, "selling_cost": 900, "per": "t"},
            "au": {"column": "au", "unit": "g/t", "price": 41.3, "per": "g"},
        },
        processes={
            "mill": {"cost": 9, "recovery": {"cu": 0.9, "au": 0.6}},
            "leach": {"cost": 3, "recovery": {"cu": 0.5}},
        },
    )


def blocks_that_break_even():
    """At many steps, the blocks of some grade earn exactly what it costs to process them."""
    processes = {"mill": {"cost": 10.8, "recovery": {"cu": 0.9}}}
    return engine.load(orebody().with_columns(pl.col("cu").round(2)), **COPPER | {"processes": processes})


def waste_value_column():
    table = orebody().with_columns(dump=-1300 * pl.col("density"))
    return engine.load(table, **COPPER | {"economics": {"waste_value": "dump"}})


def value_columns_by_process():
    table = orebody().with_columns(dump=-2.0, milled=50 * pl.col("cu") - 11)
    return engine.load(table, economics={"waste_value": "dump"}, processes={"mill": {"value": "milled"}})


def one_value_column():
    return engine.load(orebody().with_columns(net=50 * pl.col("cu") - 11), economics={"value": "net"})


def reblocked():
    return engine.load(orebody(), **COPPER, model={"reblock": [20, 24, 10], "padding": 1})


def minelib_instance():
    return engine.load(Path(__file__).parents[1] / "fixtures" / "format-1" / "more" / "small.cpit")


@pytest.mark.parametrize(
    "make",
    [
        two_processes,
        blocks_that_break_even,
        waste_value_column,
        value_columns_by_process,
        one_value_column,
        reblocked,
        minelib_instance,
    ],
)
def test_each_steps_figures_are_exactly_those_of_the_scaled_project(make):
    project = make()
    *_, pits = price_pits(project)
    assert pits.row(len(FACTORS))["value"] > 0
    for step, factor in enumerate(FACTORS, 1):
        inside = (pits.label > 0) & (pits.label <= step)
        assert pits.row(step) == material_row(project.scaled(price=factor), inside)


@pytest.fixture
def blocks_valued(monkeypatch):
    """How many blocks each valuation from prices has taken."""
    counts = []

    def counting(model, products, settings):
        counts.append(len(model))
        return engine.model.valuing.value_blocks(model, products, settings)

    monkeypatch.setattr("engine.project.value_blocks", counting)
    monkeypatch.setattr("engine.prices.value_blocks", counting)
    return counts


def test_the_first_pit_waits_for_no_valuation_but_the_projects_own(blocks_valued):
    project = engine.load(orebody(), **COPPER)
    first = next(price_pits(project))
    assert not first.complete and first.row(OWN_STEP)["blocks"] > 0
    assert blocks_valued == [len(project.model)]


def test_a_step_values_only_the_blocks_of_its_pit(blocks_valued):
    project = engine.load(orebody(), **COPPER)
    *_, pits = price_pits(project)
    blocks_valued.clear()
    row = pits.row(30)
    assert blocks_valued == [row["blocks"]] and 0 < row["blocks"] < len(project.model)


def test_the_work_between_the_first_pit_and_the_last_can_be_left_at_every_step():
    first, *fractions, last = price_pits(engine.load(orebody(), **COPPER))
    assert isinstance(first, PricePits) and last.complete
    assert fractions == [step / len(FACTORS) for step in range(len(FACTORS))]
