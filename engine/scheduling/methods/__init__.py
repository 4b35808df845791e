"""The scheduling methods. The settings, the command line and the page all read them from `METHODS`.

This file imports nothing else of the engine, so that reading the table costs no time and any layer may.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """One way to schedule a pit.

    Attributes:
        title: Its name in the page.
        description: What it is for, in a sentence.
        module: Holds `run(inputs, incumbent, upper_bound)`, which offers schedules to the incumbent. It may also
            hold `prepare(settings)`, which is called before the clock starts. It is imported only when it is used.
        keeps: The rules that none of its schedules breaks, by their names in `engine.scheduling.rules`. It is
            not given any other rule, and a project that sets one gets a warning.
        options: The keys of the project file that are for this method, and not for all.
        improves_with_time: Whether it goes on finding better schedules for as long as it is given.
        starts_bench_by_bench: Whether its first schedule is the plain one, which is worth waiting for.
        works_overtime: Whether it goes on past the time limit until it has a schedule, or knows why there is none.
        shapes_pushbacks: Whether it makes pushbacks of its own, unless they are given.
        uses_stockpiles: Whether it sends blocks to stockpiles and reclaims them. If not, it is not given them.
        advice: What to try when it finds no schedule.
    """

    title: str
    description: str
    module: str
    keeps: tuple[str, ...]
    options: tuple[str, ...] = ()
    improves_with_time: bool = False
    starts_bench_by_bench: bool = False
    advice: str = "method optimise"
    shapes_pushbacks: bool = False
    works_overtime: bool = False
    uses_stockpiles: bool = False


PERIOD_RULES = ("capacity", "head grade", "exposed ore")
"""The rules on what a period mines and processes, wherever that lies."""

_BENCH_RULES = ("given pushbacks", "bench order", "sinking rate", "column drop")
_SHAPE_RULES = ("nested pushbacks", "pushback count", "pushback width", "period width", "floor width")

METHODS: dict[str, Method] = {
    "optimise": Method(
        "Optimise",
        "The highest NPV, wherever in the pit that leads.",
        "engine.scheduling.methods.optimise",
        keeps=PERIOD_RULES,
        improves_with_time=True,
        starts_bench_by_bench=True,
        uses_stockpiles=True,
        advice="a longer time limit",
    ),
    "pushbacks": Method(
        "Bench by bench",
        "A conventional plan that mines each pushback from the top down.",
        "engine.scheduling.methods.bench_by_bench",
        keeps=(*PERIOD_RULES, *_BENCH_RULES, "bench lead", "mining width"),
        starts_bench_by_bench=True,
        uses_stockpiles=True,
        advice="more pushbacks, or method optimise",
    ),
    "minable": Method(
        "Minable plan",
        "Shapes pushbacks that are wide enough to dig, and schedules them bench by bench for the highest NPV.",
        "engine.scheduling.methods.minable",
        keeps=(*PERIOD_RULES, *_BENCH_RULES, *_SHAPE_RULES),
        shapes_pushbacks=True,
        works_overtime=True,
        improves_with_time=True,
        uses_stockpiles=True,
        advice="a longer time limit, more pushbacks, or a smaller pushbacks.min_width or min_bottom",
    ),
    "mip": Method(
        "Integer program (2016)",
        "The exact optimum of a small model.",
        "engine.scheduling.methods.papers",
        keeps=PERIOD_RULES,
        options=("schedule.solver",),
    ),
    "two-stage": Method(
        "Two-stage (2017)",
        "The greedy plan as the warm start of the integer program.",
        "engine.scheduling.methods.papers",
        keeps=PERIOD_RULES,
        options=("schedule.greedy", "schedule.solver"),
    ),
    "greedy": Method(
        "Greedy (2017)",
        "A quick plan, period by period or by earliest starts.",
        "engine.scheduling.methods.papers",
        keeps=PERIOD_RULES,
        options=("schedule.greedy", "schedule.solver"),
    ),
    "rolling": Method(
        "Rolling horizon (1997)",
        "A simulation that strips, looks three periods ahead and can be steered.",
        "engine.scheduling.methods.rolling",
        keeps=PERIOD_RULES,
        options=(
            "schedule.rolling.open_benches",
            "schedule.rolling.max_move",
            "schedule.rolling.uncovered_ore",
            "schedule.rolling.strip",
        ),
    ),
    "sequence": Method(
        "Block sequence (1973)",
        "The exact order of single blocks, one a period, for a very small model.",
        "engine.scheduling.methods.sequence",
        keeps=PERIOD_RULES,
        options=("schedule.one_entry",),
    ),
}
