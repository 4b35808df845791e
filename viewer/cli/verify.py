"""`highwall verify`."""

from dataclasses import asdict
from pathlib import Path

import click

from viewer.cli import options


@click.command()
@options.source_argument
@click.argument("schedule")
@click.option(
    "--reclaim",
    type=Path,
    metavar="FILE",
    help="A table of stockpile, period and reclaimed. By default it is the stockpiles.csv in or beside SCHEDULE.",
)
@options.given_pushback_options
@options.schedule_options
@options.model_options
@options.json_option
@options.explained
def verify(source: str, schedule: str, reclaim: Path | None, as_json: bool) -> None:
    """Recheck a result folder, a blocks.csv or a MineLib .sol, and name each broken rule."""
    import engine
    from engine.results.finance import accounts_of
    from viewer.cli import printing
    from viewer.wording import Units

    project = options.open_project(source)
    printing.print_warnings(project.input_warnings)
    result = engine.verify(project, schedule, reclaim=reclaim)
    accounts = accounts_of(project, result)
    finance = accounts.finance() if project.settings.finance.is_given else None
    warnings = [*result.warnings, *accounts.warnings(project.settings.currency)]
    printing.print_warnings(warnings)
    if as_json:
        printing.print_json(
            {
                "feasible": result.feasible,
                "npv": result.npv,
                "life": result.life,
                **({"finance": finance} if finance else {}),
                "minability": result.minability.figures() if result.minability else None,
                "violations": [asdict(violation) for violation in result.violations],
                "warnings": [*project.input_warnings, *warnings],
                "assumptions": list(result.assumptions),
            }
        )
    else:
        for violation in result.violations:
            click.echo(f"Broken ({violation.rule}): {violation.message}.")
        if result.minability and result.minability.most_benches:
            click.echo(printing.minability_line(result.minability, project))
        for line in printing.finance_lines(finance, project) if finance else ():
            click.echo(line)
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
