"""The rate of return and the payback of a run of cash flows."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats

_REACH = 20.0
"""Rates are sought for which the logarithm of 1 + rate lies within this of zero."""
_ROUNDING = 1e-12
"""A sum under this share of the largest cash flow is taken for zero."""


class Figure(NamedTuple):
    """A value, or else a sentence on why there is none."""

    value: float | None
    note: str | None = None


def rate_of_return(flows: Floats) -> Figure:
    """`flows[k]` is discounted over k periods.

    A last period that pays for closure adds a second rate, far under zero, at which the NPV is zero too. Nobody
    discounts at such a rate, so a negative one counts only where there is no other.

    >>> round(rate_of_return(np.array([-100.0, 0, 121])).value, 9)
    0.1
    >>> rate_of_return(np.array([-100.0, 230, -132])).note
    'There is no single rate of return, because the NPV is zero at 10.0% and at 20.0%.'
    """
    flows = _without_rounding(flows)
    if not (flows > 0).any():
        return Figure(None, "There is no rate of return, because the cash flow is never positive.")
    flows = np.trim_zeros(flows)
    if flows[0] > 0:
        return Figure(None, "There is no rate of return, because no net outlay comes before the first earnings.")
    rates = _break_even_rates(flows)
    rates = [rate for rate in rates if rate > -1e-9] or rates
    if len(rates) == 1:
        return Figure(rates[0])
    if not rates:
        reason = "the outlay is too small beside the earnings" if flows.sum() > 0 else "no discount rate makes it pay"
        return Figure(None, f"There is no rate of return, because {reason}.")
    listed = " and at ".join(f"{rate:z,.1%}".replace("-", "−") for rate in rates)
    return Figure(None, f"There is no single rate of return, because the NPV is zero at {listed}.")


def _break_even_rates(flows: Floats) -> list[float]:
    """Each rate at which the NPV changes sign, lowest first. The polynomial's roots only say where to look."""

    def is_positive(growth: float) -> bool:
        exponents = -growth * np.arange(len(flows))
        return bool(flows @ np.exp(exponents - exponents.max()) > 0)

    roots = np.roots(flows).real
    near = np.unique(np.log(roots[roots > 0]).clip(-_REACH, _REACH))
    edges = [-_REACH, *((near[1:] + near[:-1]) / 2), _REACH]
    rates = []
    for low, high in pairwise(edges):
        if (starts_positive := is_positive(low)) == is_positive(high):
            continue
        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if is_positive(middle) == starts_positive else (low, middle)
        rates.append(float(np.expm1(high)))
    return rates


def payback(flows: Floats) -> Figure:
    """When the running total last climbs to zero. `flows[0]` falls at time 0, and each other evenly over its period.

    >>> payback(np.array([-100.0, 60, 80])).value
    1.5
    """
    running = _without_rounding(np.cumsum(flows))
    if running[-1] < 0:
        return Figure(None, "There is no payback, because the running total of the cash flow ends under zero.")
    if not (running < 0).any():
        return Figure(0.0)
    last = int(np.flatnonzero(running < 0)[-1])
    return Figure(last + float(running[last] / (running[last] - running[last + 1])))


def _without_rounding(sums: Floats) -> Floats:
    return np.where(np.abs(sums) > _ROUNDING * np.abs(sums).max(), sums, 0.0)
