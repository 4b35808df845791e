"""The rows of a study's tables: its cash flow, its finance, and what it mines by class, pushback and destination."""

from typing import Literal, TypedDict


class CashFlowRow(TypedDict):
    """The money of one period. What is paid is negative, so each total is the sum of the lines above it.

    Attributes:
        period: Its number, from 1; or 0 for the time before the first.
        revenue: All the recovered product, at its full price.
        revenues: The same for each product, by name.
        not_payable: The part of that which the buyer does not pay for.
        selling_cost: That of the payable product.
        royalty: That on the payable product, after its selling cost.
        mining: The cost of mining, which is paid when a block is mined, wherever it goes.
        processing: The cost of processing what is fed, from the pit or from a stockpile.
        rehandling: The cost of reclaiming.
        ready_made: Values that the model gives whole, and that cannot be split into those lines.
        fixed_cost: It is paid up to the last period that mines or reclaims.
        operating: The sum of those lines, which is the period's `cash_flow`.
        capital: As `finance.capital` lists it.
        closure: It falls in the last period that mines or reclaims.
        before_tax: The operating cash flow, with capital and closure.
        tax: What is paid on the taxable income.
        after_tax: The cash flow after it.
        running_total: The cash flow after tax, of this period and all before it.
        discounted: The cash flow after tax, discounted to time 0.
        npv: The same, of this period and all before it.
        depreciation: The capital that is written off. This and the next two are not cash, and are never negative.
        taxable: The operating cash flow less closure, depreciation and earlier losses.
        losses: Those that are carried forward from the period's end.
    """

    period: int
    revenue: float
    revenues: dict[str, float]
    not_payable: float
    selling_cost: float
    royalty: float
    mining: float
    processing: float
    rehandling: float
    ready_made: float
    fixed_cost: float
    operating: float
    capital: float
    closure: float
    before_tax: float
    tax: float
    after_tax: float
    running_total: float
    discounted: float
    npv: float
    depreciation: float
    taxable: float
    losses: float


class Finance(TypedDict):
    """What a schedule is worth once capital, closure and tax are paid.

    Attributes:
        npv_before_tax: The schedule's NPV, less discounted capital and closure.
        npv_after_tax: The same, less discounted tax.
        irr: The one discount rate at which that is zero, as a fraction. It is negative only if no other is.
        irr_note: If there is none, a sentence on why.
        payback: The periods after which the undiscounted running total never again falls under zero.
        payback_note: If there is none, a sentence on why.
        cash_flows: After tax, for time 0 and then for each period.
        taxes: For each period, from the first.
    """

    npv_before_tax: float
    npv_after_tax: float
    irr: float | None
    irr_note: str | None
    payback: float | None
    payback_note: str | None
    cash_flows: list[float]
    taxes: list[float]


class WaterfallStep(TypedDict):
    """One bar on the way from revenue to NPV.

    Attributes:
        key: That of its line in a `CashFlowRow`, or "discounting".
        title: Its name for a planner.
        amount: What it adds, over all the periods. For a total, it is the total.
        total: The sum of the steps so far.
        is_total: Whether it only restates that sum.
    """

    key: str
    title: str
    amount: float
    total: float
    is_total: bool


class InventoryRow(TypedDict):
    """What is mined of one resource class, in one pushback, or for one destination.

    Attributes:
        by: Which of the three it is.
        name: The class, the pushback's number or the destination.
        blocks: How many are mined.
        tonnes: Their mass.
        ore_tonnes: The mass that goes to a process or a stockpile, as it lay in the ground.
        waste_tonnes: The rest of their mass.
        feed_tonnes: That ore, after loss and dilution.
        grades: By product, the ore's grade in the ground. None if there is no ore.
        metals: By product, what the ore contains, before loss and recovery.
        rock_grades: By product, the grade of ore and waste together.
        rock_metals: By product, what ore and waste contain together.
    """

    by: Literal["class", "pushback", "destination"]
    name: str
    blocks: int
    tonnes: float
    ore_tonnes: float
    waste_tonnes: float
    feed_tonnes: float
    grades: dict[str, float | None]
    metals: dict[str, float]
    rock_grades: dict[str, float | None]
    rock_metals: dict[str, float]
