"""A design's tables and verdicts as text, for the terminal, the page and the report alike."""

from collections.abc import Callable, Sequence

from engine import Plan
from engine.design.checker import tolerances
from engine.design.criteria import ByWall, Criteria
from engine.results.design_result import DesignResult
from engine.results.design_rows import Reconciled
from viewer.text_tables import Columns, TextTable
from viewer.wording import NOTHING, Units, design_name, mass, npv_name, number, plain

_TURNS = {"best": "", "clockwise": ", climbing clockwise", "anticlockwise": ", climbing anticlockwise"}


def change(shell: float, design: float) -> str:
    """From the shell's figure to the design's, as a percentage.

    >>> change(200, 197), change(-10, -9), change(0, 5)
    ('−1.5%', '+10.0%', '–')
    """
    return f"{(design - shell) / abs(shell):+z.1%}".replace("-", "−") if shell else NOTHING


def _range(figures: ByWall, unit: str) -> str:
    least, most = f"{figures.least:.4g}", f"{figures.most:.4g}"
    return f"{least}{unit}" if least == most else f"{least} to {most}{unit}"


def criteria_sentence(criteria: Criteria) -> str:
    unit = criteria.unit
    road = (
        f"a road {criteria.ramp_width:g} {unit} wide at {100 * criteria.ramp_gradient:g}%{_TURNS[criteria.ramp_turn]}"
    )
    if criteria.single_lane_benches:
        last = "bench" if criteria.single_lane_benches == 1 else f"{criteria.single_lane_benches} benches"
        road += f", narrowing to {criteria.single_lane_width:g} {unit} on the last {last}"
    return (
        f"{criteria.bench_height:g} {unit} benches with {_range(criteria.face_angle, '°')} faces and "
        f"{_range(criteria.berm, f' {unit}')} berms, and {road}"
    )


def verdict(result: DesignResult) -> str:
    count = len(result.check.faults)
    if not count:
        return "sound; the checker passed it"
    return f"NOT SOUND; the checker found {count} {'fault' if count == 1 else 'faults'}"


def _titled(result: DesignResult, what: str) -> str:
    return f"{design_name(result)}{'' if result.check.is_sound else ' (NOT SOUND)'}, {what}"


def designs(plan: Plan) -> TextTable:
    """A row for each design. Each holds the pushbacks before it."""
    rows = [result.row for result in plan.design_results]
    columns = Columns(plan.project)
    columns.count("Pushback", [row["pushback"] for row in rows])
    _add_changes(columns, rows)
    columns.count(f"Road ({Units.of(plan.project).length})", [round(row["ramp_length"]) for row in rows])
    columns.text("Check", ["sound" if row["sound"] else "NOT SOUND" for row in rows])
    return columns.table("Designed pits, each with those before it, against their shells")


def _add_changes(columns: Columns, rows: Sequence[Reconciled]) -> None:
    columns.mass("Ore", [row["ore_tonnes"] for row in rows])
    columns.text("Ore (change)", [change(row["shell_ore_tonnes"], row["ore_tonnes"]) for row in rows])
    columns.mass("Waste", [row["waste_tonnes"] for row in rows])
    columns.text("Waste (change)", [change(row["shell_waste_tonnes"], row["waste_tonnes"]) for row in rows])
    columns.money("Value", [row["value"] for row in rows])
    columns.text("Value (change)", [change(row["shell_value"], row["value"]) for row in rows])


def against_shell(result: DesignResult) -> TextTable:
    """The reconciliation in total."""
    row, units, product = result.row, Units.of(result.project), result.project.main_product

    def line(name: str, shell: float, design: float, text: Callable[[float], str]) -> list[str]:
        sign = "−" if design < shell else "+"
        return [name, text(shell), text(design), f"{sign}{text(abs(design - shell))}", change(shell, design)]

    lines = [
        line("Ore", row["shell_ore_tonnes"], row["ore_tonnes"], units.mass),
        line("Waste", row["shell_waste_tonnes"], row["waste_tonnes"], units.mass),
        line("All rock", row["shell_tonnes"], row["tonnes"], units.mass),
    ]
    if row["ore_tonnes"] and row["shell_ore_tonnes"]:
        strips = row["shell_waste_tonnes"] / row["shell_ore_tonnes"], row["waste_tonnes"] / row["ore_tonnes"]
        lines.append(line("Strip ratio", *strips, lambda ratio: f"{ratio:.2f}"))
    if product and row["metal"] is not None and row["shell_metal"] is not None:
        metals = row["shell_metal"], row["metal"]
        lines.append(line(f"Metal, {product.name}", *metals, lambda metal: mass(metal, product.metal_unit)))
    lines.append(line("Value", row["shell_value"], row["value"], units.money))
    header = ["Figure", "Shell", "Design", "Difference", "Change"]
    return TextTable(_titled(result, "against its shell"), header, lines, named_rows=True, strong=(len(lines) - 1,))


def exchange_sentence(result: DesignResult) -> str:
    """What lies behind the differences."""
    row, tonnes = result.row, Units.of(result.project).mass
    return (
        f"It leaves {tonnes(row['ore_left'])} of the shell's ore and {tonnes(row['waste_left'])} of its waste, and "
        f"adds {tonnes(row['ore_added'])} of ore and {tonnes(row['waste_added'])} of waste"
    )


def by_bench(result: DesignResult) -> TextTable:
    """The reconciliation on each bench of the model, from the top down."""
    rows = result.bench_rows
    columns, product = Columns(result.project), result.project.main_product
    columns.text(f"Bench ({result.criteria.unit})", [plain(row["elevation"]) for row in rows])
    columns.mass("Shell ore", [row["shell_ore_tonnes"] for row in rows])
    columns.mass("Ore", [row["ore_tonnes"] for row in rows])
    columns.mass("Shell waste", [row["shell_waste_tonnes"] for row in rows])
    columns.mass("Waste", [row["waste_tonnes"] for row in rows])
    if product:
        columns.mass(f"Shell {product.name} metal", [row["shell_metal"] or 0 for row in rows], product.metal_unit)
        columns.mass(f"{product.name} metal", [row["metal"] or 0 for row in rows], product.metal_unit)
    columns.money("Shell value", [row["shell_value"] for row in rows])
    columns.money("Value", [row["value"] for row in rows])
    return columns.table(_titled(result, "by bench"))


def measures(result: DesignResult) -> TextTable:
    """What the checker measured on the surface, beside what was asked."""
    check, criteria = result.check, result.criteria
    length = f" {criteria.unit}"

    def measured(figure: float | None, unit: str) -> str:
        return NOTHING if figure is None else f"{figure:,.1f}{unit}"

    road = f"{criteria.ramp_width:g}{length}"
    if criteria.single_lane_benches:
        road = f"{criteria.single_lane_width:g} to {road}"
    has_road = bool(result.design.roads)
    floor = f"{criteria.min_bottom:g}{length}" if criteria.min_bottom else NOTHING
    slope = NOTHING if criteria.overall_angle is None else _range(criteria.overall_angle, "°")
    lines = [
        ["Steepest face", _range(criteria.face_angle, "°"), measured(check.steepest_face, "°")],
        ["Narrowest berm", _range(criteria.berm, length), measured(check.narrowest_berm, length)],
        ["Narrowest road", road, measured(check.narrowest_road, length)],
        [
            "Steepest gradient",
            f"{100 * criteria.ramp_gradient:g}%",
            measured(100 * check.steepest_gradient if has_road else None, "%"),
        ],
        ["Steepest overall angle", slope, measured(max(check.overall_angles, default=None), "°")],
        ["Narrowest floor", floor, measured(check.narrowest_floor, length)],
        ["Length of road", NOTHING, f"{result.row['ramp_length']:,.0f}{length}"],
    ]
    return TextTable(_titled(result, "as measured"), ["Measure", "Asked", "Measured"], lines, named_rows=True)


def tolerance_sentence() -> str:
    """Why a design can be sound with a measure that is a little past what was asked."""
    return (
        f"The check allows {tolerances.OVERALL_ANGLE:g}° more on an overall angle, {tolerances.FACE_ANGLE:g}° more on "
        f"a patch of a face, and {tolerances.WIDTH:.0%} less on a width."
    )


def walls(result: DesignResult) -> TextTable:
    """It has no rows if no wall has five benches."""
    found = result.check.walls
    columns = Columns(result.project)
    columns.text("Azimuth (°)", [f"{wall.azimuth:.0f}" for wall in found])
    columns.count("Benches", [wall.benches for wall in found])
    columns.text("Toe to toe (°)", [number(wall.angle) for wall in found])
    columns.text("Allowed (°)", [number(wall.allowed) for wall in found])
    columns.text("Toe to crest (°)", [number(wall.to_crest) for wall in found])
    return columns.table(_titled(result, "overall angles"))


def periods_after_design(plan: Plan) -> TextTable:
    assert plan.after_design is not None
    rows = plan.after_design.period_rows
    columns = Columns(plan.project)
    columns.count("Period", [row["period"] for row in rows])
    columns.ore_and_waste(rows)
    columns.money("Cash flow", [row["cash_flow"] for row in rows])
    columns.money("NPV", [row["npv"] for row in rows])
    return columns.table("Schedule of the designed pushbacks")


def after_design_sentence(plan: Plan) -> str:
    """Nothing if the designs have not been scheduled."""
    if plan.after_design is None:
        return ""
    units, npv = Units.of(plan.project), plan.after_design.npv
    sentence = f"{npv_name(plan)} after design: {units.money_in_full(npv)}"
    if plan.checked:
        sentence += f", against {units.money_in_full(plan.checked.npv)} before ({change(plan.checked.npv, npv)})"
    if plan.after_design.checked.violations:
        sentence += "; its schedule is NOT SOUND"
    elif not plan.after_design.row["sound"]:
        sentence += "; it rests on a design that is NOT SOUND"
    return sentence
