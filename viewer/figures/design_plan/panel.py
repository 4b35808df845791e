"""The column beside the map: north arrow, scale bar, legend, criteria, reconciliation, notes and title block."""

from collections.abc import Sequence
from datetime import date
from importlib.metadata import version

import numpy as np

from engine.arrays import Floats
from engine.results.design_result import DesignResult
from viewer import design_tables
from viewer.figures.design_plan import symbols
from viewer.figures.design_plan.paper import Box, Layout, round_step
from viewer.figures.design_plan.pen import BLACK, GREEN, GREY, RED, Lettering, Pen, Stroke
from viewer.figures.design_plan.symbols import Key
from viewer.figures.design_plan.typical_bench import draw_typical_bench
from viewer.wording import design_name, plain

_INSET = 3.0
_ROW = 3.9
_TITLE_BLOCK = 57.0
_SKETCH = 28.0
_NAME_HEIGHTS = (3.2, 2.7, 2.2, 1.8)


class Panel:
    """It is filled from the top down. Its lengths are those on the smallest sheet, and grow with the lettering."""

    def __init__(self, pen: Pen, layout: Layout, result: DesignResult) -> None:
        self._pen = pen
        self._layout = layout
        self._result = result
        self._size = layout.paper.lettering
        box = layout.paper.panel
        self._corner = np.array([box.left, box.bottom])
        self._width = box.width / self._size
        self._y = box.height / self._size

    def draw(self, legend: Sequence[Key], notes: Sequence[str]) -> None:
        self._north_and_scale()
        self._legend(legend)
        result = self._result
        height = ["Bench height", f"{plain(result.criteria.bench_height)} {result.criteria.unit}", ""]
        self._table(["DESIGN CRITERIA", "Asked", "Measured"], [height, *design_tables.measures(result).rows], 25)
        figures = [[*row[:3], row[4]] for row in design_tables.against_shell(result).rows]
        self._table(["RECONCILIATION", "Shell", "Design", "Change"], figures, 20)
        self._notes(notes)
        walls = [[f"Azimuth {row[0]}°", *row[1:4]] for row in design_tables.walls(result).rows]
        if walls and self._has_room(_ROW * (len(walls) + 2)):
            self._table(["OVERALL ANGLES (°)", "Benches", "Measured", "Allowed"], walls, 18)
        if self._has_room(_SKETCH + 7):
            self._typical_bench()
        self._title_block()

    def _at(self, *points: tuple[float, float]) -> Floats:
        return self._corner + self._size * np.array(points)

    def _lettering(self, height: float = 1.8, colour: str = BLACK, is_bold: bool = False) -> Lettering:
        return Lettering(height * self._size, colour, is_bold)

    def _write(
        self, text: str, x: float, y: float, lettering: Lettering, side: str = "left", room: float | None = None
    ) -> None:
        room = self._width - 2 * _INSET if room is None else room
        self._pen.write(
            lettering.shortened(" ".join(text.split()), room * self._size), self._at((x, y))[0], lettering, side
        )

    def _has_room(self, height: float) -> bool:
        return self._y - height >= _TITLE_BLOCK

    def _rule(self, y: float, stroke: Stroke = symbols.FRAME) -> None:
        self._pen.lines([self._at((0, y), (self._width, y))], stroke)

    def _heading(self, title: str) -> None:
        self._rule(self._y)
        self._y -= 4
        self._write(title, _INSET, self._y, self._lettering(2.0, is_bold=True))

    def _north_and_scale(self) -> None:
        x, top = 11.0, self._y - 8.5
        tip, west, notch, east = self._at((x, top), (x - 3.2, top - 14), (x, top - 10.5), (x + 3.2, top - 14))
        self._pen.fill([np.array([tip, west, notch, tip])], BLACK, "north-arrow")
        self._pen.lines([np.array([tip, west, notch, east, tip, notch])], symbols.CREST)
        self._write("N", x, top + 3.3, self._lettering(3.2, is_bold=True), "center")

        layout, left, y = self._layout, 24.0, self._y - 16
        self._write(f"SCALE {layout.scale_text}", left, y + 8.5, self._lettering(2.4, is_bold=True), room=72)
        per_unit = layout.per_unit / self._size
        step = round_step(10 / per_unit)
        steps = int(62 / (step * per_unit))
        for place in range(steps + 1):
            x = left + place * step * per_unit
            figure = plain(place * step) + (f" {layout.unit}" if place == steps else "")
            self._write(figure, x, y - 2.6, self._lettering(1.7), "center")
            if place < steps:
                low = y + 1.2 * (place % 2)
                self._pen.fill([self._at(*Box(x, low, x + step * per_unit, low + 1.2).ring)], BLACK)
        self._pen.lines(
            [self._at(*Box(left, y, left + steps * step * per_unit, y + 2.4).ring)], symbols.THIN, "scale-bar"
        )
        self._write(f"True when printed on {layout.paper.title} at 100%", left, y - 6.6, self._lettering(1.6, GREY))
        self._y -= 26

    def _legend(self, keys: Sequence[Key]) -> None:
        self._heading("LEGEND")
        rows = (len(keys) + 1) // 2
        for place, key in enumerate(keys):
            x, y = _INSET + 46 * (place // rows), self._y - 4.4 * (place % rows + 1)
            key.draw(self._pen, *self._at((x, y), (x + 11, y)))
            self._write(key.title, x + 13, y, self._lettering(1.7), room=33)
        self._y -= 4.4 * rows + 3.4

    def _table(self, header: list[str], rows: list[list[str]], column_width: float) -> None:
        self._heading(header[0])
        rights = [self._width - _INSET - column_width * place for place in reversed(range(len(header) - 1))]
        for title, right in zip(header[1:], rights, strict=True):
            self._write(title, right, self._y, self._lettering(colour=GREY), "right")
        self._y -= 0.6
        for name, *cells in rows:
            self._y -= _ROW
            self._write(name, _INSET, self._y, self._lettering(), room=rights[0] - column_width)
            for cell, right in zip(cells, rights, strict=True):
                self._write(cell, right, self._y, self._lettering(), "right", column_width - 1)
        self._y -= 3.2

    def _notes(self, notes: Sequence[str]) -> None:
        """The faults come first, then the warnings. Those that have no room are counted."""
        self._heading("NOTES")
        result, pitch = self._result, 2.9
        self._y -= 1
        room = int((self._y - _TITLE_BLOCK - 2) / pitch)
        texts = [*result.warnings, *notes]
        for number, text in enumerate(texts, 1):
            lettering = self._lettering(1.6, RED if text in result.check.faults else BLACK)
            lines = lettering.wrapped(text, (self._width - 2 * _INSET - 5) * self._size)
            if len(lines) > room - (number < len(texts)):
                more = f"There is no room for {len(texts) - number + 1} more. The report gives every warning."
                self._write(more, _INSET, self._y - pitch, self._lettering(1.6, GREY))
                self._y = _TITLE_BLOCK
                return
            self._write(f"{number}.", _INSET, self._y - pitch, lettering)
            for line in lines:
                self._y -= pitch
                self._write(line, _INSET + 5, self._y, lettering)
            room -= len(lines)
        self._y -= 3.2

    def _typical_bench(self) -> None:
        criteria = self._result.criteria
        varies = criteria.face_angle.least < criteria.face_angle.most or criteria.berm.least < criteria.berm.most
        self._heading("STEEPEST FACE AND NARROWEST BERM" if varies else "TYPICAL BENCH")
        corners = self._at((_INSET, self._y - 2 - _SKETCH), (self._width - _INSET, self._y - 2))
        draw_typical_bench(self._pen, Box(*corners.ravel()), criteria, self._lettering(1.7))

    def _name_lettering(self, name: str) -> Lettering:
        """A long name gets smaller letters before it is cut short."""
        room = (self._width - 2 * _INSET) * self._size
        sizes = [self._lettering(height, is_bold=True) for height in _NAME_HEIGHTS]
        return next((size for size in sizes if size.width_of(name) <= room), sizes[-1])

    def _title_block(self) -> None:
        result, layout, middle = self._result, self._layout, self._width / 2
        faults = len(result.check.faults)
        if faults:
            self._pen.fill([self._at(*Box(0, 46, self._width, _TITLE_BLOCK).ring)], RED)
            verdict, colour = f"NOT SOUND: {faults} FAULT{'S' if faults > 1 else ''}", "white"
            detail = "It fails its check, and must not be built as drawn"
        else:
            verdict, colour = "CHECKED: SOUND", GREEN
            detail = "The surface was measured against the criteria above"
        self._write(verdict, middle, 53.2, self._lettering(2.8, colour, is_bold=True), "center")
        self._write(detail, middle, 48.9, self._lettering(1.6, colour), "center")

        self._write(result.project.name, middle, 40.5, self._name_lettering(result.project.name), "center")
        self._write(design_name(result).upper(), middle, 34.5, self._lettering(2.5), "center")
        self._write("Plan of toes, crests and haul roads", middle, 30, self._lettering(1.8, GREY), "center")

        crs = result.project.settings.model.crs
        rows = [
            {"Scale": f"1:{layout.scale:,}", "Sheet": layout.paper.title, "Pushback": str(result.design.pushback)},
            {
                "Drawn": f"Highwall {version('highwall')}",
                "Date": date.today().isoformat(),
                "Coordinates": crs or "Mine grid",
            },
            {"Reviewed": "", "Approved": "", "Drawing no.": ""},
        ]
        third = self._width / 3
        for top, row in zip((27, 18, 9), rows, strict=True):
            self._rule(top, symbols.THIN)
            for place, (title, text) in enumerate(row.items()):
                self._write(title, third * place + 1.5, top - 2.2, self._lettering(1.4, GREY))
                self._write(text, third * place + 1.5, top - 6, self._lettering(2.1), room=third - 3)
        self._pen.lines([self._at((third * place, 0), (third * place, 27)) for place in (1, 2)], symbols.THIN)
        self._rule(46)
        self._rule(_TITLE_BLOCK, symbols.BORDER)
