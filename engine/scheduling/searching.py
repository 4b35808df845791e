"""What the annealing searches share: their threads, their amount of work and their noise."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from engine.model.settings import ScheduleSettings

WORKERS = 2
"""Fixed, so that a seed gives the same schedule on any machine."""

NOISE = -np.log((np.arange(4096) + 0.5) / 4096)
"""Evenly spread draws from an exponential distribution."""

_Job = TypeVar("_Job")
_Found = TypeVar("_Found")


def effort_of(settings: ScheduleSettings) -> float:
    """How many times the usual work may be done. With a time limit and no effort, only the clock ends it."""
    return settings.effort or (math.inf if settings.time_limit else 1.0)


def on_all_cores(
    work: Callable[[_Job, np.random.Generator], _Found], jobs: Iterable[_Job], random: np.random.Generator
) -> list[_Found]:
    """Each job has random numbers of its own, so it does not matter which thread takes it."""
    listed = list(jobs)
    with ThreadPoolExecutor(WORKERS, "search") as pool:
        return list(pool.map(work, listed, random.spawn(len(listed))))
