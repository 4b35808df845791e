"""Results on standard output; progress and warnings on standard error."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import click
from rich import box, progress
from rich.console import Console
from rich.table import Table

from engine import Improved, Plan, Progress, Project, StageDone
from engine.pipeline import Event
from engine.results.json_text import to_json
from engine.results.rows import PitRow
from engine.results.study_rows import Finance
from viewer import study_tables, text_tables
from viewer.balance_words import left_sentence
from viewer.wording import Units, bound_notes, headline, npv_name, number, pit_bound_sentence, rate_text

if TYPE_CHECKING:
    from engine.scheduling.checker.minability import Minability
    from viewer.figures.shapes import Tornado

_BAR_TITLES = {"design_schedule": "reschedule"}
_BAR_WIDTH = 30
"""The characters between the least and the greatest value of a tornado."""


def _console(*, stderr: bool = False) -> Console:
    """With markup off, a column called `[red]` prints as it is."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def print_json(summary: Mapping[str, object]) -> None:
    click.echo(to_json(summary))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_table(text_table: text_tables.TextTable) -> None:
    table = Table(title=text_table.title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for place, name in enumerate(text_table.header):
        is_name = text_table.named_rows and place == 0
        table.add_column(name.replace(" (", "\n("), justify="left" if is_name else "right", overflow="fold")
    for row in text_table.rows:
        table.add_row(*row)
    _console().print("", table)


def _print_pit(plan: Plan, pit: PitRow) -> None:
    project = plan.project
    units = Units.of(project)
    money = units.money_in_full
    click.echo(f"{project.name}: {len(project.model):,} blocks")
    title = "Pit" if "bound" in pit else "Ultimate pit"
    click.echo(f"{title}: {money(pit['value'])} in {pit['blocks']:,} blocks")
    if "bound" in pit:
        click.echo(f"  {pit_bound_sentence(plan)}")
    if pit["ore_tonnes"] and project.model.weighed:
        ore = f"{units.mass(pit['ore_tonnes'])} of ore"
        if pit["grade"] is not None:
            ore += f" at {units.grade(pit['grade'])}"
        click.echo(f"  {units.mass(pit['tonnes'])} in the pit, {ore}, strip ratio {number(pit['strip_ratio'])}")


def _print_shells(plan: Plan) -> None:
    """With a further table for each other cut-off that gave any grade shells."""
    if not plan.shells:
        return
    print_table(text_tables.shells(plan))
    for other_cutoff in plan.shells.rivals:
        if other_cutoff:
            print_table(text_tables.shells(replace(plan, shells=other_cutoff)))


def _print_schedule(plan: Plan) -> None:
    if not (plan.schedule and plan.checked):
        return
    units = Units.of(plan.project)
    money = units.money_in_full
    npv, bound = plan.checked.npv, plan.schedule.bound
    print_table(text_tables.periods(plan))
    _print_study_tables(plan)
    verdict = "the checker passed it" if plan.life else "the schedule mines nothing"
    click.echo(f"{npv_name(plan)}: {money(npv)} by method {plan.schedule.method}; {verdict}")
    if left := left_sentence(plan):
        click.echo(f"  {left}")
    if plan.minability and plan.minability.most_benches:
        click.echo(minability_line(plan.minability, plan.project))
    if bound is not None:
        given_up = units.money(bound - npv)
        click.echo(f"Bound: {money(bound)}, a gap of {plan.gap:.2%}; this schedule gives up at most {given_up}")
        click.echo(f"  No {plan.bound_covers} can be worth more than the bound")
        for note in bound_notes(plan):
            click.echo(f"  {note}")
    if plan.is_study:
        for line in (*_life_lines(plan), *(finance_lines(plan.finance, plan.project) if plan.finance else ())):
            click.echo(line)


def _print_study_tables(plan: Plan) -> None:
    """The cash flow has a column for each period, so it is cut to fit the terminal."""
    if plan.life and not study_tables.why_not("feed-table", plan):
        print_table(study_tables.feed(plan))
    if plan.finance:
        most_columns = max((_console().width - 24) // 10, 2) + 1
        for part in study_tables.in_parts(study_tables.cash_flow(plan), most_columns):
            print_table(part)


def _life_lines(plan: Plan) -> Iterator[str]:
    """The mine's life, and what goes through each stockpile in it."""
    rows, mass = plan.period_rows, Units.of(plan.project).mass
    last_mined = max((row["period"] for row in rows if row["blocks"]), default=0)
    life = f"Life: {plan.life} of {len(rows)} {'period' if len(rows) == 1 else 'periods'}"
    if plan.life != last_mined:
        life += f"; after period {last_mined} it only reclaims" if last_mined else "; it only reclaims"
    yield life
    for name, pile in plan.project.settings.stockpiles.items():
        balances = [row["stockpiles"][name] for row in rows]
        added, reclaimed = sum(each["added"] for each in balances), sum(each["reclaimed"] for each in balances)
        most, left = max(pile.opening.tonnes, *(each["closing"] for each in balances)), balances[-1]["closing"]
        opening = f"{mass(pile.opening.tonnes)} at the start, " if pile.opening.tonnes else ""
        flows = f"{opening}{mass(added)} added, {mass(reclaimed)} reclaimed, {mass(left)} left; at most {mass(most)}"
        yield f"Stockpile {name}: {flows if most else 'not used'}"


def finance_lines(finance: Finance, project: Project) -> Iterator[str]:
    money = Units.of(project).money_in_full
    figures = [f"NPV {money(finance['npv_before_tax'])} before tax and {money(finance['npv_after_tax'])} after"]
    if finance["irr"] is not None:
        figures.append(f"rate of return {rate_text(finance['irr'])}")
    if finance["payback"] is not None:
        figures.append(f"payback in {finance['payback']:.2f} periods")
    yield f"Finance: {', '.join(figures)}"
    yield from (f"  {note}" for note in (finance["irr_note"], finance["payback_note"]) if note)


def minability_line(minability: "Minability", project: Project) -> str:
    def counted(count: int, one: str, many: str) -> str:
        return f"{count} {one if count == 1 else many}"

    benches = counted(minability.most_benches, "bench", "benches")
    line = f"Minability: {counted(minability.pushbacks, 'pushback', 'pushbacks')}, at most {benches} a period; "
    if not minability.width:
        return f"{line}no mining width is set"
    return (
        f"{line}at a width of {minability.width:g} {project.settings.model.length_unit}, {minability.narrow:.2%} of "
        f"the tonnes are narrow or detached, and {minability.narrow_by_period:.2%} are narrow by period"
    )


def print_plan(plan: Plan, stages: Iterable[str]) -> None:
    """The shells, the pushbacks and the schedule are printed only if they are among the `stages`."""
    if plan.project.model.reconciliation:
        print_table(text_tables.reconciliation(plan.project))
    if plan.pit_row:
        _print_pit(plan, plan.pit_row)
    if "shells" in stages:
        _print_shells(plan)
    if "pushbacks" in stages and plan.pushback_rows:
        print_table(text_tables.pushbacks(plan))
    if "schedule" in stages:
        _print_schedule(plan)


def _print_tornado(tornado: "Tornado") -> None:
    _console().print(f"{tornado.title}. {tornado.x_title}, around {number(tornado.base, 4)}:")
    least, most = tornado.extremes
    label_width = max(len(swing.name) + len(swing.low_at) for swing in tornado.swings) + 2

    def column_of(value: float) -> int:
        return round(_BAR_WIDTH * (value - least) / (most - least or 1))

    for swing in tornado.swings:
        start, end = column_of(swing.low), column_of(swing.high)
        label = swing.name + swing.low_at.rjust(label_width - len(swing.name))
        bar = (" " * start + "#" * max(end - start, 1)).ljust(_BAR_WIDTH + 1)
        click.echo(f"  {label} {number(swing.low, 4):>8} {bar} {number(swing.high, 4):<8} {swing.high_at}")


def print_sweep(plan: Plan) -> None:
    from viewer.figures.shapes import Tornado  # The figures import the scene, which no other table needs.
    from viewer.figures.sweep_charts import tornado_of

    print_table(text_tables.scenarios(plan))
    tornado = tornado_of(plan)
    if isinstance(tornado, Tornado):
        _print_tornado(tornado)
    for name, text in text_tables.sweep_facts(plan):
        click.echo(f"{name}: {text}")


@contextmanager
def counter(title: str) -> Iterator[Callable[[int, int], None]]:
    """Shows a bar, and yields the function that tells it how many are done, and of how many."""
    columns = (
        progress.TextColumn(title),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=_console(stderr=True), redirect_stdout=False) as bar:

        def count(done: int, total: int) -> None:
            if not bar.tasks:
                bar.add_task(title)
                if done:
                    bar.console.print(f"{done:,} of the {total:,} {title} were finished earlier, and are kept.")
            bar.update(bar.task_ids[0], completed=done, total=total)

        yield count


@contextmanager
def progress_bars() -> Iterator[Callable[[Event], None]]:
    """Shows a bar for each stage, and yields the function that takes the engine's events."""
    columns = (
        progress.TextColumn("{task.description:<10}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[headline]}", markup=False),
    )
    with progress.Progress(*columns, console=_console(stderr=True), redirect_stdout=False) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def show(event: Event) -> None:
            if isinstance(event, Improved):
                bars.update(tasks["schedule"], headline=headline(event.plan))
            elif isinstance(event, Progress | StageDone):
                if event.stage not in tasks:
                    tasks[event.stage] = bars.add_task(
                        _BAR_TITLES.get(event.stage, event.stage), total=None, headline=""
                    )
                done = event.fraction if isinstance(event, Progress) else 1.0
                if done:  # Until then the bar has no total, and pulses.
                    bars.update(tasks[event.stage], completed=done, total=1.0)

        yield show
