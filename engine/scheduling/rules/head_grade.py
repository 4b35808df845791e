"""Limits on the grade that a process is fed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from engine.arrays import Floats
from engine.model.lookup import OpeningLookup
from engine.scheduling.rules.base import Limit, RuleInputs


@dataclass(frozen=True, eq=False)
class HeadGrade(Limit):
    """`lower[t] <= sum(use[d, b]) / sum(per[d, b]) <= upper[t]`, over the blocks of period t.

    `per` is the tonnes fed, and `use` is those tonnes times their grade. A period with no feed meets the limit.
    """

    kind = "head grade"
    per: Floats

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        for place, (name, process) in enumerate(inputs.settings.processes.items(), 1):
            for sold in process.min_grade | process.max_grade:
                lower, upper, keys = inputs.bounds(
                    f"processes.{name}.min_grade.{sold}",
                    process.min_grade.get(sold),
                    f"processes.{name}.max_grade.{sold}",
                    process.max_grade.get(sold),
                )
                if keys:
                    product, feed = inputs.products[sold], inputs.feed(name)
                    title, content = f"{name} {sold} grade", inputs.ore_fed(name) * product.grade
                    piles = _opening_content(inputs, keys[0], name, sold)
                    yield cls(title, product.unit, content, lower, upper, feed, process=place, piles=piles, set_by=keys)


def _opening_content(inputs: RuleInputs, key: str, process: str, product: str) -> dict[str, float]:
    """Tonnes times grade, for the opening stock of each pile that feeds the process."""
    content = inputs.openings(process)
    for pile, tonnes in content.items():
        if tonnes:
            content[pile] *= float(OpeningLookup(pile, inputs.model, inputs.settings).grade(key, product)[0])
    return content
