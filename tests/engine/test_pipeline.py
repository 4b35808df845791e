import threading

import engine

BY_PUSHBACKS = {"method": "pushbacks"}


def test_events_come_in_order_and_each_period_is_announced():
    events = [
        e
        for e in engine.stream(engine.load("gold", schedule=BY_PUSHBACKS))
        if not isinstance(e, engine.Progress | engine.Improved)
    ]
    names = [event.stage if isinstance(event, engine.StageDone) else event.period for event in events]
    assert names == ["pit", "shells", "pushbacks", *range(1, 13), "schedule"]
    assert events[0].plan.shells is None and events[3].plan.checked.feasible


def test_a_cancelled_run_ends_early_and_can_be_taken_up_again():
    cancel, done = threading.Event(), []
    for event in engine.stream(engine.load("gold"), cancel=cancel):
        if isinstance(event, engine.Progress) and event.stage == "shells" and event.fraction > 0.3:
            cancel.set()
        if isinstance(event, engine.StageDone):
            done.append(event)
    assert [event.stage for event in done] == ["pit"]
    resumed = engine.plan(done[0].plan, "pushbacks")
    assert resumed.pit is done[0].plan.pit and len(resumed.pushbacks) == 4
