"""How a schedule's tonnes and ore differ from its pit's, in sentences."""

from engine import Plan
from viewer.wording import Units, percent


def left_sentence(plan: Plan) -> str:
    """How the schedule's tonnes and ore differ from the pit's, or nothing if they do not."""
    sentences = [_left_in_the_ground(plan), _mined_outside(plan), _fate_of_the_ore(plan), _left_in_stockpiles(plan)]
    return " ".join(filter(None, sentences))


def _amount(plan: Plan, tonnes: float) -> str:
    """Where the blocks have no mass, each counts as one."""
    if plan.project.model.weighed:
        return Units.of(plan.project).mass(tonnes)
    return f"{tonnes:,.0f} {'block' if tonnes == 1 else 'blocks'}"


def _mined_outside(plan: Plan) -> str:
    if not (plan.tonnes_outside_pit and plan.ore_balance):
        return ""
    ore = plan.ore_balance["from_outside"]
    with_ore = f", with {_amount(plan, ore)} of ore" if ore else ""
    return f"The schedule mines {_amount(plan, plan.tonnes_outside_pit)} outside the pit{with_ore}."


def _fate_of_the_ore(plan: Plan) -> str:
    """Nothing if each block that is mined goes where it would with no limits."""
    ore = plan.ore_balance
    if ore is None:
        return ""
    processes = "processes or stockpiles" if plan.feed_balance and plan.feed_balance["stockpiled"] else "processes"
    sentences = []
    if ore["sent_to_waste"]:
        kept = max(ore["processed"] - ore["from_waste"] - ore["from_outside"], 0)
        left = f", and {_amount(plan, ore['left'])} stays in the ground" if ore["left"] else ""
        sentences.append(
            f"Of the pit's {_amount(plan, ore['in_pit'])} of ore, the schedule {processes} {_amount(plan, kept)} "
            f"and sends {_amount(plan, ore['sent_to_waste'])} to waste{left}."
        )
    if ore["from_waste"]:
        sentences.append(f"The schedule {processes} {_amount(plan, ore['from_waste'])} that the pit counts as waste.")
    return " ".join(sentences)


def _left_in_stockpiles(plan: Plan) -> str:
    if not plan.period_rows:
        return ""
    left = sum(balance["closing"] for balance in plan.period_rows[-1]["stockpiles"].values())
    return f"{_amount(plan, left)} of stock is never reclaimed, and earns nothing." if left else ""


def _left_in_the_ground(plan: Plan) -> str:
    pit, left = plan.pit_row, plan.left_row
    if not (pit and left and left["blocks"]):
        return ""
    units, periods = Units.of(plan.project), len(plan.period_rows)
    if plan.is_study and plan.life:  # Its fixed cost may end the mine before the horizon does.
        periods = plan.life
    if plan.project.model.weighed and pit["tonnes"]:
        amount, share = (
            f"{units.mass(left['tonnes'])} of the pit's {units.mass(pit['tonnes'])}",
            left["tonnes"] / pit["tonnes"],
        )
        ore = f", with {units.mass(left['ore_tonnes'])} of ore" if left["ore_tonnes"] else ""
    else:
        amount, share, ore = (
            f"{left['blocks']:,} of the pit's {pit['blocks']:,} blocks",
            left["blocks"] / pit["blocks"],
            "",
        )
    return (
        f"After {periods} {'period' if periods == 1 else 'periods'}, the schedule leaves {amount} in the ground "
        f"({percent(share)}){ore}. The NPV counts none of that."
    )
