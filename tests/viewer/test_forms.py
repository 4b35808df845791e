import pytest

import engine
from engine.model.settings import KEYS
from engine.scheduling.methods import METHODS, Method
from viewer import forms
from viewer.forms.import_form import PARTS
from viewer.forms.steps import STEPS

BEFORE = ["Method", "Periods", "Discount rate", "Mining capacity", "mill capacity"]
AFTER = ["Time limit", "Seed", "Exposed minimum", "Measured as", "Cut-off"]


@pytest.fixture(scope="module")
def gold():
    return engine.load("gold", pushbacks={"min_width": None}, schedule={"method": None, "max_benches": None})


def fields(project, step):
    return {field.label: field for field in forms.form(project)[step]}


def own_labels(project):
    """Those of the Schedule step that not every method has."""
    labels = list(fields(project, "Schedule"))
    assert labels[: len(BEFORE)] == BEFORE and labels[-len(AFTER) :] == AFTER
    return labels[len(BEFORE) : -len(AFTER)]


def typed(project, step, label, text):
    return forms.edited(project, fields(project, step)[label].changes(project, text))


def test_every_box_names_a_form_that_exists_and_a_rule_that_a_method_keeps():
    boxes = [box for key in KEYS.values() for box in key.boxes]
    assert {box.form for box in boxes} == {*STEPS, *PARTS}
    assert {box.rule for box in boxes if box.rule} <= {rule for method in METHODS.values() for rule in method.keeps}


def test_products_and_processes_stand_under_their_own_headings():
    shown = [(field.group, field.label) for field in forms.form(engine.load("porphyry"))["Economics"]]
    sale = [("", "Priced per"), ("", "Price"), ("", "Selling cost"), ("", "Payable"), ("", "Royalty")]
    assert shown[shown.index(("cu", "Grade unit")) :] == [
        *(("cu", "Grade unit"), *sale, ("au", "Grade unit"), *sale),
        *(("mill", "Processing cost"), ("", "cu recovery"), ("", "au recovery")),
    ]


def test_units_are_the_projects_own(gold):
    project = gold.with_settings(
        currency="R", model={"mass_unit": "st", "length_unit": "ft"}, schedule={"exposed_ore": {"product": "au"}}
    )
    units = {field.label: field.unit for step in forms.form(project).values() for field in step}
    expected = {"Density": "st/ft³", "Mining cost": "R/st", "Price": "R/kg", "au recovery": "%", "Mining width": "ft"}
    expected |= {"Exposed minimum": "g", "Cut-off": "g/t"}
    assert {label: units[label] for label in expected} == expected


@pytest.mark.parametrize(
    ("method", "labels"),
    [
        ("optimise", []),
        ("pushbacks", ["Bench lead", "Benches a period"]),
        ("two-stage", ["Greedy plan", "Solver"]),
        ("rolling", ["Open benches", "Longest move", "Ore to uncover"]),
        ("sequence", ["One entry a bench"]),
    ],
)
def test_a_method_shows_its_own_options_and_the_rules_that_it_keeps(gold, method, labels):
    assert own_labels(gold.with_settings(schedule={"method": method})) == labels


def test_a_registered_method_is_in_the_menu_with_its_fields(gold, monkeypatch):
    toy = Method("Toy", "A toy.", "toy", keeps=("sinking rate",), options=("schedule.solver",))
    monkeypatch.setitem(METHODS, "toy", toy)
    assert fields(gold, "Schedule")["Method"].choices["toy"] == "Toy"
    assert own_labels(typed(gold, "Schedule", "Method", "toy")) == ["Benches a period", "Solver"]


@pytest.mark.parametrize(
    ("given", "label", "text", "cleared"),
    [
        ({"max_benches": 2}, "Benches a period", "2", ""),
        ({"bench_lead": 0}, "Bench lead", "0", ""),
        ({"solver": "CBC"}, "Solver", "CBC", ""),
        ({"one_entry": False}, "One entry a bench", False, True),
        ({"rolling": {"open_benches": 2}}, "Open benches", "2", ""),
        ({"rolling": {"strip": [[1, 1234], [2, 7]]}}, "Blocks to strip", "1:1234 2:7", ""),
    ],
)
def test_a_key_that_the_method_ignores_is_shown_until_it_is_cleared(gold, given, label, text, cleared):
    project = gold.with_settings(schedule={"method": "optimise", **given})
    assert own_labels(project) == [label]
    assert fields(project, "Schedule")[label].text(project) == text
    assert typed(project, "Schedule", label, text).settings == project.settings
    assert own_labels(typed(project, "Schedule", label, cleared)) == []


def test_a_word_that_a_key_takes_can_be_typed_in_place_of_a_number(gold):
    assert typed(gold, "Shells", "Shells", "all").settings.shells.count == "all"
    with pytest.raises(engine.InputError, match="'all' is not a number"):
        typed(gold, "Pushbacks", "Pushbacks", "all")
