"""`[finance]`: what turns a schedule's cash flows into those of the project."""

from engine.model.settings.fields import FRACTION, MONEY, Box, Section, setting
from engine.model.settings.values import Amount, Count, Fraction


class FinanceSettings(Section):
    capital: list[Amount] = setting(
        "Capital",
        "The capital spent at time 0, and then in each period.",
        Box("Finance", 10, hint="none"),
        default=[],
        unit=MONEY,
        example=[0],
    )
    depreciation_periods: Count | None = setting(
        "Depreciation periods",
        "Each sum of capital is written off evenly over this many periods after it. Without it, none is written off.",
        Box("Finance", 20, label="Depreciation", unit="periods"),
        example=5,
    )
    tax_rate: Fraction = setting(
        "Tax rate",
        "The tax on cash flow less closure and depreciation, with losses carried forward.",
        Box("Finance", 30),
        default=0.0,
        unit=FRACTION,
        example=0,
    )
    closure_cost: Amount = setting(
        "Closure cost",
        "What is paid in the last period that mines or reclaims.",
        Box("Finance", 40, wide=True),
        default=0.0,
        unit=MONEY,
        example=0,
    )

    @property
    def is_given(self) -> bool:
        return bool(self.model_fields_set)

    def misfit(self, periods: int) -> str:
        """Why it does not fit a horizon of so many periods; empty if it does."""
        if len(self.capital) <= periods + 1:
            return ""
        return (
            f"finance.capital lists {len(self.capital)} sums, but time 0 and {periods} periods have room for "
            f"{periods + 1}. Shorten the list, or raise schedule.periods"
        )
