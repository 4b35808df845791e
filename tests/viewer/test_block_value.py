from dataclasses import replace

import numpy as np

from tests.viewer.piled import PILE, piled
from tests.viewer.quarry import quarry
from viewer.block_value import account_of


def test_a_block_that_is_processed_has_every_line_and_the_terms_behind_them():
    value, terms = account_of(piled(), 0)
    assert value.heading == "Value at mill, in period 1"
    assert value.facts == [
        ["Revenue, cu", "$144,000"],
        ["Not payable, cu", "−$14,400"],
        ["Selling cost, cu", "−$12,960"],
        ["Royalty, cu", "−$11,664"],
        ["Processing", "−$11,250"],
        ["Mining", "−$2,000"],
        ["Total", "$91,726"],
    ]
    expected = {"Mined": "1,000 t", "Feed": "1,125 t", "Recovery, cu": "80.0%", "Processing cost": "$10.00/t"}
    assert expected.items() <= dict(terms.facts).items()


def test_a_piled_block_has_what_is_paid_now_apart_from_what_it_earns_later():
    paid, earned, _ = account_of(piled(), 1)
    assert paid.heading == f"Paid in period 1, to put it on stockpile {PILE}"
    assert paid.facts == [["Mining", "−$2,000"], ["Total", "−$2,000"]]
    assert earned.heading == "Earned when it is reclaimed to mill"
    assert earned.facts[-2:] == [["Rehandling", "−$1,125"], ["Total", "$13,869"]]
    assert "75% of this block is reclaimed over periods 2 to 3. The rest earns nothing." in earned.note


def test_the_note_on_a_piled_block_follows_the_reclaim():
    plan = piled()

    def note(*reclaimed):
        schedule = replace(plan.schedule, reclaimed=np.array([reclaimed], float))
        return account_of(replace(plan, schedule=schedule), 1)[1].note

    assert note(0, 0, 2000, 0).endswith("all of this block is reclaimed in period 3.")
    assert note(875, 0, 0, 0) == "The schedule never reclaims it, so it earns none of this."


def test_waste_says_why_it_is_not_processed():
    inferred, poor = (account_of(piled(), block)[0] for block in (2, 4))
    assert inferred.heading == "Value as waste, in period 1"
    assert (
        inferred.note == "Its class is Inferred, so it may not be processed. The ore classes are Measured, Indicated."
    )
    assert poor.note == "At mill it would be worth −$8,001."


def test_with_no_schedule_a_block_is_valued_at_its_best_destination():
    value = account_of(replace(piled(), schedule=None), 1)[0]
    assert (value.heading, value.facts[-1]) == ("Value at mill, if it is mined", ["Total", "$12,994"])


def test_a_ready_made_value_has_no_lines():
    assert account_of(quarry(), 0) == []
