"""`highwall verify`."""

from dataclasses import asdict

import click

from viewer.cli import options


@click.command()
@options.source_argument
@click.argument("schedule")
@options.given_pushback_options
@options.schedule_options
@options.model_options
@options.json_option
@options.explained
def verify(source: str, schedule: str, as_json: bool) -> None:
    """Recheck a result folder, a blocks.csv or a MineLib .sol, and name each broken rule."""
    import engine
    from viewer.cli import printing
    from viewer.wording import Units

    project = options.open_project(source)
    printing.print_warnings(project.input_warnings)
    result = engine.verify(project, schedule)
    printing.print_warnings(result.warnings)
    if as_json:
        printing.print_json(
            {
                "feasible": result.feasible,
                "npv": result.npv,
                "minability": result.minability.figures() if result.minability else None,
                "violations": [asdict(violation) for violation in result.violations],
                "warnings": [*project.input_warnings, *result.warnings],
                "assumptions": list(result.assumptions),
            }
        )
    else:
        for violation in result.violations:
            click.echo(f"Broken ({violation.rule}): {violation.message}.")
        if result.minability and result.minability.most_benches:
            click.echo(printing.minability_line(result.minability, project))
        for assumption in result.assumptions:
            click.echo(f"Note: {assumption}")
        if not result.feasible:
            verdict = "The schedule fails the check."
        elif result.warnings:
            verdict = "The schedule meets every rule that its method keeps."
        else:
            verdict = "The schedule meets every rule."
        click.echo(f"{verdict} NPV: {Units.of(project).money_in_full(result.npv, 6)}")
    if not result.feasible:
        raise SystemExit(options.FAILED)
