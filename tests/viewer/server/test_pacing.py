from engine import Improved, Progress, StageDone
from viewer.server.pacing import paced


def shown(events):
    """The plans that get through, when an event comes every second and a plan takes one to show."""
    now = [0.0]

    def arriving():
        for event in events:
            now[0] += 1
            yield event

    found = []
    for event in paced(arriving(), lambda: now[0]):
        if not isinstance(event, Progress):
            found.append(event.plan)
            now[0] += 1
    return found


def test_plans_that_come_faster_than_they_can_be_shown_are_passed_over_but_never_the_last():
    assert shown(map(Improved, range(11))) == [0, 4, 8, 10]


def test_a_plan_that_waits_is_shown_when_its_turn_comes_though_no_better_one_has():
    assert shown([Improved(0), Improved(1), *[Progress("schedule", 0.5)] * 3, StageDone("schedule", 2)]) == [0, 1, 2]


def test_a_plan_that_waits_never_follows_the_final_one():
    assert shown([Improved(0), Improved(1), StageDone("schedule", 2)]) == [0, 2]
