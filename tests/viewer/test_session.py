from dataclasses import replace

import pytest

import engine
from tests.viewer.quarry import quarry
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
        ("pushback", len(session.plan.pushbacks)),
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


def searching():
    """A session that has just been given the first plan of a search which shapes pushbacks."""
    plan = quarry()
    session = Session(engine.Plan(plan.project))
    session.show(colour="value")
    session.begin()
    session.receive(engine.Improved(plan))
    return session, plan


def look(session):
    view = session.view
    return view.family, view.step, view.mode, view.colour, view.cut


def test_pushbacks_are_seen_to_take_shape_and_then_the_users_view_comes_back():
    session, plan = searching()
    assert look(session) == ("pushback", 2, "solid", "pushback", True)
    label = plan.pushbacks.label + (plan.schedule.period == 2) * 2
    schedule = replace(plan.schedule, pushback=label)
    better = replace(plan, pushbacks=replace(plan.pushbacks, label=label), schedule=schedule)
    session.receive(engine.Improved(better))
    assert look(session) == ("pushback", 3, "solid", "pushback", True)
    assert session.scene.labellings["pushback"].label is label
    session.receive(engine.StageDone("schedule", better))
    assert look(session) == ("period", 3, "ground", "value", False)


def test_a_view_chosen_during_the_search_is_left_alone():
    session, plan = searching()
    session.show(mode="surface")
    session.receive(engine.Improved(replace(plan)))
    session.finish()
    assert look(session) == ("pushback", 2, "surface", "pushback", True)


def test_a_search_that_fails_gives_the_view_back_too():
    session, _ = searching()
    session.finish("It failed.")
    assert look(session)[2:] == ("ground", "value", False)


def test_a_rival_is_pinned_as_it_improves_and_the_users_plan_and_edits_stay():
    plan = quarry()
    session = Session(plan)
    session.type_in(("schedule", "periods"), "5")
    edited = session.project
    session.begin_rival()
    for rival in (replace(plan), replace(plan)):
        assert session.receive_rival(engine.Improved(rival)) and session.pinned.plan is rival
    assert (session.plan, session.project, session.view.chart) == (plan, edited, "compare")
    session.pin(None)
    assert not session.receive_rival(engine.Improved(replace(plan))) and session.pinned is None
