"""The rules that a schedule can be held to. Each is plain data, in a file of its own, and holds no solver's code."""

from engine.scheduling.rules.base import Limit, PushbackRule, Rule, RuleInputs
from engine.scheduling.rules.bench_lead import BenchLead
from engine.scheduling.rules.bench_order import BenchOrder
from engine.scheduling.rules.capacity import Capacity
from engine.scheduling.rules.column_drop import ColumnDrop
from engine.scheduling.rules.exposed_ore import ExposedOre
from engine.scheduling.rules.floor_width import FloorWidth
from engine.scheduling.rules.given_pushbacks import GivenPushbacks
from engine.scheduling.rules.head_grade import HeadGrade
from engine.scheduling.rules.mining_width import MiningWidth
from engine.scheduling.rules.nested_pushbacks import NestedPushbacks
from engine.scheduling.rules.period_width import PeriodWidth
from engine.scheduling.rules.pushback_count import PushbackCount
from engine.scheduling.rules.pushback_width import PushbackWidth
from engine.scheduling.rules.sinking_rate import SinkingRate

RULES: list[type[Rule]] = [
    Capacity,
    HeadGrade,
    ExposedOre,
    NestedPushbacks,
    PushbackCount,
    GivenPushbacks,
    BenchOrder,
    SinkingRate,
    ColumnDrop,
    BenchLead,
    PushbackWidth,
    PeriodWidth,
    MiningWidth,
    FloorWidth,
]

__all__ = [
    "RULES",
    "BenchLead",
    "BenchOrder",
    "Capacity",
    "ColumnDrop",
    "ExposedOre",
    "FloorWidth",
    "GivenPushbacks",
    "HeadGrade",
    "Limit",
    "MiningWidth",
    "NestedPushbacks",
    "PeriodWidth",
    "PushbackCount",
    "PushbackRule",
    "PushbackWidth",
    "Rule",
    "RuleInputs",
    "SinkingRate",
]
