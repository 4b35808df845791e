import pytest

import engine
from viewer.scene.layers import shown_meshes
from viewer.session import Session


def start(name="gold"):
    plan = engine.Plan(engine.load(name, schedule={"method": "pushbacks"}))
    return Session(plan), engine.stream(plan)


def finished():
    session, events = start()
    for event in events:
        session.receive(event)
    session.finish()
    return session


def test_the_model_shows_first_and_each_result_as_it_arrives():
    session, events = start()
    shown = [(session.view.family, session.view.step)]
    for event in events:
        session.receive(event)
        assert shown_meshes(session.scene, session.view)["blocks 0"].mesh.cells.size
        shown.append((session.view.family, session.view.step))
    periods = [("period", number) for number in range(1, 13)]
    assert list(dict.fromkeys(shown)) == [
        ("model", 0),
        ("pit", 1),
        ("shell", 20),
        ("pushback", 4),
        ("period", 12),
        *periods[:-1],
    ]


def test_a_user_who_has_chosen_a_step_is_not_pulled_away_from_it():
    session, events = start()
    for event in events:
        session.receive(event)
        if isinstance(event, engine.StageDone) and event.stage == "shells":
            session.show(step=5)
    assert (session.view.family, session.view.step) == ("shell", 5) and session.plan.schedule


@pytest.mark.parametrize(
    ("path", "text", "stale"),
    [
        (("products", "au", "price"), "9,000", ["pit", "shells", "pushbacks", "schedule"]),
        (("model", "density"), "2.9", ["pit", "shells", "pushbacks", "schedule"]),
        (("shells", "count"), "7", ["shells", "pushbacks", "schedule"]),
        (("pushbacks", "boundaries"), "3, 9", ["pushbacks", "schedule"]),
        (("processes", "mill", "capacity"), "0.4M", ["schedule"]),
        (("schedule", "discount_rate"), "10", []),
    ],
)
def test_an_edit_outdates_only_the_stages_that_follow_from_it(path, text, stale):
    session = finished()
    session.type_in(path, text)
    assert (session.rejected, session.stale()) == ({}, stale)


def test_a_refused_value_is_taken_once_another_field_makes_it_right():
    session = finished()
    session.type_in(("schedule", "mining_capacity"), "1M 2M")
    session.type_in(("products", "au", "price"), "1,5")
    assert [reason[:20] for _, reason in session.rejected.values()] == ["schedule.mining_capa", "'1,5' is not a numbe"]
    session.type_in(("products", "au", "price"), "1.5")
    session.type_in(("schedule", "periods"), "2")
    assert not session.rejected and session.project.settings.schedule.mining_capacity == [1e6, 2e6]


def test_a_cancelled_run_gives_way_to_the_last_good_plan():
    session = finished()
    good = session.plan
    session.type_in(("slopes", "angle"), "30")
    session.receive(next(event for event in engine.stream(session.begin()) if isinstance(event, engine.StageDone)))
    assert session.plan.schedule is None
    session.finish(cancelled=True)
    assert session.plan is good and session.stale() and session.view.family == "period"
