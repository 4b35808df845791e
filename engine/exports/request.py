"""What a format's writer is asked to write."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from engine.results.plan import Plan

if TYPE_CHECKING:
    from engine.exports.designs import DesignedPit
    from engine.exports.pits import Pit


@dataclass(frozen=True)
class Request:
    """The arguments of `engine.export`. A writer may read the name of `file`, but writes to the path it is given."""

    plan: Plan
    file: Path
    shell: int | None = None
    pushback: int | None = None
    period: int | None = None
    each: str | None = None
    table: str | None = None
    design: bool = False

    @property
    def crs(self) -> str | None:
        return self.plan.project.settings.model.crs

    @property
    def names_a_pit(self) -> bool:
        return bool(self.each) or any(step is not None for step in (self.shell, self.pushback, self.period))

    def pits(self, *, required: bool = True) -> list["Pit"]:
        """The pits that the request names, or else the ultimate pit.

        Raises:
            InputError: The plan has no such pit, or one is `required` and nothing is mined.
        """
        from engine.exports.pits import chosen_pits  # Shapely is slow to import, and a table needs no pit.

        steps = {"shell": self.shell, "pushback": self.pushback, "period": self.period}
        return chosen_pits(self.plan, steps, self.each, required=required)

    def designs(self) -> list["DesignedPit"]:
        """The designs that the request names, or else the final one.

        Raises:
            InputError: The plan has no such design.
        """
        from engine.exports.designs import DesignedPit, chosen_designs

        results = chosen_designs(self.plan, self.shell, self.pushback, self.period, self.each)
        return [DesignedPit(result, is_one_of_several=bool(self.each)) for result in results]

    def pits_or_designs(self, *, required: bool = True) -> Sequence["Pit | DesignedPit"]:
        """For a format that writes both alike, as a surface and lines."""
        return self.designs() if self.design else self.pits(required=required)
