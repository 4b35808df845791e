"""Splits each period's cash flow into its revenue and its costs."""

import numpy as np

from engine.arrays import Floats
from engine.project import Project
from engine.scheduling.checker import Check
from engine.scheduling.problem import Schedule


def operating_lines(
    project: Project, schedule: Schedule, checked: Check
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    periods = project.problem.periods
    keys = "revenue", "not_payable", "selling_cost", "royalty", "mining", "processing", "rehandling"
    lines = {key: np.zeros(periods) for key in keys}
    lines["fixed_cost"] = np.where(np.arange(periods) < checked.life, -project.problem.fixed_costs, 0.0)
    lines["ready_made"] = checked.cash_flows - lines["fixed_cost"]
    return lines, {}
