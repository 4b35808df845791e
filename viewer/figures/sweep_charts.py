"""A sweep's charts: the tornado, and the spread of values."""

from engine import Plan
from viewer.figures.shapes import Absent, Chart, Series, Swing, Tornado
from viewer.scene import palette
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import Units, level_text

_NO_SWEEP = Absent("This result is not of a sweep. Make one with `highwall sweep`.")


def tornado_of(plan: Plan) -> Tornado | Absent:
    if plan.sweep is None:
        return _NO_SWEEP
    summary = plan.sweep.summary()
    if not (bars := summary["tornado"]) or summary["base_value"] is None:
        return Absent("A tornado needs the base scenario, and two levels of something.")
    size, money = Units.of(plan.project).money_scale(max(abs(bar["high"]) for bar in bars))
    swings = [
        Swing(
            bar["axis"],
            bar["low"] / size,
            bar["high"] / size,
            *(level_text(bar["axis"], bar[at]) for at in ("low_at", "high_at")),
        )
        for bar in bars
    ]
    return Tornado("Tornado: each varied on its own", f"Pit value ({money})", summary["base_value"] / size, swings)


def tornado(scene: Scene, view: View) -> Tornado | Absent:
    return tornado_of(scene.plan)


def spread(scene: Scene, view: View) -> Chart | Absent:
    if (sweep := scene.plan.sweep) is None:
        return _NO_SWEEP
    values = sorted(row["value"] for row in sweep.finished)
    size, money = Units.of(scene.plan.project).money_scale(abs(values[-1]))
    shares = Series("Scenarios", "steps", [100 * n / len(values) for n in range(1, len(values) + 1)], palette.ORE)
    marks = {value / size: name.upper() for name, value in sweep.summary()["value"].items()}
    title, x = f"Spread of {len(values):,} scenarios", [value / size for value in values]
    return Chart(title, f"Pit value ({money})", "Worth this or less (%)", x, [shares], dividers=marks)
