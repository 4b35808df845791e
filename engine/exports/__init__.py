"""Hands results to other tools, always in real-world coordinates."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from engine.exports.formats import FORMATS, TableName, format_of, require_design_format

if TYPE_CHECKING:
    from engine.results.plan import Plan


def export(
    plan: "Plan",
    file: str | PathLike[str],
    *,
    shell: int | None = None,
    pushback: int | None = None,
    period: int | None = None,
    each: Literal["shell", "pushback", "period", "probability"] | None = None,
    table: TableName | None = None,
    design: bool = False,
) -> None:
    """Write a plan in the format that the file's extension names.

    The formats hold the blocks, a pit's surface or bench lines, the tables, or a MineLib solution.
    `highwall export --help` lists them; those that need VTK or pictures are written by `viewer.export`.

    The pit is the ultimate one, or else the one at a `shell`, `pushback` or `period`. With `each`, the file
    holds every shell, pushback or period, or a sweep's pits at each tenth of probability.

    With `design`, it holds the designed pit in place of the shell: its surface, toes, crests and roads. That is the
    final one, or that of a `pushback`, or of each. The file says so if the design fails its check.

    A CSV or Parquet file holds the blocks, or else the `table` named. That of "benches" has the schedule's tonnes
    and grades by pushback, bench and period, and "inventory" has them by class, by pushback and by destination.

    Raises:
        InputError: The format is unknown or cannot hold a design, the plan has no such pit, design or table, or the
            file cannot be written.
    """
    from engine.exports.request import Request  # The command's help imports this package, and needs no NumPy.

    request = Request(plan, Path(file), shell, pushback, period, each, table, design)
    file_format = format_of(request.file, FORMATS)
    if design:
        require_design_format(file_format, FORMATS)
    elif request.names_a_pit:
        request.pits()  # A pit that the plan lacks is refused, even by a format that holds none.
    file_format.write(request)
