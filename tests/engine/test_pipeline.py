import threading
from dataclasses import replace

import numpy as np

import engine
from engine.pipeline import still_valid
from engine.pits.pushbacks import Pushbacks
from tests.deposits import without_widths

BY_PUSHBACKS = {"method": "pushbacks"}


def test_events_come_in_order_and_each_period_is_announced():
    events = [
        e
        for e in engine.stream(without_widths("gold", schedule=BY_PUSHBACKS))
        if not isinstance(e, engine.Progress | engine.Improved)
    ]
    names = [event.stage if isinstance(event, engine.StageDone) else event.period for event in events]
    assert names == ["pit", "shells", "pushbacks", *range(1, 13), "schedule"]
    assert events[0].plan.shells is None and events[3].plan.checked.feasible


def test_a_cancelled_run_ends_early_and_can_be_taken_up_again():
    cancel, done = threading.Event(), []
    for event in engine.stream(without_widths("gold"), cancel=cancel):
        if isinstance(event, engine.Progress) and event.stage == "shells" and event.fraction > 0.3:
            cancel.set()
        if isinstance(event, engine.StageDone):
            done.append(event)
    assert [event.stage for event in done] == ["pit"]
    resumed = engine.plan(done[0].plan, "pushbacks")
    assert resumed.pit is done[0].plan.pit and len(resumed.pushbacks) == 4


def test_pushbacks_that_a_method_shaped_last_no_longer_than_its_schedule():
    done = engine.plan(without_widths("gold", schedule=BY_PUSHBACKS))
    shaped = replace(done, pushbacks=Pushbacks(np.minimum(done.pushbacks.label, 2), (), source="optimised"))
    assert still_valid(shaped, done.project).pushbacks is shaped.pushbacks
    reseeded = done.project.with_settings(schedule={"seed": 1})
    assert still_valid(done, reseeded).pushbacks is done.pushbacks
    assert still_valid(shaped, reseeded).pushbacks is None and still_valid(shaped, reseeded).shells is done.shells
    assert engine.plan(replace(shaped, schedule=None), "pushbacks").pushbacks.boundaries == done.pushbacks.boundaries
