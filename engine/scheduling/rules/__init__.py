"""The rules that a schedule can be held to. Each is plain data, in a file of its own, and holds no solver's code."""

from engine.scheduling.rules.base import Limit, PushbackRule, Rule, RuleInputs
from engine.scheduling.rules.bench_lead import BenchLead
from engine.scheduling.rules.capacity import Capacity
from engine.scheduling.rules.exposed_ore import ExposedOre
from engine.scheduling.rules.head_grade import HeadGrade
from engine.scheduling.rules.mining_width import MiningWidth
from engine.scheduling.rules.sinking_rate import SinkingRate

RULES: list[type[Rule]] = [Capacity, HeadGrade, ExposedOre, SinkingRate, BenchLead, MiningWidth]

__all__ = [
    "RULES",
    "BenchLead",
    "Capacity",
    "ExposedOre",
    "HeadGrade",
    "Limit",
    "MiningWidth",
    "PushbackRule",
    "Rule",
    "RuleInputs",
    "SinkingRate",
]
