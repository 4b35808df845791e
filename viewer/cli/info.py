"""`highwall info`."""

import click

from viewer.cli import options


@click.command()
@options.source_argument
@options.model_options
@options.json_option
@options.explained
def info(source: str, as_json: bool) -> None:
    """Say what was read and what was assumed."""
    from engine import Plan
    from viewer import listings
    from viewer.cli import printing

    project = options.open_project(source)
    project.check()
    printing.print_warnings(project.warnings)
    if as_json:
        printing.print_json(Plan(project).summary() | {"columns": list(project.model.table.columns)})
        return
    click.echo(project.name)
    for label, text in listings.model_facts(project) + listings.slope_facts(project):
        click.echo(f"  {label:<15} {text}")
    click.echo("\nAssumed")
    for sentence in project.model.assumptions:
        click.echo(f"  {sentence}")
    if project.model.reconciliation:
        printing.print_listing(listings.reconciliation(project))
    printing.print_listing(listings.columns(project))
    printing.print_listing(listings.benches(project))
