"""A table as a Matplotlib figure, so that it can be exported as any chart can."""

import textwrap
from collections.abc import Iterable
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viewer.figures.matplotlib_figures import FAINT, sheet
from viewer.study_tables import in_parts
from viewer.text_tables import TextTable

_MOST_COLUMNS = 16
_ROW_INCHES = 0.235
_LINE_LENGTH = 140
"""About so many characters fit across the sheet at the usual size of type."""


def print_table(table: TextTable, subtitle: str, notes: Iterable[str] = ()) -> Figure:
    """A wide table goes on beneath itself, and the notes go under it all."""
    note_lines = [line for note in notes for line in textwrap.wrap(note, _LINE_LENGTH)]
    parts = in_parts(table, _MOST_COLUMNS)
    rows_each = len(table.rows) + 2  # The header may take two lines.
    rows = rows_each * len(parts) + len(note_lines)
    height = 1.05 + _ROW_INCHES * rows
    figure = sheet(table.title, subtitle, height)
    axes = figure.add_axes((0.03, 0.3 / height, 0.94, _ROW_INCHES * rows / height), xlim=(0, 1), ylim=(rows, 0))
    axes.set_axis_off()
    for place, part in enumerate(parts):
        _write(axes, part, top=place * rows_each + 2)
    for place, line in enumerate(note_lines, rows - len(note_lines)):
        axes.text(0.005, place + 1.1, line, fontsize=9)
    return figure


def _write(axes: Axes, table: TextTable, top: int) -> None:
    """The axes count rows downward, and the first under the header is at `top`."""
    header = [title.replace(" (", "\n(") for title in table.header]
    lengths = [
        2 + max(len(line) for cell in column for line in cell.split("\n"))
        for column in zip(header, *table.rows, strict=True)
    ]
    right_edges = [edge / sum(lengths) - 0.005 for edge in accumulate(lengths)]
    size = 9 * min(_LINE_LENGTH / sum(lengths), 1)

    def line(cells: list[str], y: float, **style: str) -> None:
        for column, (cell, right) in enumerate(zip(cells, right_edges, strict=True)):
            x, side = (0.005, "left") if table.named_rows and column == 0 else (right, "right")
            axes.text(x, y, cell, style, ha=side, va="baseline", fontsize=size)

    line(header, top - 0.3, color=FAINT)
    axes.axhline(top, color=FAINT, linewidth=0.8)
    for place, cells in enumerate(table.rows):
        is_strong = place in table.strong
        if is_strong:
            axes.axhspan(top + place, top + place + 1, color="#f1f4f8", linewidth=0)
        line(cells, top + place + 0.7, fontweight="bold" if is_strong else "normal")
        axes.axhline(top + place + 1, color="#e3e8ed", linewidth=0.6)
