"""Collects the rows and the continuous variables that are added to a presolved problem."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from engine.scheduling.presolve import Presolved


@dataclass(eq=False)
class Sheet:
    """Each method that adds a row or a variable returns its place. `Flows` is the finished form.

    Attributes:
        variables: The period, gain and upper limit of each.
        loads: A period, a row, a variable and the load of one unit of it.
        ties: A weight for each of some variables, and the most that they may total.
    """

    presolved: Presolved
    uses: list[Floats] = field(default_factory=list)
    caps: list[Floats] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    variables: list[tuple[int, float, float]] = field(default_factory=list)
    loads: list[tuple[int, int, int, float]] = field(default_factory=list)
    ties: list[tuple[dict[int, float], float]] = field(default_factory=list)

    def add_row(self, destination: int | slice, use: Floats | float, cap: Floats, scale: float = 1.0) -> int:
        """The blocks have this `use` at the destination. The row counts in units of `scale`."""
        self.uses.append(np.zeros(self.presolved.values.shape))
        self.uses[-1][:, destination] = use / scale
        self.caps.append(cap)
        self.scales.append(scale)
        return len(self.presolved.rows) + len(self.caps) - 1

    def add_variable(self, period: int, upper: float, gain: float = 0.0) -> int:
        self.variables.append((period, gain, upper))
        return len(self.variables) - 1

    def add_load(self, variable: int, row: int, amount: float) -> None:
        """On the row in the variable's own period."""
        self.loads.append((self.variables[variable][0], row, variable, amount))

    def add_tie(self, some: list[int], others: list[int], more: float = 0.0) -> None:
        """The total of some variables is at most that of others, and so much more."""
        self.ties.append((dict.fromkeys(some, 1.0) | dict.fromkeys(others, -1.0), more))
