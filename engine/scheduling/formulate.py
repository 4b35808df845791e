"""States a project's settings as a scheduling problem."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.economics import Valuation
from engine.model.instance import Instance
from engine.model.precedence import Precedence
from engine.model.products import Product
from engine.model.settings import Settings
from engine.scheduling.problem import Exposure, Limit, Problem


def formulate(
    model: BlockModel,
    products: Mapping[str, Product],
    valuation: Valuation,
    precedence: Precedence,
    settings: Settings,
    instance: Instance | None,
) -> Problem:
    schedule = settings.schedule
    periods = schedule.periods or (instance.periods if instance else 0)
    if not periods:
        raise InputError("A schedule needs a number of periods: give --periods, or periods under [schedule].")
    rate = schedule.discount_rate
    if rate is None:
        rate = float(instance.discount_rate) if instance else 0.0
    first = (schedule.discounting or ("start" if instance and instance.periods else "end")) == "end"
    discount = (1 + rate) ** -np.arange(first, periods + first, dtype=float)
    limits = [
        *(_resource_limits(instance, periods) if instance else ()),
        *_stated_limits(model, products, valuation, settings, periods),
    ]
    binding = tuple(limit for limit in limits if np.isfinite([limit.lower, limit.upper]).any())
    return Problem(
        precedence,
        valuation.values,
        rate,
        discount,
        binding,
        _exposure(products, valuation, settings, periods),
    )


def _per_period(key: str, given: float | list[float] | None, periods: int, default: float) -> Floats:
    if isinstance(given, list) and len(given) != periods:
        raise InputError(f"{key} lists {len(given)} numbers, but there are {periods} periods.")
    return np.full(periods, default if given is None else given, float)


def _resource_limits(instance: Instance, periods: int) -> Iterator[Limit]:
    """Periods beyond the file's own repeat its last."""
    source = np.minimum(np.arange(periods), instance.periods - 1)
    for name, use, lower, upper in zip(
        instance.resource_names(), instance.use, instance.lower, instance.upper, strict=True
    ):
        yield Limit(name, "t", use, lower[source], upper[source])


def _stated_limits(
    model: BlockModel, products: Mapping[str, Product], valuation: Valuation, settings: Settings, periods: int
) -> Iterator[Limit]:
    def bounds(
        low_key: str, low: float | list[float] | None, high_key: str, high: float | list[float] | None
    ) -> tuple[Floats, Floats]:
        lower, upper = (
            _per_period(low_key, low, periods, -np.inf),
            _per_period(high_key, high, periods, np.inf),
        )
        if (crossed := lower > upper).any():
            raise InputError(f"{low_key} is above {high_key} in period {np.argmax(crossed) + 1}.")
        return np.where(lower > 0, lower, -np.inf), upper

    mass, schedule = settings.model.mass_unit, settings.schedule
    everywhere = np.broadcast_to(model.tonnes, valuation.values.shape)
    mining = (
        "schedule.mining_minimum",
        schedule.mining_minimum,
        "schedule.mining_capacity",
        schedule.mining_capacity,
    )
    yield Limit("mining", mass, everywhere, *bounds(*mining))
    for name, process in settings.processes.items():
        key = f"processes.{name}"
        feed = valuation.processed * (np.array(valuation.destinations) == name)[:, None]
        yield Limit(name, mass, feed, *bounds(f"{key}.minimum", process.minimum, f"{key}.capacity", process.capacity))
        for product in {**process.min_grade, **process.max_grade}:
            low, high = process.min_grade.get(product), process.max_grade.get(product)
            grades = bounds(f"{key}.min_grade.{product}", low, f"{key}.max_grade.{product}", high)
            yield Limit(
                f"{name} {product} grade",
                products[product].unit,
                feed * products[product].grade,
                *grades,
                per=feed,
            )


def _exposure(products: Mapping[str, Product], valuation: Valuation, settings: Settings, periods: int) -> Exposure:
    rule = settings.schedule.exposed_ore
    amount, unit = valuation.processed, str(settings.model.mass_unit)
    if rule.product and rule.product not in products:
        raise InputError("An equivalent grade needs two or more products with prices and recoveries.")
    if products:
        product = products[rule.product or next(iter(products))]
        amount = amount * (product.grade >= rule.cutoff)
        if rule.product:
            amount, unit = amount * (product.grade * product.metal_factor), product.metal_unit
    given = rule.minimum
    if isinstance(given, list) and len(given) == periods - 1:
        given = [*given, 0.0]
    minimum = _per_period("schedule.exposed_ore.minimum", given, periods, 0.0)
    minimum[-1] = 0.0
    return Exposure(unit, amount, minimum)
