"""The stages. Each takes the plan so far, and yields the fraction done or a plan with its result."""

import threading
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Ints, Mask
from engine.design.designs import UNFINISHED, Designs
from engine.design.pit_design import PitDesign
from engine.errors import FaultError, InputError, quantity
from engine.model.economics import ore_in_blocks
from engine.model.settings import ScheduleSettings, Settings
from engine.pits import families
from engine.pits.classic import classic_pit
from engine.pits.drawn import Drawn
from engine.pits.given import given_pushbacks
from engine.pits.limited import limiting_keys
from engine.pits.model_edge import pit_warnings
from engine.pits.pushbacks import Pushbacks, best_shell, choose_pushbacks
from engine.pits.shells import Shells, nested
from engine.pits.widths import Widener, swallows_the_pit
from engine.project import Project
from engine.results.plan import Plan
from engine.scheduling.faults import fault_message, is_rounding
from engine.scheduling.inputs import Confinement, ScheduleInputs
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Capacity, GivenPushbacks
from engine.scheduling.rules.given_pushbacks import giving_keys


def pit(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    project = current.project
    settings, value = project.settings.pit, project.valuation.value
    bound, converged, fault = None, None, ""
    found = project.precedence.solver().solve(value)
    notes = [] if found.any() else ["Nothing is worth mining: the ultimate pit is empty."]
    if settings.method != "exact" or settings.max_tonnes:
        bound, converged = float(value[found].sum()), True
    if settings.method != "exact":
        found = classic_pit(settings.method, project.model, project.precedence, value)
        excess = float(value[found].sum()) - (bound or 0.0)
        if excess > 0 and not is_rounding(excess, value[found]):
            fault = fault_message(f"the pit by method {settings.method} is worth {excess:,.2f} more than the exact one")
    elif settings.max_tonnes and project.model.tonnes[found].sum() > settings.max_tonnes:
        limited = None
        for step in _within_tonnes(project, found, settings.max_tonnes, cancel):
            if isinstance(step, Schedule):
                limited = step
            else:
                yield step
        if limited is None or cancel.is_set():
            return
        found, fault = limited.period > 0, limited.fault
        converged = limited.bound_terms is not None and limited.bound_terms.converged
        if limited.bound is not None:
            bound = limited.bound
    if not (found.any() or notes):
        notes.append(_no_pit_found(project))
    if project.arcs is None:
        notes += pit_warnings(project.model, found)
    done = replace(current, pit=found, pit_bound=bound, pit_bound_converged=converged, notes=(*current.notes, *notes))
    if fault:
        raise FaultError(fault, replace(done, notes=(*done.notes, fault)))
    yield done


def _no_pit_found(project: Project) -> str:
    """Why the pit is empty, where the exact ultimate pit is not."""
    settings = project.settings.pit
    if settings.max_tonnes is None:
        return f"The pit is empty, because method {settings.method} finds nothing that pays. Method exact does."
    most = quantity(settings.max_tonnes, project.settings.model.mass_unit)
    return f"The pit is empty, because none that pays was found within {most}. Raise pit.max_tonnes."


def _within_tonnes(
    project: Project, ultimate: Mask, most: float, cancel: threading.Event
) -> Iterator[float | Schedule]:
    """The best pit under a tonnage limit is a schedule of one period. Its rate only sets the annealer's heat."""
    from engine.scheduling.solve import solve

    model, unit = project.model, project.settings.model.mass_unit
    capacity = Capacity("mining", unit, model.tonnes[None], np.array([-np.inf]), np.array([most]))
    problem = Problem(project.precedence, project.valuation.value[None], 0.3, np.ones(1), (capacity,))
    inputs = ScheduleInputs(
        model,
        pit=ultimate,
        pushback=ultimate.astype(np.int32),
        destination=np.zeros(len(model), np.int16),
        grade=project.richness,
        settings=ScheduleSettings(seed=project.settings.schedule.seed),
    )
    return solve(problem, inputs, cancel)


def shells(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    project = current.project
    settings, tonnes = project.settings.shells, project.model.tonnes
    if settings.method in ("grade", "equal-grade") and not project.products:
        raise InputError(
            f"Shells by {settings.method} need grades, and this project names none. Add a [products.NAME] table, "
            "or use method price or strip-ratio."
        )
    if settings.method == "grade":
        found = yield from _grade_shells(project, current.pit if limiting_keys(project.settings.pit) else None)
    else:
        assert current.pit is not None
        if settings.method == "strip-ratio":
            family = families.by_strip_ratio(project.valuation, tonnes, current.pit)
        else:
            by_factor = families.by_price if settings.method == "price" else families.by_equal_grade
            family = by_factor(project.valuation, current.pit)
        found = yield from nested(project.precedence.solver(), family, tonnes, settings)
    yield replace(current, shells=found)


def _grade_shells(project: Project, within: Mask | None) -> Generator[float, None, Shells]:
    """A family for each cut-off. The one that holds the most profitable pit leads, or with no prices the first."""
    settings, tonnes, solver = project.settings.shells, project.model.tonnes, project.precedence.solver()
    grade, ore = next(iter(project.products.values())).grade, ore_in_blocks(project.model, project.settings)
    found = []
    for cutoff in settings.cutoff if isinstance(settings.cutoff, list) else [settings.cutoff or 0.0]:
        family = families.by_grade(solver, project.model, ore, grade, cutoff, within)
        found.append(replace((yield from nested(solver, family, tonnes, settings)), cutoff=cutoff))
    if project.has_values:
        found.sort(key=lambda each: -best_shell(each, project.valuation.value)[1])
    return replace(found[0], rivals=tuple(found[1:]))


def pushbacks(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    project = current.project
    if project.drawn_pushbacks is not None:
        yield replace(current, pushbacks=_given(project, project.drawn_pushbacks, current.pit))
    else:
        chosen = _cut_from_shells(current)
        if asks_for_widths(project):
            chosen = yield from _widened(project, chosen)
        yield replace(current, pushbacks=chosen)


def starting_pushbacks(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    """In place of `pushbacks`, before a method that shapes its own. It has no use for the widths of the shells'."""
    yield replace(current, pushbacks=_cut_from_shells(current))


def shapes_own_pushbacks(project: Project) -> bool:
    settings = project.settings
    return METHODS[settings.schedule.method].shapes_pushbacks and not settings.pushbacks.are_given


def asks_for_widths(project: Project) -> bool:
    settings = project.settings.pushbacks
    return bool(settings.min_width or settings.min_bottom) and not settings.are_given


def _given(project: Project, drawn: Drawn, pit: Mask | None) -> Pushbacks:
    model, settings = project.model, project.settings
    barred = np.zeros(len(model), bool) if model.barred is None else model.barred
    if project.has_values:
        barred = barred | np.isneginf(project.valuation.value)
    given = given_pushbacks(drawn, model, project.precedence, barred, settings.model.mass_unit)
    too_many = "count" in settings.pushbacks.model_fields_set and len(given) > settings.pushbacks.count
    too_heavy = model.tonnes[given.label > 0].sum() > (settings.pit.max_tonnes or np.inf)
    leave_the_pit = pit is not None and (model.tonnes[(given.label > 0) & ~pit] > 0).any()
    unused = {
        "pushbacks.count": too_many,
        "pushbacks.choose": settings.pushbacks.choose == "npv",
        **dict.fromkeys(limiting_keys(settings.pit), too_heavy or leave_the_pit),
    }
    notes = [f"{key} is set, but given pushbacks are taken as they are drawn." for key in unused if unused[key]]
    return replace(given, notes=(*given.notes, *notes))


def _cut_from_shells(current: Plan) -> Pushbacks:
    project = current.project
    assert current.shells is not None
    value = project.valuation.value if project.has_values else None
    settings, tonnes = project.settings.pushbacks, project.model.tonnes
    chosen = choose_pushbacks(current.shells, tonnes, value, settings)
    if settings.choose == "npv" and settings.boundaries is None and chosen:
        boundaries = project.pit_by_pit(current.shells.label).tuned(chosen.boundaries)
        chosen = choose_pushbacks(current.shells, tonnes, value, settings.model_copy(update={"boundaries": boundaries}))
    return chosen


def _widened(project: Project, narrow: Pushbacks) -> Generator[float, None, Pushbacks]:
    """Of a few ways to widen them, that of the highest specified-case NPV, or with no periods of the evenest tonnes."""

    def merit(label: Ints) -> float:
        if project.has_values and project.has_periods:
            return project.pit_by_pit(label).final_npv()
        return -float(np.square(np.bincount(label, project.model.tonnes)[1:]).sum())

    settings = project.settings.pushbacks
    widener = Widener(project.model, project.precedence, narrow.label, settings.min_width, settings.min_bottom)
    alternatives = yield from widener.alternatives()
    balanced = [label for label in alternatives if not swallows_the_pit(label, narrow.label, project.model.tonnes)]
    label = max(balanced or alternatives, key=merit)
    kept = np.unique(label[label > 0])
    label = np.searchsorted(kept, label, side="right").astype(np.int32)
    cost = {}
    if project.has_values:
        cost["value"] = float(project.valuation.value[(narrow.label > 0) & (label == 0)].sum())
        if project.has_periods:
            cost["npv"] = project.pit_by_pit(narrow.label).final_npv() - project.pit_by_pit(label).final_npv()
    notes: tuple[str, ...] = ()
    if narrow.label.any() and not label.any():
        keys = " and ".join(_width_keys(project.settings))
        notes = (f"No pushback is left, because no part of the pit is wide enough for {keys}. Set a smaller width.",)
    # A pushback that has swallowed later ones ends where the last of them did.
    last_swallowed = [*(kept[1:] - 1).tolist(), len(narrow)] if len(kept) else []
    return Pushbacks(label, tuple(narrow.boundaries[number - 1] for number in last_swallowed), cost, notes=notes)


def _width_keys(settings: Settings) -> list[str]:
    return [f"pushbacks.{name}" for name in ("min_width", "min_bottom") if getattr(settings.pushbacks, name)]


def schedule(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    """The method is given only the rules that it keeps. The plan's warnings name the others."""
    from engine.scheduling.solve import solve  # SciPy and HiGHS would slow the start of every other stage.

    project = current.project
    keeps, reshapes = METHODS[project.settings.schedule.method].keeps, shapes_own_pushbacks(project)
    problem, inputs = question(current)
    unkept = [rule for rule in project.problem_with(inputs.pushback).rules if rule.kind not in keeps]
    ignored = dict.fromkeys(rule.kind for rule in unkept if rule.set_by and rule.warning != "never")
    for step in solve(problem, inputs, cancel):
        if not isinstance(step, Schedule):
            yield step
            continue
        terms = step.bound_terms and replace(step.bound_terms, relaxes=(*step.bound_terms.relaxes, *ignored))
        step = replace(step, keeps=keeps, bound_terms=terms)
        if reshapes and step.pushback is not None:
            shaped = Pushbacks(step.pushback, (), source="optimised")
            yield replace(current, pushbacks=shaped, schedule=step, design=None, design_schedule=None)
        else:
            yield replace(current, schedule=replace(step, pushback=None))


def _require_room_for_opening_stock(project: Project) -> None:
    """A method that reclaims nothing leaves all of it in its pile."""
    for pile in project.problem.stockpiles:
        if pile.opening_feed > pile.capacity.min():
            raise InputError(
                f"stockpiles.{pile.name}.capacity is under the opening stock, and method "
                f"{project.settings.schedule.method} cannot reclaim any. Raise it, or use method optimise."
            )


def question(current: Plan) -> tuple[Problem, ScheduleInputs]:
    """What the project's method is given: the rules that it keeps, on the ground that it may use."""
    project = current.project
    assert current.pit is not None and current.pushbacks is not None
    is_reshaped = shapes_own_pushbacks(project) and current.pushbacks.width_cost
    start = _cut_from_shells(current) if is_reshaped else current.pushbacks
    method = METHODS[project.settings.schedule.method]
    problem = project.problem_with(start.label).keeping(method.keeps)
    if piles_are_left_out := bool(problem.stockpiles) and not method.uses_stockpiles:
        _require_room_for_opening_stock(project)
        problem = problem.without_stockpiles()
    ultimate, pushback = current.pit, start.label
    confinement, allowed = _confinement(current, start, problem)
    if allowed is not None:
        problem = replace(problem, values=np.where(allowed, problem.values, -np.inf))
        pushback = pushback * allowed
    if allowed is not None or problem.stockpiles:
        ultimate = project.precedence.solver().solve(problem.best_values)
    return problem, ScheduleInputs(
        project.model,
        pit=ultimate,
        pushback=pushback,
        destination=project.valuation.best,
        grade=project.richness,
        settings=project.settings.schedule,
        pushback_settings=project.settings.pushbacks,
        pushbacks_are_given=start.source == "given",
        confinement=confinement,
        piles_are_left_out=piles_are_left_out,
    )


def final_pit_keys(settings: Settings) -> list[str]:
    """The keys that choose a final pit. Widths do so unless the method shapes its own pushbacks."""
    keys = limiting_keys(settings.pit)
    if settings.pushbacks.are_given:
        return keys
    if settings.pushbacks.final_shell:
        keys.append("pushbacks.final_shell")
    return keys if METHODS[settings.schedule.method].shapes_pushbacks else keys + _width_keys(settings)


def _confinement(current: Plan, start: Pushbacks, problem: Problem) -> tuple[Confinement, Mask | None]:
    """The ground that the planner has chosen, if any, in words and as blocks. No method may leave it."""
    project = current.project
    if problem.rules_of(GivenPushbacks):
        return Confinement("the given pushbacks", giving_keys(project.settings)), start.label > 0
    keys = final_pit_keys(project.settings)
    if not keys:
        return Confinement(), None
    return Confinement("the final pit", tuple(keys)), current.pit if start.source == "given" else start.label > 0


def design(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    """The final pit is designed first, and is yielded at once if others are to follow."""
    from engine.design.designer import design_pits  # Shapely and SciPy would slow the start of every other stage.

    project, pushbacks = current.project, current.pushbacks
    assert pushbacks is not None
    numbers = np.unique(pushbacks.label[pushbacks.label > 0]).tolist()
    if not numbers:
        cause = " ".join(pushbacks.notes) or "Check the prices and costs."
        raise InputError(f"The pit is empty, so there is nothing to design. {cause}")
    wanted = numbers if project.settings.design.pushbacks == "all" else numbers[-1:]
    shells = {number: pushbacks.mined_by(number) for number in wanted}
    valuation, criteria = project.valuation, project.design_asked.criteria
    pits, warnings = [], []
    for step in design_pits(project.model, shells, valuation.value, valuation.ore_tonnes, criteria):
        if isinstance(step, PitDesign):
            pits.append(step)
            if len(pits) == 1 < len(shells):
                yield replace(current, design=Designs((step,), (UNFINISHED,)), design_schedule=None)
        elif isinstance(step, str):
            warnings.append(step)
        else:
            yield step
    pits.sort(key=lambda pit: pit.pushback)
    yield replace(current, design=Designs(tuple(pits), tuple(warnings)), design_schedule=None)
