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
    bars, base_value = summary["tornado"], summary["base_value"]
    if not bars or base_value is None:
        return Absent("A tornado needs the base scenario, and two levels of something.")
    size, money = Units.of(plan.project).money_scale(max(abs(bar["high"]) for bar in bars))
    swings = [
        Swing(
            name=bar["axis"],
            low=bar["low"] / size,
            high=bar["high"] / size,
            low_at=level_text(bar["axis"], bar["low_at"]),
            high_at=level_text(bar["axis"], bar["high_at"]),
        )
        for bar in bars
    ]
    return Tornado("Tornado: each varied on its own", f"Pit value ({money})", base_value / size, swings)


def tornado(scene: Scene, view: View) -> Tornado | Absent:
    return tornado_of(scene.plan)


def spread(scene: Scene, view: View) -> Chart | Absent:
    """The share of the scenarios whose pit is worth no more than each value."""
    sweep = scene.plan.sweep
    if sweep is None:
        return _NO_SWEEP
    values = sorted(row["value"] for row in sweep.finished)
    count = len(values)
    size, money = Units.of(scene.plan.project).money_scale(abs(values[-1]))
    percentiles = sweep.summary()["value"]
    return Chart(
        title=f"Spread of {count:,} scenarios",
        x_title=f"Pit value ({money})",
        y_title="Worth this or less (%)",
        x=[value / size for value in values],
        series=[Series("Scenarios", "steps", [100 * rank / count for rank in range(1, count + 1)], palette.ORE)],
        dividers={
            percentiles["p10"] / size: "P10",
            percentiles["p50"] / size: "P50",
            percentiles["p90"] / size: "P90",
        },
    )
