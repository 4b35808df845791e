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
    from viewer import text_tables
    from viewer.cli import printing

    project = options.open_project(source)
    project.check()
    printing.print_warnings(project.warnings)
    if as_json:
        printing.print_json({**Plan(project).summary(), "columns": list(project.model.table.columns)})
        return
    click.echo(project.name)
    for label, text in text_tables.model_facts(project) + text_tables.slope_facts(project):
        click.echo(f"  {label:<15} {text}")
    click.echo("\nAssumed")
    for sentence in project.model.assumptions:
        click.echo(f"  {sentence}")
    if project.model.reconciliation:
        printing.print_table(text_tables.reconciliation(project))
    printing.print_table(text_tables.columns(project))
    printing.print_table(text_tables.benches(project))
