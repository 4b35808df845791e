"""Results on standard output; progress and warnings on standard error."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import click
from rich import box, progress
from rich.console import Console
from rich.table import Table

from engine import Improved, Plan, Progress, StageDone
from engine.pipeline import Event
from viewer import text_tables
from viewer.wording import Units, headline, number


def _console(*, stderr: bool = False) -> Console:
    """With markup off, a column called `[red]` prints as it is."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def print_json(summary: Mapping[str, object]) -> None:
    click.echo(json.dumps(summary, indent=2))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_table(text_table: text_tables.TextTable) -> None:
    table = Table(title=text_table.title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in text_table.header:
        table.add_column(name.replace(" (", "\n("), justify="right", overflow="fold")
    for row in text_table.rows:
        table.add_row(*row)
    _console().print("", table)


def print_plan(plan: Plan, stages: Iterable[str]) -> None:
    units = Units.of(plan.project)

    def money(value: float) -> str:
        return f"{units.currency}{number(value, 4)}"

    if plan.project.model.reconciliation:
        print_table(text_tables.reconciliation(plan.project))
    if pit := plan.pit_row:
        click.echo(f"{plan.project.name}: {len(plan.project.model):,} blocks")
        title = "Pit" if "bound" in pit else "Ultimate pit"
        click.echo(f"{title}: {money(pit['value'])} in {pit['blocks']:,} blocks")
        if "bound" in pit:
            against = "The exact pit is worth" if pit["method"] != "exact" else "No pit of this mass is worth over"
            click.echo(f"  {against} {money(pit['bound'])}; this one is {money(pit['loss'])} below that")
        if pit["ore_tonnes"] and plan.project.model.weighed:
            grade = f" at {units.grade(pit['grade'])}" if pit["grade"] is not None else ""
            ore, strip = units.mass(pit["ore_tonnes"]), number(pit["strip_ratio"])
            click.echo(f"  {units.mass(pit['tonnes'])} mined, {ore} of ore{grade}, strip ratio {strip}")
    if "shells" in stages and plan.shell_rows:
        print_table(text_tables.shells(plan))
        for rival in plan.shells.rivals if plan.shells else ():
            if rival:
                print_table(text_tables.shells(replace(plan, shells=rival)))
    if "pushbacks" in stages and plan.pushback_rows:
        print_table(text_tables.pushbacks(plan))
    if plan.schedule and plan.checked:
        print_table(text_tables.periods(plan))
        click.echo(f"NPV: {money(plan.checked.npv)} by method {plan.schedule.method}; the checker passed it")
        if (bound := plan.schedule.bound) is not None:
            given_up = units.money(bound - plan.checked.npv)
            click.echo(f"Bound: {money(bound)}, a gap of {plan.gap:.2%}; this schedule gives up at most {given_up}")


def print_sweep(plan: Plan) -> None:
    from viewer.figures.shapes import Tornado
    from viewer.figures.sweep_charts import tornado_of

    assert plan.sweep is not None
    print_table(text_tables.scenarios(plan))
    if isinstance(tornado := tornado_of(plan), Tornado):
        _console().print(f"{tornado.title}. {tornado.x_title}, around {number(tornado.base, 4)}:")
        least, most = min(each.low for each in tornado.swings), max(each.high for each in tornado.swings)
        wide = max(len(each.name) + len(each.low_at) for each in tornado.swings) + 2
        for each in tornado.swings:
            start, end = (round(30 * (value - least) / (most - least or 1)) for value in (each.low, each.high))
            name = f"{each.name}{each.low_at:>{wide - len(each.name)}}"
            bar = f"{' ' * start}{'#' * max(end - start, 1):<{31 - start}}"
            click.echo(f"  {name} {number(each.low, 4):>8} {bar} {number(each.high, 4):<8} {each.high_at}")
    for name, text in text_tables.sweep_facts(plan):
        click.echo(f"{name}: {text}")


@contextmanager
def counter(title: str) -> Iterator[Callable[[int, int], None]]:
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
    stage, news = (
        progress.TextColumn("{task.description:<10}"),
        progress.TextColumn("{task.fields[news]}", markup=False),
    )
    columns = stage, progress.BarColumn(), progress.TimeElapsedColumn(), news
    with progress.Progress(*columns, console=_console(stderr=True), redirect_stdout=False) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def show(event: Event) -> None:
            if isinstance(event, Improved):
                bars.update(tasks["schedule"], news=headline(event.plan))
            elif isinstance(event, Progress | StageDone):
                if event.stage not in tasks:
                    tasks[event.stage] = bars.add_task(event.stage, total=None, news="")
                if done := event.fraction if isinstance(event, Progress) else 1.0:
                    bars.update(tasks[event.stage], completed=done, total=1.0)

        yield show
