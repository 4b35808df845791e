"""The designs in the terminal: what each cost against its shell, and what the checker found."""

import click

from engine import Plan
from viewer import design_tables
from viewer.cli.printing import print_table
from viewer.wording import design_name

_FAULTS_SHOWN = 10


def print_designs(plan: Plan, *, in_detail: bool) -> None:
    """`in_detail` adds the final pit's benches and walls."""
    if not plan.design_results:
        return
    final, asked = plan.design_results[-1], plan.project.design_asked
    click.echo(f"\nDesign: {design_tables.criteria_sentence(asked.criteria)}")
    for assumption in asked.assumptions:
        click.echo(f"  {assumption}")
    if plan.project.settings.design.pushbacks == "final" and plan.pushbacks and len(plan.pushbacks) > 1:
        click.echo(
            f"  Only the final pit is designed. `highwall design --all` designs {len(plan.pushbacks)} pushbacks."
        )
    if len(plan.design_results) > 1:
        print_table(design_tables.designs(plan))
    if in_detail:
        print_table(design_tables.by_bench(final))
        if final.check.walls:
            print_table(design_tables.walls(final))
    print_table(design_tables.measures(final))
    print_table(design_tables.against_shell(final))
    click.echo(design_tables.exchange_sentence(final))
    if plan.after_design:
        print_table(design_tables.periods_after_design(plan))
        click.echo(design_tables.after_design_sentence(plan))
    for result in plan.design_results:
        faults = result.check.faults
        click.echo(f"{design_name(result)}: {design_tables.verdict(result)}")
        for fault in faults[:_FAULTS_SHOWN]:
            click.echo(f"  {fault}")
        if len(faults) > _FAULTS_SHOWN:
            click.echo(f"  The summary lists the other {len(faults) - _FAULTS_SHOWN}.")
