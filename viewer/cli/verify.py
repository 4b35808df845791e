"""`highwall verify`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from viewer.cli import options

if TYPE_CHECKING:
    from engine.project import Project
    from engine.results.design_claims import CheckWithDesigns
    from engine.scheduling.checker import Check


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
    from engine.results.design_claims import CheckWithDesigns
    from engine.results.finance import accounts_of
    from viewer.cli import printing

    project = options.open_project(source)
    printing.print_warnings(project.input_warnings)
    result = engine.verify(project, schedule, reclaim=reclaim)
    designed = result if isinstance(result, CheckWithDesigns) else None
    has_schedule = designed is None or designed.has_schedule
    finance, warnings = None, list(result.warnings)
    if has_schedule:
        accounts = accounts_of(project, result)
        finance = accounts.finance() if project.settings.finance.is_given else None
        warnings += accounts.warnings(project.settings.currency)
    printing.print_warnings(warnings)
    if as_json:
        printing.print_json(
            {
                "feasible": result.feasible,
                "npv": result.npv if has_schedule else None,
                "life": result.life if has_schedule else None,
                **({"finance": finance} if finance else {}),
                "minability": result.minability.figures() if result.minability else None,
                **({"design": designed.designs, "npv_after_design": designed.npv_after_design} if designed else {}),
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
        if has_schedule:
            click.echo(_schedule_verdict(project, result))
        if designed:
            click.echo(_design_verdict(project, designed))
    if not result.feasible:
        raise SystemExit(options.FAILED)


def _schedule_verdict(project: "Project", result: "Check") -> str:
    from engine.results.design_claims import DESIGN, ON_A_DESIGN
    from viewer.wording import Units

    if any(violation.rule != DESIGN for violation in result.violations):
        verdict = "The schedule fails the check."
    elif any(not warning.startswith(ON_A_DESIGN) for warning in result.warnings):
        verdict = "The schedule meets every rule that its method keeps."
    else:
        verdict = "The schedule meets every rule."
    return f"{verdict} NPV: {Units.of(project).money_in_full(result.npv, 6)}"


def _design_verdict(project: "Project", result: "CheckWithDesigns") -> str:
    from engine.results.design_claims import DESIGN
    from viewer.wording import Units

    count = len(result.designs)
    if any(violation.rule == DESIGN for violation in result.violations):
        verdict = "The design fails the check." if count == 1 else "The designs fail the check."
    else:
        verdict = "The design is sound." if count == 1 else f"The {count} designs are sound."
    if result.npv_after_design is None:
        return verdict
    return f"{verdict} NPV after design: {Units.of(project).money_in_full(result.npv_after_design, 6)}"
