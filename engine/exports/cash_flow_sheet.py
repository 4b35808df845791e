"""The workbook's cash-flow sheet, in formulas that follow its terms. Each formula is stored with the engine's value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from engine.results.cash_flow import OPERATING_LINES, TITLES, line_of, lines_shown
from engine.results.finance import accounts_of
from engine.results.plan import Plan

_MONEY, _PERCENT, _WHOLE, _DECIMAL = "#,##0;-#,##0;0", "0.00%", "0", "0.0000"
_NONE = "none"
_RATE, _TAX_RATE, _SPAN, _CLOSURE, _LIFE = (f"$B${row}" for row in range(2, 7))
"""The cells of the terms, in the order of `_terms`."""
_HEADER = 14
"""The row that numbers the periods. Under it, column A has the titles, B the totals, and C time 0."""


@dataclass(frozen=True)
class _Line:
    """A row of the table.

    Attributes:
        values: For time 0 and each period.
        formula: In it, `{tax}` is the cell of that line in the same column, `{tax.before}` is the one to its left,
            `{tax.so_far}` is all those to its left, and `{tax.whole}` is the whole line.
        at_time_0: The formula there, if it differs. Where it is empty the cell is a plain number.
    """

    key: str
    title: str
    values: Sequence[float]
    formula: str = ""
    at_time_0: str | None = None
    style: dict[str, Any] = field(default_factory=dict)
    has_total: bool = True


_INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9E5"}
_TOTAL = {"bold": True, "top": 1}


@dataclass(frozen=True)
class _Reference:
    row: int
    period: int
    periods: int

    def _column(self, period: int) -> str:
        return xl_col_to_name(period + 2)

    def __str__(self) -> str:
        return f"{self._column(self.period)}{self.row}"

    @property
    def before(self) -> str:
        return f"{self._column(self.period - 1)}{self.row}"

    @property
    def so_far(self) -> str:
        return f"$C{self.row}:{self.before}"

    @property
    def last(self) -> str:
        return f"${self._column(self.periods)}${self.row}"

    @property
    def whole(self) -> str:
        return f"$C${self.row}:{self.last}"


class CashFlowSheet:
    """That of a plan with a schedule."""

    def __init__(self, plan: Plan) -> None:
        assert plan.checked is not None
        self._rows, self._currency = plan.cash_flow_rows, plan.project.settings.currency
        self._accounts = accounts_of(plan.project, plan.checked)
        self._finance = self._accounts.finance()
        self._is_start = self._accounts.delay[1] == 0
        self._lines = [*self._operating_lines(), *self._finance_lines(), None, *self._workings()]

    def write(self, book: Any) -> None:
        sheet = book.add_worksheet("Cash flow")
        sheet.freeze_panes(0, 1)
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, len(self._rows) + 1, 16)
        heading = book.add_format({"bold": True, "bottom": 1})

        def put(row: int, column: int, value: float | str, formula: str, style: dict[str, Any]) -> None:
            cell_format = book.add_format({"num_format": _MONEY, "align": "right"} | style)
            if formula:
                sheet.write_formula(row - 1, column, f"={formula}", cell_format, value)
            else:
                sheet.write_number(row - 1, column, value, cell_format)

        for row, title in ((1, "Terms"), (8, "Results"), (_HEADER, f"Cash flow ({self._currency}) by period")):
            sheet.write_string(row - 1, 0, title, heading)
        sheet.write_string(0, 2, "Edit a blue cell to value this same schedule again. It is not planned again.")
        for row, (title, value, style, check) in enumerate(self._terms(), 2):
            sheet.write_string(row - 1, 0, title)
            put(row, 1, value, "", style)
            if check:
                sheet.data_validation(row - 1, 1, row - 1, 1, check)
        for row, (title, result, formula, number_format) in enumerate(self._results(), 9):
            sheet.write_string(row - 1, 0, title)
            put(row, 1, result, self._filled(formula, 0), {"bold": True, "num_format": number_format})
        doubt = "The cash flow changes sign more than once, so the NPV may be zero at more than one rate."
        formula = self._filled(f'=IF({{changes.last}}>1,"{doubt}"," ")', 0)
        sheet.write_formula(10, 2, formula, None, doubt if self._signs()[1][-1] > 1 else " ")

        sheet.write_string(_HEADER - 1, 1, "Total", book.add_format({"bold": True, "bottom": 1, "align": "right"}))
        for period in range(len(self._rows)):
            put(_HEADER, period + 2, period, "", {"bold": True, "bottom": 1, "num_format": '"Period "0;;"Time 0"'})
        for row, line in enumerate(self._lines, _HEADER + 1):
            if line is None:
                continue
            sheet.write_string(row - 1, 0, line.title, book.add_format(_TOTAL if line.style is _TOTAL else {}))
            if line.has_total:
                total = self._filled(f"SUM({{{line.key}.whole}})", 0)
                put(row, 1, sum(line.values), total, {} if line.style is _INPUT else line.style)
            for period, value in enumerate(line.values):
                formula = line.formula if period or line.at_time_0 is None else line.at_time_0
                put(row, period + 2, value, self._filled(formula, period), line.style)

    def _filled(self, formula: str, period: int) -> str:
        rows = {"period": _HEADER} | {line.key: row for row, line in enumerate(self._lines, _HEADER + 1) if line}
        return formula.format_map({key: _Reference(row, period, len(self._rows) - 1) for key, row in rows.items()})

    def _terms(self) -> list[tuple[str, float, dict[str, Any], dict[str, Any] | None]]:
        """Each with its style, and what may be typed in it."""
        accounts, terms = self._accounts, self._accounts.terms
        not_negative = {"validate": "decimal", "criteria": ">=", "value": 0}
        share = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
        whole = not_negative | {"validate": "integer"}
        return [
            ("Discount rate", accounts.discount_rate, _INPUT | {"num_format": _PERCENT}, not_negative),
            ("Tax rate", terms.tax_rate, _INPUT | {"num_format": _PERCENT}, share),
            ("Depreciation periods (0 for none)", terms.depreciation_periods or 0, _INPUT, whole),
            ("Closure cost", terms.closure_cost, _INPUT, not_negative),
            ("Last period that mines or reclaims", accounts.life, {}, None),
        ]

    def _results(self) -> list[tuple[str, float | str, str, str]]:
        """A spreadsheet's IRR finds a rate even where there are several, so it is asked only where one is likely."""
        finance, irr, payback = self._finance, self._finance["irr"], self._finance["payback"]
        flows = "{timed.whole}" if self._is_start else "{after_tax.whole}"
        signs, changes = self._signs()
        is_odd = "MOD({changes.last},2)=1"
        crosses_once = f"OR({is_odd},{{running_total.last}}>=0)"
        if irr is None and (changes[-1] % 2 or self._rows[-1]["running_total"] >= 0) and min(signs) < 0:
            crosses_once = "{changes.last}=1"  # That sign of a single rate is known to mislead for these cash flows.
        has_one_rate = f"AND({{sign.last}}*IF({is_odd},-1,1)<0,{crosses_once})"
        return [
            ("NPV before tax", finance["npv_before_tax"], "SUMPRODUCT({before_tax.whole},{factor.whole})", _MONEY),
            ("NPV after tax", finance["npv_after_tax"], "{npv.last}", _MONEY),
            (
                "Rate of return",
                _NONE if irr is None else irr,
                f'IF({has_one_rate},IFERROR(IRR({flows},{0.1 if irr is None else irr:.4f}),"{_NONE}"),"{_NONE}")',
                _PERCENT,
            ),
            (
                "Payback (periods)",
                _NONE if payback is None else payback,
                f'IF(ROUND({{running_total.last}},6)<0,"{_NONE}",MAX({{paid_back.whole}}))',
                "0.00",
            ),
        ]

    def _line(self, key: str, formula: str = "", at_time_0: str | None = None, **more: Any) -> _Line:
        return _Line(key, TITLES[key], line_of(self._rows, key), formula, at_time_0, **more)

    def _operating_lines(self) -> list[_Line]:
        shown = [key for key in lines_shown(self._rows) if key in OPERATING_LINES] or ["revenue"]
        lines = [self._line(key) for key in shown]
        if "revenue" in shown and len(products := self._rows[0]["revenues"]) > 1:
            lines[:1] = [
                _Line(f"revenue_{place}", f"Revenue from {name}", [row["revenues"][name] for row in self._rows])
                for place, name in enumerate(products)
            ]
        return [*lines, self._line("operating", f"SUM({{{lines[0].key}}}:{{{lines[-1].key}}})", style=_TOTAL)]

    def _finance_lines(self) -> Iterator[_Line | None]:
        yield self._line("capital", "-{spent}")
        yield self._line("closure", f"IF({{period}}={_LIFE},-{_CLOSURE},0)", "")
        yield self._line("before_tax", "SUM({operating}:{closure})", style=_TOTAL)
        yield self._line("tax", f"-{_TAX_RATE}*{{taxable}}")
        yield self._line("after_tax", "{before_tax}+{tax}", style=_TOTAL)
        yield self._line("running_total", "{running_total.before}+{after_tax}", "{after_tax}", has_total=False)
        yield self._line("discounted", "{after_tax}*{factor}")
        yield self._line("npv", "{npv.before}+{discounted}", "{discounted}", has_total=False)
        yield None
        yield _Line("spent", "Capital spent", self._accounts.capital.tolist(), style=_INPUT)
        evenly = f"SUMPRODUCT(({{period.whole}}>={{period}}-{_SPAN})*({{period.whole}}<{{period}})*{{spent.whole}})"
        remainder = "SUM({spent.so_far})+{spent}-SUM({depreciation.so_far})"
        written_off = f"IF(OR({_SPAN}=0,{{period}}>{_LIFE}),0,IF({{period}}={_LIFE},{remainder},{evenly}/{_SPAN}))"
        yield self._line("depreciation", written_off, "")
        income = "{operating}+{closure}-{depreciation}"
        yield self._line("taxable", f"MAX({income}-{{losses.before}},0)", "")
        yield self._line("losses", f"MAX({{losses.before}}-({income}),0)", "", has_total=False)

    def _timed(self) -> list[float]:
        """The cash flows after tax, a period apart. If the first period is not discounted, time 0 falls with it."""
        flows = self._finance["cash_flows"]
        return [0.0, flows[0] + flows[1], *flows[2:]] if self._is_start else flows

    def _signs(self) -> tuple[list[float], list[float]]:
        """The sign of the latest of those that is not zero, and how often it has changed."""
        signs: list[float] = []
        for sign in np.sign(np.round(self._timed(), 6)).tolist():
            signs.append(sign or (signs[-1] if signs else 0.0))
        return signs, np.cumsum(np.multiply(signs, [0, *signs[:-1]]) < 0).tolist()

    def _workings(self) -> Iterator[_Line]:
        def working(key: str, title: str, values: Sequence[float], formula: str, first: str, digits: str) -> _Line:
            return _Line(key, title, values, formula, first, {"num_format": digits, "font_color": "#666666"}, False)

        delay, flow = ("({period}-1)", "{timed}") if self._is_start else ("{period}", "{after_tax}")
        yield working(
            "factor", "Discount factor", self._accounts.discount.tolist(), f"1/(1+{_RATE})^{delay}", "", _DECIMAL
        )
        if self._is_start:
            merged = "{after_tax}+IF({period}=1,{after_tax.before},0)"
            yield working("timed", "Cash flow, with time 0 in period 1", self._timed(), merged, "", _MONEY)
        signs, changes = self._signs()
        sign = f"SIGN(ROUND({flow},6))"
        yield working("sign", "Sign of the cash flow", signs, f"IF({sign}=0,{{sign.before}},{sign})", sign, _WHOLE)
        counted = "{changes.before}+IF({sign}*{sign.before}<0,1,0)"
        yield working("changes", "Changes of sign so far", changes, counted, "", _WHOLE)
        running, flows = np.round(line_of(self._rows, "running_total"), 6), self._finance["cash_flows"]
        crossings = [
            period - float(running[period]) / flows[period] if period and running[period - 1] < 0 <= total else 0.0
            for period, total in enumerate(running)
        ]
        climbs = "AND(ROUND({running_total.before},6)<0,ROUND({running_total},6)>=0)"
        crossing = f"IF({climbs},{{period}}-{{running_total}}/{{after_tax}},0)"
        yield working("paid_back", "Running total reaches zero at", crossings, crossing, "", "0.00")
