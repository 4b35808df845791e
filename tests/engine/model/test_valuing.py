"""Values by column, category and curve, against hand arithmetic."""

import re

import numpy as np
import pytest

import engine
from engine import InputError
from engine.prices import FACTORS, price_pits
from engine.results.tables import pit_row
from tests.deposits import graded
from tests.study_blocks import COPPER, FEED, NET_PRICE, OPENING, VALUES, study_blocks, with_pile

NAN = float("nan")
CENT = {"abs": 0.005}


def mill(**keys):
    return {"processes": {"mill": keys}}


def recovery(given):
    return mill(recovery={"cu": given})


def sums(lines):
    return sum(line.amounts for line in lines)


def test_the_blocks_have_their_checked_values_and_feed():
    valuation = study_blocks().valuation
    assert valuation.value == pytest.approx(VALUES, **CENT)
    assert valuation.values[1, 0] == -np.inf
    assert valuation.feed[1] == pytest.approx(FEED)
    assert valuation.ore_fed[1] == pytest.approx([0, 9700, 11_640, 11_640])
    assert valuation.ore_tonnes.tolist() == [0, 10_000, 12_000, 12_000]


def test_with_no_new_key_a_value_is_the_same_to_the_last_bit(tmp_path):
    project = graded(tmp_path, 1, economics={"ore_mining_cost": 3.3, "mining_cost_per_depth": 0.013})
    model = project.model
    waste = -model.tonnes * (3 + 0.013 * (40 - model.grid.centres(model.cells)[:, 2]))
    revenue = model.tonnes * (model.table.numbers("cu") * (0.01 * 0.9 * 4000))
    assert project.valuation.values.tolist() == [list(waste), list(waste + revenue - model.tonnes * (9 + (3.3 - 3)))]


@pytest.mark.parametrize(
    "path",
    [
        *(f"economics.{key}" for key in ("mining_cost", "ore_mining_cost", "mining_cost_per_depth")),
        *("economics.dilution", "economics.ore_loss", "processes.mill.cost", "processes.mill.recovery.cu"),
        *(f"products.cu.{key}" for key in ("selling_cost", "payable", "royalty")),
        "stockpiles.low.rehandling_cost",
    ],
)
def test_every_form_gives_each_block_what_its_own_number_would(path):
    base = with_pile({"own": [0.2, 0.2, 0.5, 0.5], "code": [1, 1, 2, 2]})

    def worth(given):
        for name in reversed(path.split(".")):
            given = {name: given}
        valuation = base.with_settings(**given).valuation
        return np.vstack([valuation.values, valuation.piles[0].gain])

    low, high = worth(0.2), worth(0.5)
    assert not np.allclose(low[:, 1], high[:, 1])
    for form in (
        "OWN",
        {"column": "rock", "values": {"OXIDE": 0.2}, "default": 0.5},
        {"column": "code", "values": {"1.0": 0.2, "2": 0.5}},
        {"column": "z", "points": [[16, 0.5], [24, 0.2]]},
    ):
        np.testing.assert_allclose(worth(form), np.hstack([low[:, :2], high[:, 2:]]))


def test_classes_match_in_any_case_and_as_codes():
    spelt = study_blocks({"class": [None, "MEASURED", "indicated ", "Indicated"]})
    coded = study_blocks({"class": [3, 1, 2, 2]}, economics={"ore_classes": [1, "2"]})
    assert spelt.valuation.value == pytest.approx(VALUES, **CENT)
    assert coded.valuation.value == pytest.approx(VALUES, **CENT)


def test_a_block_with_no_grade_may_be_blank_and_is_then_waste():
    columns = {"cu": [0.9, NAN, 0.8, 2.0], "cost": [-99, NAN, 13, 13], "share": [NAN, NAN, 0.83, 0.9]}
    project = study_blocks(columns, **mill(cost="cost", recovery={"cu": "share"}))
    assert project.valuation.values[1] == pytest.approx([-np.inf, -np.inf, *VALUES[2:]], **CENT)


CURVE = {"column": "cu", "points": [[0.5, 0.8], [1.5, 0.9]]}
BY_ROCK = {"column": "rock", "values": {"oxide": 0.8, "fresh": 0.9}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            recovery(88),
            "processes.mill.recovery.cu is 88: it must be less than or equal to 1. For 88%, write: cu = 0.88",
        ),
        (recovery(BY_ROCK | {"values": {"oxide": 88}}), "recovery.cu], the value for 'oxide' is 88 … write 0.88."),
        (recovery(BY_ROCK | {"default": 88}), "recovery.cu], the default is 88 … write 0.88."),
        (recovery(CURVE | {"points": [[0, 0.5], [1, 88]]}), "recovery.cu], the value at 1 is 88 … write 0.88."),
        (recovery("percent"), "recovery.cu must be from 0 to 1 … holds 88 … 3 blocks … divide it by 100"),
        (recovery(CURVE | {"points": [[1.5, 0.9], [0.5, 0.8]]}), "recovery.cu] … 0.5 comes after 1.5. List them from"),
        (recovery(CURVE | {"points": [[1, 0.9]]}), "recovery.cu], points must list two or more pairs"),
        (recovery(CURVE | {"default": 0.5}), "takes no default"),
        (recovery(CURVE | BY_ROCK), "give either values"),
        (mill(recovery=CURVE), "processes.mill.recovery], name the product first"),
        (mill(cost={"column": "rock", "values": {"oxide": 9}}), "cost has no value for 'fresh' (2 blocks) … default"),
        (mill(cost={"column": "rock", "values": {"oxide": 9, "Oxide": 8}}), "are the same category"),
        (mill(cost={"column": "rock", "value": {"oxide": 9}}), "Did you mean 'values'?"),
        (mill(cost={"column": "rok", "values": {"oxide": 9}}), "mill.cost names column 'rok' … Did you mean 'rock'?"),
        (mill(cost="rock"), "processes.mill.cost needs numbers … values = {"),
        (mill(cost="gappy"), "processes.mill.cost reads column 'gappy', which is blank in 1 block (the table, row 3)"),
        (mill(cost={"column": "gappy", "values": {"1": 9}}), "blank in 1 block … Give it a default"),
        (mill(cost={"column": "gappy", "points": [[0, 1], [1, 2]]}), "blank in 1 block"),
        (mill(cost="cu * 2"), "processes.mill.cost names column 'cu * 2'"),
        (mill(cost="1,500"), "For '1,500', write: cost = 1500"),
        ({"economics": {"dilution": 5}}, "For 5%, write: dilution = 0.05"),
        ({"economics": {"ore_classes": ["Mesured"]}}, "economics.ore_classes names 'Mesured' … mean 'Measured'?"),
        ({"economics": {"fixed_cost": [1, 2]}}, "economics.fixed_cost lists 2 numbers, but there are 4 periods"),
        ({"model": {"resource_class": None}}, "economics.ore_classes needs … model.resource_class"),
        ({"model": {"resource_class": "klass"}}, "model.resource_class names column 'klass' … mean 'class'?"),
        ({"finance": {"capital": [1] * 6}}, "finance.capital lists 6 sums … room for 5. Shorten the list"),
        ({"stockpiles": {"low": {"process": "mil"}}}, "stockpiles.low.process … 'mil'. Did you mean 'mill'?"),
        ({"stockpiles": {"low": {"capacity": 5}}}, "'stockpiles.low.process' is required … process = \"mill\""),
        ({"stockpiles": {"low": {"process": "mill", "min_grade": 0.2}}}, "by product: min_grade = { cu = 0.2 }"),
        ({"finance": {"capital": 900}}, "finance.capital … square brackets: capital = [900]"),
        (
            {"stockpiles": {"low": {"process": "mill", "capacity": 5, "opening": {"tonnes": 9}}}} | mill(capacity=3),
            "stockpiles.low.opening.tonnes is 9, but mill takes only 3 … Raise stockpiles.low.capacity",
        ),
        ({"stockpiles": {"Mill": {"process": "mill"}}}, "stockpiles.Mill has the name of another destination. Rename"),
        (
            {"stockpiles": {"low": {"process": "mill"}}, "economics": {"value": "cu"}},
            "stockpiles.low … economics.value",
        ),
    ],
)
def test_a_mistake_names_its_key_and_its_cure(changes, message):
    with pytest.raises(InputError, match=".*".join(map(re.escape, message.split(" … ")))):
        study_blocks({"percent": [88] * 4, "gappy": [1, 1, NAN, 1]}, **changes).check()


def test_a_percentage_may_be_typed_inside_a_table_or_a_curve():
    typed = study_blocks(**recovery({"column": "cu", "points": [[0.5, "80%"], [1.5, "90%"]]}))
    assert typed.settings == study_blocks().settings


def test_a_change_replaces_a_whole_form_and_is_merged_into_part_of_one():
    project = study_blocks(**mill(cost={"values": {"oxide": 10}}))
    assert project.settings.processes["mill"].cost.values == {"oxide": 10, "fresh": 13}
    assert project.with_settings(**mill(cost=CURVE)).settings.processes["mill"].cost.points == ((0.5, 0.8), (1.5, 0.9))


def test_a_pile_pays_for_mining_now_and_gains_the_rest_later():
    project = with_pile(max_grade={"cu": 1.2}, opening=OPENING).with_settings(economics={"ore_mining_cost": 3})
    (pile,) = project.problem.stockpiles
    assert project.valuation.values[2] == pytest.approx([-np.inf, -30_000, -36_000, -np.inf])
    gains = [0, VALUES[1] + 20_000 - 0.8 * FEED[1], VALUES[2] + 31_200 - 0.8 * FEED[2], 0]
    assert pile.gain == pytest.approx(gains, **CENT)
    assert (pile.opening_feed, pile.opening_gain) == pytest.approx((1000, 10 * 0.85 * NET_PRICE - 9000 - 800))


@pytest.mark.parametrize(
    ("opening", "message"),
    [
        ({"columns": {}}, "processes.mill.cost reads column 'rock'.* Add it to stockpiles.low.opening.columns"),
        ({"grades": {}}, "needs the cu grade.* Add it to stockpiles.low.opening.grades"),
        ({"columns": {"rock": "oxyde"}}, "no value for 'oxyde', which stockpiles.low.opening.columns.*'oxide'"),
        ({"columns": {"rok": "oxide"}}, "stockpiles.low.opening.columns names column 'rok'"),
    ],
)
def test_opening_stock_is_told_what_it_lacks(opening, message):
    with pytest.raises(InputError, match=message):
        with_pile(opening=OPENING | opening).check()


def test_a_pile_that_takes_no_block_is_warned_of():
    assert any("No block may go to stockpile low" in each for each in with_pile(min_grade={"cu": 20}).warnings)
    assert not any("stockpile" in each for each in with_pile().warnings)


def test_a_misspelt_category_that_the_default_would_hide_is_warned_of():
    usual = study_blocks().warnings
    misspelt = study_blocks(**recovery({"column": "rock", "values": {"oxyde": 0.8}, "default": 0.9}))
    (warning,) = set(misspelt.warnings) - set(usual)
    assert warning.startswith("processes.mill.recovery.cu gives a value for 'oxyde', which no block has")
    assert warning.endswith("Did you mean 'oxide'?")
    assert study_blocks(**recovery(BY_ROCK | {"default": 0.9})).warnings == usual


def test_a_value_is_itemised_as_by_hand():
    itemiser = study_blocks().itemiser
    lines = {line.title: line.amounts[0] for line in itemiser.mined(np.array([1]), np.array([1]))}
    by_hand = {
        "Revenue, cu": 911_412,
        "Not payable, cu": -36_456.48,
        "Selling cost, cu": -58_330.37,
        "Royalty, cu": -32_665.01,
        "Processing": -91_665,
        "Mining": -20_000,
    }
    assert lines == pytest.approx(by_hand, **CENT)
    terms = {term.title: term.number for term in itemiser.terms(1, 1)}
    assert (terms["Feed"], terms["Recovery, cu"], terms["Recovered, cu"]) == pytest.approx((10_185, 87, 101.268))


@pytest.mark.parametrize("factors", [{}, {"price": 1.3, "cost": 0.7}])
@pytest.mark.parametrize(
    "changes",
    [
        {"economics": {"ore_mining_cost": 3, "mining_cost_per_depth": 0.01}},
        {"economics": {"mining_cost": None, "waste_value": "dumped"}},
        {"processes": {"leach": {"value": "leached"}}},
        {"processes": {"leach": {"value": "leached"}}, "stockpiles": {"low": {"process": "leach"}}},
    ],
)
def test_the_lines_sum_to_the_value_everywhere(changes, factors):
    opening = OPENING | {"columns": {"rock": "oxide", "leached": 5000}}
    columns = {"dumped": [-2e4, -2e4, -3e4, -3e4], "leached": [1e5, 2e5, -5e4, 4e5]}
    project = with_pile(columns, opening=opening, min_grade={"cu": 1}).with_settings(**changes).scaled(**factors)
    itemiser, (pile,) = project.itemiser, project.problem.stockpiles
    destinations, blocks = np.nonzero(np.isfinite(project.valuation.values))
    assert sums(itemiser.mined(blocks, destinations)) == pytest.approx(project.valuation.values[destinations, blocks])
    assert sums(itemiser.reclaimed("low", np.arange(4))) == pytest.approx(pile.gain)
    assert sums(itemiser.opening("low")) == pytest.approx([pile.opening_gain])


def test_the_equivalent_grade_follows_each_blocks_recoveries():
    zinc = COPPER | {"column": "zn", "price": 3000, "selling_cost": 0}
    project = study_blocks({"zn": [2.0] * 4}, products={"zn": zinc}, **mill(recovery={"zn": BY_ROCK}))
    by_hand = [1.2 + 2 * 0.8 * 3000 / (0.87 * NET_PRICE), 0.8 + 2 * 0.9 * 3000 / (0.83 * NET_PRICE)]
    assert project.equivalent.grade[1:3] == pytest.approx(by_hand)


@pytest.mark.parametrize("family", ["price", "grade", "strip-ratio", "equal-grade"])
def test_no_shell_goes_down_for_a_class_that_may_not_be_processed(family):
    classes = {"class": ["Inferred", "Measured", "Indicated", "Inferred"]}
    plan = engine.plan(with_pile(classes).with_settings(shells={"method": family}), "shells")
    assert (plan.shells.label > 0).tolist() == [True, True, True, False]
    assert plan.summary()["pit"]["value"] == pytest.approx(sum(VALUES[:3]), abs=0.02)


def test_the_price_slider_agrees_with_a_project_at_that_price():
    project = with_pile(opening=OPENING).with_settings(
        economics={"dilution": {"column": "z", "points": [[0, 0.3], [40, 0]]}}
    )
    *_, pits = price_pits(project)
    sizes = set()
    for step in range(1, 101, 3):
        priced = project.scaled(price=FACTORS[step - 1])
        row = pit_row(priced, priced.precedence.solver().solve(priced.valuation.value))
        assert all(row[key] == figure for key, figure in pits.row(step).items())
        sizes.add(row["blocks"])
    assert sizes == {0, 4}
