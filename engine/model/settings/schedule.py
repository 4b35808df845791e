"""`[schedule]` and the tables inside it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.model.settings.fields import FRACTION, GRADE, LENGTH, MASS, RESERVE, Box, Section, setting
from engine.model.settings.values import Amount, Count, Fraction, PerPeriod, Positive, Whole, either
from engine.model.settings.varying import Label, Labels, OneOrMoreLabels, VaryingAmount
from engine.scheduling.methods import METHODS

EQUIVALENT = "equivalent"
"""The name by which exposed ore is measured in the equivalent grade of all products."""


def _method_titles() -> dict[str, str]:
    return {name: method.title for name, method in METHODS.items()}


def kept_by(*rules: str) -> str:
    """The sentence that ends the description of a key which sets these forms of one rule."""
    names = [f"`{name}`" for name, method in METHODS.items() if set(rules) & set(method.keeps)]
    return f"This [rule](methods.md#rules) is kept by method {either(names)}; any other gives a warning."


class ExposureSettings(Section):
    minimum: PerPeriod = setting(
        "Exposed minimum",
        "The [exposed reserve](methods.md#exposed-ore) required at the end of every period but the last.",
        Box("Schedule", 10, group="Exposed ore"),
        default=0.0,
        unit=RESERVE,
        example=1_000_000,
    )
    product: str | None = setting(
        "Measured as",
        f'The product whose metal is measured, or `"{EQUIVALENT}"` for that of all products. '
        "With no product, the reserve is tonnes of ore.",
        Box("Schedule", 20, group="Exposed ore", wide=False),
    )
    cutoff: Amount = setting(
        "Cut-off",
        "The least grade that counts, of `product` or else of the first product.",
        Box("Schedule", 30, group="Exposed ore"),
        default=0.0,
        unit=GRADE,
    )


class RollingSettings(Section):
    open_benches: Count = setting(
        "Open benches", "How many adjacent benches production may work in a period.", Box("Schedule", 110), default=3
    )
    max_move: Positive | None = setting(
        "Longest move",
        "How far, in plan, production may lie from the last period's work.",
        Box("Schedule", 120, hint="any"),
        unit=LENGTH,
    )
    uncovered_ore: Amount | None = setting(
        "Ore to uncover",
        "The ore to uncover before each period. By default, it is half of what a period can take.",
        Box("Schedule", 130, hint="half a period's", wide=True),
        unit=MASS,
    )
    strip: list[Annotated[list[Whole], Field(min_length=2, max_length=2)]] = setting(
        "Blocks to strip",
        "Pairs of a period and a row, rows counting from 0: blocks to mine then, with the cones over them.",
        Box("Schedule", 140),
        default=[],
    )


class LimitSettings(Section):
    use: VaryingAmount = setting(
        "Use",
        "How much of the limited quantity a tonne uses. With 1, the limit is on tonnes.",
        Box("Limits", 10, label="Use by a tonne", unit=f"/{MASS}", group="{name}"),
        default=1.0,
    )
    destinations: Labels | None = setting(
        "Destinations",
        'The processes and stockpiles that count, and `"waste"` for the dump. By default, all do.',
        Box("Limits", 20, hint="all", group="{name}", wide=False),
    )
    where: dict[str, OneOrMoreLabels] = setting(
        "Where",
        'The blocks that count, by a column and its categories, as `{ zone = "north" }`.',
        Box("Limits", 30, hint="every block", group="{name}"),
        default={},
    )
    capacity: PerPeriod | None = setting(
        "Capacity", "The most that is used in a period.", Box("Limits", 40, hint="no limit", group="{name}", wide=False)
    )
    minimum: PerPeriod | None = setting(
        "Minimum", "The least that is used in a period.", Box("Limits", 50, hint="none", group="{name}", wide=False)
    )

    @property
    def counts_feed(self) -> bool:
        """One that counts the dump is on the tonnes mined."""
        return self.destinations is not None and "waste" not in (str(name).lower() for name in self.destinations)

    @property
    def regions(self) -> dict[str, list[Label]]:
        """`where`, with a list for every column."""
        return {column: given if isinstance(given, list) else [given] for column, given in self.where.items()}

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.capacity is None and self.minimum is None:
            raise ValueError("give a capacity or a minimum, or it limits nothing")
        return self


class ScheduleSettings(Section):
    method: str = setting(
        "Method",
        "The [scheduling method](methods.md#schedules).",
        Box("Schedule", 10),
        default="optimise",
        choices=_method_titles,
    )
    time_limit: Positive | None = setting(
        "Time limit",
        "The time for the schedule and its bound. If `effort` is not set, the optimiser uses it all.",
        Box("Schedule", 150, hint="auto"),
        unit="s",
    )
    effort: Annotated[float, Field(gt=0, le=10_000)] | None = setting(
        "Effort", "A fixed amount of work, where 1 is the default's. The same seed then gives the same schedule."
    )
    seed: Whole = setting("Seed", "The seed of the search.", Box("Schedule", 160), default=0)
    bench_lead: Whole | None = setting(
        "Bench lead",
        "How many benches each pushback leads the next by. " + kept_by("bench lead"),
        Box("Schedule", 60, hint="one at a time", rule="bench lead"),
    )
    max_benches: Count | None = setting(
        "Benches a period",
        "The sinking rate: the most benches that a pushback may work in one period. " + kept_by("sinking rate"),
        Box("Schedule", 70, hint="no limit", rule="sinking rate"),
    )
    greedy: str = setting(
        "Greedy plan",
        "Which greedy plan the papers' methods make.",
        Box("Schedule", 80),
        default="periods",
        choices={"periods": "Period by period", "earliest-start": "By earliest starts"},
    )
    one_entry: bool = setting(
        "One entry a bench",
        "For method `sequence`: whether each bench is entered at one point only.",
        Box("Schedule", 100),
        default=True,
    )
    solver: str = setting("Solver", "Any PuLP solver, for the papers' methods.", Box("Schedule", 90), default="HiGHS")
    periods: Annotated[int, Field(ge=1, le=1000)] | None = setting(
        "Periods",
        "How many periods. Whatever is not mined by then stays in the ground.",
        Box("Schedule", 20, hint="none"),
        example=10,
    )
    discount_rate: Fraction | None = setting(
        "Discount rate", "The discount rate per period.", Box("Schedule", 30, hint="0"), unit=FRACTION, example=0.1
    )
    discounting: str | None = setting(
        "Discounting",
        'When a period\'s cash flow counts. `"end"`, the default, divides period t by (1 + r)^t. '
        '`"start"` leaves period 1 whole, and is the default for a MineLib problem that has periods.',
        choices={"end": "At a period's end", "start": "At a period's start"},
    )
    mining_capacity: PerPeriod | None = setting(
        "Mining capacity",
        "The most that is mined in a period.",
        Box("Schedule", 40, hint="no limit"),
        unit=MASS,
        example=20_000_000,
    )
    mining_minimum: PerPeriod | None = setting("Mining minimum", "The least that is mined in a period.", unit=MASS)
    rolling: RollingSettings = RollingSettings()
    exposed_ore: ExposureSettings = ExposureSettings()
    limits: dict[str, LimitSettings] = Field(default={})
