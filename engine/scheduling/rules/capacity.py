"""Capacities and minimums, of the mine, of each process, and of any other quantity that the project limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from engine.model.instance import Instance
from engine.scheduling.rules.base import Limit, RuleInputs
from engine.scheduling.rules.named_limits import use_of


@dataclass(frozen=True, eq=False)
class Capacity(Limit):
    """`lower[t] <= sum(use[d, b]) <= upper[t]`, over the blocks b that period t sends to each destination d.

    It is a plain total, so unlike a head grade it is `per` nothing.
    """

    kind = "capacity"
    per: ClassVar[None] = None

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        if inputs.instance:
            yield from cls._of_minelib(inputs.instance, inputs.periods)
        schedule, unit = inputs.settings.schedule, inputs.settings.model.mass_unit
        lower, upper, keys = inputs.bounds(
            "schedule.mining_minimum", schedule.mining_minimum, "schedule.mining_capacity", schedule.mining_capacity
        )
        if keys:
            tonnes = np.broadcast_to(inputs.model.tonnes, inputs.valuation.values.shape)
            yield cls("mining", unit, tonnes, lower, upper, set_by=keys)
        for place, (name, process) in enumerate(inputs.settings.processes.items(), 1):
            lower, upper, keys = inputs.bounds(
                f"processes.{name}.minimum", process.minimum, f"processes.{name}.capacity", process.capacity
            )
            if keys:
                yield cls(
                    name, unit, inputs.feed(name), lower, upper, process=place, piles=inputs.openings(name), set_by=keys
                )
        for name, limit in schedule.limits.items():
            key = f"schedule.limits.{name}"
            lower, upper, keys = inputs.bounds(f"{key}.minimum", limit.minimum, f"{key}.capacity", limit.capacity)
            use, piles = use_of(inputs, name)
            if keys:
                yield cls(name, unit if limit.use == 1 else "", use, lower, upper, piles=piles, set_by=keys)

    @classmethod
    def _of_minelib(cls, instance: Instance, periods: int) -> Iterator[Self]:
        """Periods beyond the file's own repeat its last."""
        source = np.minimum(np.arange(periods), instance.periods - 1)
        for resource, name in enumerate(instance.resource_names()):
            lower, upper = instance.lower[resource][source], instance.upper[resource][source]
            if np.isfinite([lower, upper]).any():
                yield cls(name, "t", instance.use[resource], lower, upper, set_by=(f"the limit on {name}",))
