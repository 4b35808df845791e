"""Capital, depreciation, tax and closure, on the cash flows of a checked schedule. They never steer a schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.settings import FinanceSettings
from engine.project import Project
from engine.results.returns import payback, rate_of_return
from engine.results.study_rows import Finance
from engine.scheduling.checker import Check


@dataclass(frozen=True, eq=False)
class Accounts:
    """Every array has an entry for time 0, and then one for each period. Costs are positive.

    Attributes:
        operating: What the schedule earns, after its fixed cost.
        life: The last period that mines or reclaims, or 0.
        delay: The number of periods over which each entry is discounted.
    """

    terms: FinanceSettings
    operating: Floats
    life: int
    delay: Ints
    discount_rate: float

    @cached_property
    def capital(self) -> Floats:
        return np.append(self.terms.capital, np.zeros(len(self.operating) - len(self.terms.capital)))

    @cached_property
    def closure(self) -> Floats:
        """A mine that never opens is never closed."""
        closure = np.zeros(len(self.operating))
        if self.life:
            closure[self.life] = self.terms.closure_cost
        return closure

    @cached_property
    def depreciation(self) -> Floats:
        """Each sum evenly over the periods after its own, and what remains in the last of the mine's life."""
        written_off, span = np.zeros(len(self.operating)), self.terms.depreciation_periods
        if self.life and span:
            spent = self.capital[: self.life + 1]
            for period, amount in enumerate(spent):
                last = min(period + span, self.life - 1)
                written_off[period + 1 : last + 1] += amount / span
            written_off[self.life] = max(spent.sum() - written_off.sum(), 0.0)
        return written_off

    @cached_property
    def _taxable_and_losses(self) -> Floats:
        figures, losses = np.zeros((2, len(self.operating))), 0.0
        for period, income in enumerate(self.operating - self.closure - self.depreciation):
            taxable, losses = max(income - losses, 0.0), max(losses - income, 0.0)
            figures[:, period] = taxable, losses
        return figures

    @property
    def taxable(self) -> Floats:
        return self._taxable_and_losses[0]

    @property
    def losses(self) -> Floats:
        """Those that are carried forward from each period's end."""
        return self._taxable_and_losses[1]

    @property
    def tax(self) -> Floats:
        return self.terms.tax_rate * self.taxable

    @property
    def before_tax(self) -> Floats:
        return self.operating - self.capital - self.closure

    @property
    def after_tax(self) -> Floats:
        return self.before_tax - self.tax

    @property
    def discount(self) -> Floats:
        return (1.0 + self.discount_rate) ** -self.delay

    def finance(self) -> Finance:
        irr = rate_of_return(np.bincount(self.delay, self.after_tax).astype(float))
        paid_back = payback(self.after_tax)
        return {
            "npv_before_tax": float(self.before_tax @ self.discount),
            "npv_after_tax": float(self.after_tax @ self.discount),
            "irr": irr.value,
            "irr_note": irr.note,
            "payback": paid_back.value,
            "payback_note": paid_back.note,
            "cash_flows": self.after_tax.tolist(),
            "taxes": self.tax[1:].tolist(),
        }

    def warnings(self, currency: str) -> Iterator[str]:
        if len(late := np.flatnonzero(self.capital[self.life + 1 :]) + self.life + 1):
            end = f"the mine's last period is {self.life}" if self.life else "the schedule mines nothing"
            when = f"period {late[0]}" if len(late) == 1 else f"periods {late[0]} to {late[-1]}"
            yield (
                f"finance.capital lists {currency}{self.capital[late].sum():,.0f} in {when}, but {end}. It is charged "
                "all the same, with no relief from tax. If it would not be spent, take it off the list."
            )
        if self.terms.tax_rate and self.capital.any() and self.terms.depreciation_periods is None:
            yield "No capital is written off against tax, because finance.depreciation_periods is not set."


def accounts_of(project: Project, checked: Check) -> Accounts:
    """With no [finance] there is no capital, closure or tax."""
    problem = project.problem
    # MineLib's problems leave the first period undiscounted without saying so.
    is_start = project.settings.schedule.discounting == "start" or (problem.discount_rate and problem.discount[0] == 1)
    delay = np.append(0, np.arange(problem.periods) + (0 if is_start else 1))
    operating = np.append(0.0, checked.cash_flows)
    return Accounts(project.settings.finance, operating, checked.life, delay, problem.discount_rate)
