"""The editors of a study's keys, without a window."""

import tomllib

import pytest

import engine
from engine.model.settings import KEYS, ByCategory, Curve
from engine.model.settings.typed import key_at
from engine.results.project_file import project_text
from tests.viewer import four_blocks
from tests.viewer.four_blocks import HOSTILE
from viewer import forms
from viewer.forms.dialogs import NameDialog, ProductDialog, dialog_of, piles_without_grade
from viewer.forms.named_tables import LIMITS, STOCKPILES, without_table
from viewer.session import Session

COST, RECOVERY = ("processes", "mill", "cost"), ("processes", "mill", "recovery", "cu")
OPENING = ("stockpiles", "low", "opening", "tonnes")
EVERY_STAGE = ["pit", "shells", "pushbacks", "schedule"]

ONLY_IN_THE_FILE = """
    format name currency economics.waste_value processes.NAME.value processes.NAME.minimum processes.NAME.min_grade
    processes.NAME.max_grade schedule.effort schedule.discounting schedule.mining_minimum
"""
"""Of the tables below. No key is to be added here for want of an editor."""
TABLES = ("economics", "products", "processes", "stockpiles", "schedule", "finance")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return four_blocks.write(tmp_path_factory.mktemp("four"))


@pytest.fixture(scope="module")
def plain(path):
    return engine.load(path)


@pytest.fixture(scope="module")
def full(plain):
    return plain.with_settings(
        model={"resource_class": "class"},
        economics={"ore_mining_cost": 2},
        stockpiles={"low": {"process": "mill"}},
        schedule={"limits": {"hours": {"capacity": 1e6}}},
    )


def fields(project):
    return {field.path: field for step in forms.form(project).values() for field in step}


def typed(project, path, text):
    return forms.edited(project, fields(project)[path].changes(project, text))


def fill(dialog, tab=None, **texts):
    """By the boxes' labels, with _ for a space."""
    dialog.tab = tab or dialog.tab
    for label, text in texts.items():
        dialog.enter({box.label: box.path for box in dialog.boxes()}[label.replace("_", " ")], text)
    return dialog


def opened(project, path, tab=None, **texts):
    return fill(dialog_of(project, fields(project)[path]), tab, **texts)


def test_every_key_of_the_economics_and_the_schedule_has_an_editor(full):
    project = full.with_settings(processes={"mill": {"cost": "hard"}})
    paths = [*fields(project), *((*OPENING[:-1], *box.path) for box in opened(project, OPENING).boxes()[:-1])]
    shown = {key_at(path).dotted for path in paths}
    for method in ("two-stage", "rolling", "sequence"):
        shown |= {key_at(path).dotted for path in fields(full.with_settings(schedule={"method": method}))}
    wanted = {key.dotted for key in KEYS.values() if key.path[0] in TABLES or len(key.path) == 1}
    elsewhere = {"products.NAME.column", "schedule.rolling.strip"}  # The Product button, and a pick in the scene.
    assert (wanted | {"model.resource_class"}) - shown - elsewhere == set(ONLY_IN_THE_FILE.split())


@pytest.mark.parametrize("key", [key for key in KEYS.values() if key.values.varies], ids=lambda key: key.dotted)
def test_every_varying_value_takes_each_form_in_turn_and_is_saved_so(full, key):
    path = next(path for path in fields(full) if key_at(path) is key)
    scale = 0.01 if fields(full)[path].kind == "percent" else 1
    curve = {"Column": "cu", "Point_1_value": "2", "Point_2_value": "4"}
    project = full
    for tab, texts, expected in [
        ("table", {"Column": "zone", "1": "2", "Default": "4"}, ByCategory("zone", {"1": 2 * scale}, 4 * scale)),
        ("table", {"Column": "rock", "Oxide": "1"}, ByCategory("rock", {"Oxide": scale}, 4 * scale)),
        ("curve", curve, Curve("cu", ((0.5, 2 * scale), (2, 4 * scale)))),
        ("column", {"Column": "share"}, "share"),
        ("number", {"For_every_block": "2"}, 2 * scale),
    ]:
        dialog = opened(project, path, tab, **texts)
        project = dialog.applied()
        assert (dialog.refusal, fields(project)[path].value(project)) == ("", expected)
        assert tomllib.loads(project_text(project)) == project.settings.model_dump(exclude_unset=True)


def test_a_table_lists_the_models_categories_with_their_blocks_and_changes_their_values(plain):
    dialog = opened(plain, COST, "table", Oxide="4")
    assert [row.texts for row in dialog.rows()] == [("Oxide", "2"), (HOSTILE, "2"), ("Default", "")]
    assert dialog.summary() == "The default applies to 2 blocks."
    assert dialog.applied().valuation.value == pytest.approx([34_000, 74_000, 108_000, 148_000])


def test_a_category_with_no_value_is_refused_in_the_engines_words_and_the_draft_is_kept(plain):
    dialog = opened(plain, COST, "table", Oxide="4", Default="")
    assert dialog.applied() is None and "processes.mill.cost" in dialog.refusal and "fresh" in dialog.refusal
    fill(dialog, "curve", Column="hard")
    fill(dialog, "table", Column="class")
    fill(dialog, Column="rock", **{HOSTILE: "20"})
    assert dialog.applied().valuation.value == pytest.approx([34_000, 74_000, 98_000, 138_000])


def test_a_curves_rows_are_added_removed_plotted_and_checked(plain):
    dialog = opened(plain, RECOVERY, "curve", Column="cu", Point_1_value="60", Point_2_value="90")
    dialog.add_point(0)
    assert [dialog.typed[box.path] for box in dialog.rows()[1].boxes] == ["1.25", "75"]
    assert fill(dialog, Point_2_at="3").applied() is None and "2 comes after 3" in dialog.refusal
    assert list(fill(dialog, Point_2_at="1", Point_2_value="880").errors().values()) == ["This must be from 0 to 100%."]
    assert dialog.applied() is None
    assert fill(dialog, Point_2_value="").applied() is None and "Point 2 needs both" in dialog.refusal
    plot = fill(dialog, Point_2_value="80").plot()
    assert [[tick["text"] for tick in plot[axis]] for axis in ("across", "up")] == [
        ["0.5", "1", "1.5", "2"],
        ["60", "70", "80", "90"],
    ]
    assert plot["dots"] == [(0, 0), pytest.approx((1 / 3, 2 / 3)), (1, 1)]
    assert dialog.applied().valuation.value == pytest.approx([18_000, 68_000, 115_500, 168_000])
    dialog.remove_point(0)
    assert dialog.applied().valuation.value == pytest.approx([28_000, 68_000, 115_500, 168_000])


def test_a_curve_by_elevation_opens_and_opening_stock_asks_for_its_own(full):
    project = opened(full, COST, "curve", Column="z", Point_1_at="0", Point_2_at="10", Point_2_value="20").applied()
    assert project.valuation.value[0] == pytest.approx(23_000)
    assert opened(project, COST).summary().startswith("In the model, z runs from 5.00 to 5.00.")
    stocked = opened(project, OPENING, Tonnes="1", cu_grade="1", z="10").applied()
    assert stocked.problem.stockpiles[0].opening_gain == pytest.approx(60)
    assert opened(stocked, OPENING).applied().settings == stocked.settings


def test_no_box_or_dialog_changes_a_study_that_is_left_as_it_is():
    study = engine.load("study")
    for field in fields(study).values():
        if field.dialog:
            assert dialog_of(study, field).applied().settings == study.settings, field.path
        if field.path[0] in TABLES:
            assert study.with_settings(**field.changes(study, field.text(study))).settings == study.settings, field.path


def test_a_table_keeps_a_category_that_the_model_lacks_and_outlasts_a_new_product(plain):
    table = {"column": "ROCK", "values": {"OXIDE": 1, "till": 0.5}, "default": 3}
    project = plain.with_settings(economics={"mining_cost": table})
    dialog = opened(project, ("economics", "mining_cost"))
    assert [row.texts for row in dialog.rows()] == [("Oxide", "2"), (HOSTILE, "2"), ("till", "0"), ("Default", "")]
    assert dialog.applied().settings.economics.mining_cost == ByCategory("rock", {"Oxide": 1, "till": 0.5}, 3)
    assert forms.edited(project, forms.new_product(project, "share")).settings.economics == project.settings.economics


def test_classes_are_chosen_from_their_column_and_go_with_it(plain):
    column, classes = ("model", "resource_class"), ("economics", "ore_classes")
    assert classes not in fields(plain)
    project = typed(plain, column, "class")
    assert list(fields(project)[classes].choices) == ["Indicated", "Inferred", "Measured"]
    project = typed(project, classes, ["Measured", "Indicated"])
    assert project.valuation.value == pytest.approx([28_000, 68_000, 108_000, -2_000])
    assert typed(project, column, None).valuation.value[-1] == pytest.approx(148_000)


def test_a_limit_is_added_aimed_at_a_zone_and_kept_by_the_schedule(plain):
    dialog = fill(NameDialog(plain, LIMITS), Name="west.pit")
    assert dialog.applied() is None and "give a capacity or a minimum" in dialog.refusal
    project = fill(dialog, Most_in_a_period="1k").applied()
    where = ("schedule", "limits", "west.pit", "where")
    choices = {title: value for value, title in fields(project)[where].choices.items()}
    project = typed(project, where, [choices["class: Indicated"], choices["class: Measured"], choices["rock: Oxide"]])
    assert project.settings.schedule.limits["west.pit"].where == {"class": ["Indicated", "Measured"], "rock": "Oxide"}
    project = typed(project, where, [choices["zone: 1"]])
    assert project.settings.schedule.limits["west.pit"].where == {"zone": "1"}
    assert sorted(engine.plan(project).schedule.period[:3]) == [1, 2, 3]
    again = fill(NameDialog(project, LIMITS), Name="WEST.pit", Most_in_a_period="1")
    assert again.applied() is None and "already" in again.refusal


def test_a_limit_that_names_a_missing_column_can_be_mended_before_there_are_periods(plain):
    curve = {"column": "haul", "points": [[0, 1], [1, 2]]}
    limit = {"use": curve, "where": {"pit": "west"}, "capacity": 1}
    project = plain.with_settings(schedule={"periods": None, "limits": {"hours": limit}})
    where = fields(project)["schedule", "limits", "hours", "where"]
    assert [where.choices[value] for value in where.text(project)] == ["pit: west"]
    dialog = opened(project, ("schedule", "limits", "hours", "use"), Point_2_at="1e999")
    assert (dialog.summary(), len(dialog.plot()["dots"])) == ("The model has no numbers in haul.", 1)
    assert fill(dialog, "column", Column="hard").applied().settings.schedule.limits["hours"].use == "hard"


def test_limits_follow_a_pile_that_is_renamed_or_removed(full):
    destinations = ("schedule", "limits", "hours", "destinations")
    project = fill(NameDialog(typed(full, destinations, ["mill", "low"]), STOCKPILES, "low"), Name="lean").applied()
    assert (list(project.settings.stockpiles), fields(project)[destinations].text(project)) == (
        ["lean"],
        ["mill", "lean"],
    )
    without = forms.edited(project, without_table(project, STOCKPILES, "lean"))
    assert (without.settings.stockpiles, without.settings.schedule.limits["hours"].destinations) == ({}, ["mill"])
    with pytest.raises(engine.InputError, match="hours counts only the stockpile lean"):
        without_table(typed(project, destinations, ["lean"]), STOCKPILES, "lean")
    with pytest.raises(engine.InputError, match="the stockpile lean needs it"):
        forms.without_product(project, "cu")


def test_opening_stock_asks_for_the_columns_that_value_it(full):
    project = full.with_settings(
        economics={"mining_cost": "share"},
        processes={"mill": {"cost": {"column": "rock", "values": {"oxide": 4}, "default": 9}}},
        schedule={"limits": {"hours": {"use": "hard", "destinations": ["mill"]}}},
    )
    dialog = opened(project, OPENING, Tonnes="2k", cu_grade="1")
    assert [box.label for box in dialog.boxes()] == ["Tonnes", "cu grade", "rock", "hard", "Add a column"]
    assert dialog.applied() is None and "rock" in dialog.refusal
    stocked = fill(dialog, rock="Oxide", hard="11").applied()
    assert stocked.problem.stockpiles[0].opening_gain == pytest.approx(20 * 0.8 * 10_000 - 2_000 * 4)
    assert opened(stocked, OPENING, Tonnes="").applied().settings == project.settings


def test_opening_stock_never_bars_an_edit_that_needs_more_of_it(full):
    stocked = opened(full, OPENING, Tonnes="1k", cu_grade="1").applied()
    dialog = opened(stocked, COST, "column", Column="hard")
    assert dialog.applied() is None and "opening stock of pile low lacks" in dialog.refusal
    project = fill(dialog, hard_of_the_opening_stock_in_low="30").applied()
    assert project.problem.stockpiles[0].opening_gain == pytest.approx(80_000 - 30_000)
    assert len(opened(stocked, ("economics", "mining_cost"), "column", Column="hard").boxes()) == 1

    session = Session(engine.Plan(stocked.with_settings(schedule={"limits": {"hours": {"use": "hard"}}})))
    session.type_in(("schedule", "limits", "hours", "destinations"), ["mill"])
    assert session.rejected
    session.take(opened(session.project, OPENING, Add_a_column="hard", hard="30").applied(), OPENING)
    assert not session.rejected and session.project.settings.schedule.limits["hours"].destinations == ["mill"]

    assert not piles_without_grade(project, "hard")
    sold = forms.edited(project, forms.new_product(project, "hard"))
    assert sold.settings.stockpiles["low"].opening.grades == {"cu": 1, "hard": 30}
    assert forms.edited(sold, forms.without_product(sold, "hard")).settings == project.settings


def test_a_new_product_asks_for_its_grade_in_the_opening_stock(full):
    assert not piles_without_grade(full, "share")
    stocked = opened(full, OPENING, Tonnes="1k", cu_grade="1").applied()
    with pytest.raises(engine.InputError, match="needs the share grade of the opening stock"):
        forms.edited(stocked, forms.new_product(stocked, "share"))
    dialog = ProductDialog(stocked, "share")
    assert dialog.applied() is None and "or 0 if it has none" in dialog.refusal
    sold = fill(dialog, share_grade_of_the_opening_stock_in_low="0.4").applied()
    assert sold.settings.stockpiles["low"].opening.grades == {"cu": 1, "share": 0.4}


def test_capital_has_a_row_for_each_period_and_holds_the_horizon(plain):
    dialog = opened(plain, ("finance", "capital"), Time_0="0.1M", Period_2="5k")
    assert [row.texts[0] for row in dialog.rows()] == ["Time 0", "Period 1", "Period 2", "Period 3"]
    project = dialog.applied()
    assert project.settings.finance.capital == [100_000, 0, 5_000]
    with pytest.raises(engine.InputError, match=r"finance\.capital lists 3 sums"):
        typed(project, ("schedule", "periods"), "1")


@pytest.fixture(scope="module")
def plan(full):
    return engine.plan(full)


@pytest.mark.parametrize(
    ("key", "text", "stale"),
    [
        ("economics.dilution", "5", EVERY_STAGE),
        ("economics.ore_classes", ["Measured"], EVERY_STAGE),
        ("products.cu.royalty", "5", EVERY_STAGE),
        ("economics.fixed_cost", "1k", ["schedule"]),
        ("schedule.limits.hours.capacity", "5k", ["schedule"]),
        ("stockpiles.low.min_grade.cu", "0.7", ["schedule"]),
        ("finance.tax_rate", "30", []),
    ],
)
def test_an_edit_outdates_only_the_stages_that_follow_from_it(plan, key, text, stale):
    session = Session(plan)
    session.type_in(tuple(key.split(".")), text)
    assert session.project.settings != plan.project.settings
    assert (session.rejected, session.stale()) == ({}, stale)


def test_finance_shows_without_a_run_or_at_the_end_of_the_one_under_way(plan):
    session = Session(plan)
    session.type_in(("finance", "tax_rate"), "25")
    assert session.plan.finance["npv_after_tax"] == pytest.approx(0.75 * 352_000)
    events = engine.stream(session.begin())
    session.type_in(("finance", "tax_rate"), "50")
    for event in events:
        session.receive(event)
    session.finish()
    assert session.plan.finance["npv_after_tax"] == pytest.approx(0.5 * 352_000)


def test_a_refused_value_waits_for_its_cure_and_goes_with_its_limit(plan):
    session, hours = Session(plan), ("schedule", "limits", "hours")
    session.type_in((*hours, "capacity"), "")
    assert "give a capacity or a minimum" in session.rejected[*hours, "capacity"][1]
    session.type_in((*hours, "minimum"), "1")
    assert not session.rejected and session.project.settings.schedule.limits["hours"].capacity is None
    session.type_in((*hours, "minimum"), "few")
    session.take(forms.edited(session.project, without_table(session.project, LIMITS, "hours")))
    assert not session.rejected and not session.project.settings.schedule.limits
