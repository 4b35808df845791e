"""What every rule has, and what it is stated from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import ClassVar, Literal, Self

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.economics import Valuation
from engine.model.instance import Instance
from engine.model.products import Product
from engine.model.settings import KEYS, Settings

PerPeriod = float | list[float] | None


def is_set(settings: Settings, key: str) -> bool:
    """Whether a dotted key, such as `schedule.max_benches`, differs from its default."""
    return bool(attrgetter(key)(settings) != KEYS[key].default)


@dataclass(frozen=True, eq=False)
class RuleInputs:
    """The parts of a project that rules are stated from.

    Attributes:
        products: By name, with their equivalent if there is one.
        instance: The MineLib problem that gives the limits, if there is one.
        arcs: Those of the precedence file, if there is one.
        pushback: Each block's pushback, from 1 with 0 for none. It is None until the pushbacks are known.
    """

    model: BlockModel
    products: Mapping[str, Product]
    valuation: Valuation
    settings: Settings
    instance: Instance | None = None
    arcs: Arcs | None = None
    pushback: Ints | None = None

    @property
    def periods(self) -> int:
        return self.settings.schedule.periods or (self.instance.periods if self.instance else 0)

    def per_period(self, key: str, given: PerPeriod, default: float) -> Floats:
        if isinstance(given, list) and len(given) != self.periods:
            raise InputError(f"{key} lists {len(given)} numbers, but there are {self.periods} periods.")
        return np.full(self.periods, default if given is None else given, float)

    def bounds(
        self, low_key: str, low: PerPeriod, high_key: str, high: PerPeriod
    ) -> tuple[Floats, Floats, tuple[str, ...]]:
        """A minimum and a maximum by period, infinite where there is none; and those of the two keys that set one."""
        lower = self.per_period(low_key, low, -np.inf)
        upper = self.per_period(high_key, high, np.inf)
        if (crossed := lower > upper).any():
            raise InputError(f"{low_key} is above {high_key} in period {np.argmax(crossed) + 1}.")
        lower = np.where(lower > 0, lower, -np.inf)
        keys = tuple(key for key, bound in ((low_key, lower), (high_key, upper)) if np.isfinite(bound).any())
        return lower, upper, keys

    def feed(self, process: str) -> Floats:
        """By `[destination, block]`, the tonnes that a process receives, after ore loss and dilution."""
        return self.valuation.feed * self._only(process)

    def ore_fed(self, process: str) -> Floats:
        """The same for the ore in that feed."""
        return self.valuation.ore_fed * self._only(process)

    def _only(self, destination: str) -> Mask:
        return np.array([[name == destination] for name in self.valuation.destinations])

    def openings(self, process: str) -> dict[str, float]:
        """The opening stock of each pile that feeds a process."""
        return {name: pile.opening.tonnes for name, pile in self.settings.stockpiles.items() if pile.process == process}


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """Something that a schedule must keep, beyond the slopes.

    Attributes:
        kind: The name by which methods declare that they keep it.
        warning: When the planner is told that a method does not keep it.
        set_by: The keys of the project file that set it, for a warning to name.
        obstacle: A sentence on why no method is sure to keep it in this project, if that is so. Methods that keep
            its kind then do what they can, and a breach is only a warning.
    """

    kind: ClassVar[str]
    warning: ClassVar[Literal["if set", "if broken", "never"]] = "if set"
    set_by: tuple[str, ...] = field(default=(), kw_only=True)
    obstacle: str = field(default="", kw_only=True)

    @property
    def can_be_kept(self) -> bool:
        return not self.obstacle

    @property
    def is_named_limit(self) -> bool:
        """Whether it is one of `[schedule.limits]`."""
        return any(key.startswith("schedule.limits.") for key in self.set_by)

    @property
    def required(self) -> bool:
        """Whether it asks anything of a schedule."""
        return True

    @classmethod
    @abstractmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        """The rules of this kind that the project sets.

        Raises:
            InputError: Its settings contradict each other.
        """


@dataclass(frozen=True, eq=False)
class Limit(Rule):
    """A rule that holds a figure of each period between `lower` and `upper`, which are infinite where there is none.

    Attributes:
        use: By `[destination, block]`, what a block adds to its period's total.
        process: The place of its process among the destinations, or 0 if it is for the whole mine.
        piles: By name, the stockpiles whose reclaimed feed counts too, each with the use of its whole opening stock.
            A reclaimed block brings the `use` that it has at the pile's process.
    """

    name: str
    unit: str
    use: Floats
    lower: Floats
    upper: Floats
    process: int = field(default=0, kw_only=True)
    piles: Mapping[str, float] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True, eq=False)
class PushbackRule(Rule):
    """A rule on the pushbacks and how they are worked. It can be stated once they are known.

    Attributes:
        key: The one key that sets it, whose value goes in the one field that a subclass adds. With none, it is
            always stated.
        pushback: Each block's pushback, from 1 with 0 for none. A schedule that shaped its own is checked on those.
    """

    key: ClassVar[str] = ""
    model: BlockModel
    pushback: Ints

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        keys = (cls.key,) if cls.key else ()
        if inputs.pushback is not None and all(is_set(inputs.settings, key) for key in keys):
            values = [attrgetter(key)(inputs.settings) for key in keys]
            obstacle = cls._obstacle(inputs, inputs.pushback)
            yield cls(inputs.model, inputs.pushback, *values, set_by=keys, obstacle=obstacle)

    @classmethod
    def _obstacle(cls, inputs: RuleInputs, pushback: Ints) -> str:
        return ""


@dataclass(frozen=True, eq=False)
class TopDownRule(PushbackRule):
    """A rule that needs pushbacks to be worked from the top down, which a precedence file can make impossible."""

    @classmethod
    def _obstacle(cls, inputs: RuleInputs, pushback: Ints) -> str:
        if inputs.arcs is None:
            return ""
        level, tails = inputs.model.grid.levels(inputs.model.cells), inputs.arcs.tails()
        if not ((level[inputs.arcs.heads] < level[tails]) & (pushback[tails] > 0)).any():
            return ""
        return "No method is sure to, because the precedence file makes some blocks wait for lower ones."


@dataclass(frozen=True, eq=False)
class ShapeRule(PushbackRule):
    """A rule that is kept by shaping the pushbacks, which no method may do to those that are given."""

    @classmethod
    def _obstacle(cls, inputs: RuleInputs, pushback: Ints) -> str:
        if not inputs.settings.pushbacks.are_given:
            return ""
        return "Given pushbacks are scheduled as they are drawn."
