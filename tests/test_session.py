import engine
from viewer.session import Session


def start(name="gold"):
    plan = engine.Plan(engine.load(name, schedule={"method": "pushbacks"}))
    return Session(plan), engine.stream(plan)


def test_the_model_shows_first_and_each_result_as_it_arrives():
    session, events = start()
    shown = [(session.view.family, session.view.step)]
    for event in events:
        session.receive(event)
        assert session.scene.layers(session.view)["blocks"].mesh.quads.size
        shown.append((session.view.family, session.view.step))
    periods = [("period", number) for number in range(1, 13)]
    assert list(dict.fromkeys(shown)) == [("model", 0), ("pit", 1), ("shell", 20), ("pushback", 4), *periods]


def test_a_user_who_has_chosen_a_step_is_not_pulled_away_from_it():
    session, events = start()
    for event in events:
        session.receive(event)
        if isinstance(event, engine.StageDone) and event.stage == "shells":
            session.show(step=5)
    assert (session.view.family, session.view.step) == ("shell", 5) and session.plan.schedule
