"""The project file's tables as typed, validated models.

Each key is declared once, by `setting` on its field. The page's forms, the flags' help, the file that `init` writes
and the manual's tables all read it from `KEYS`.
"""

from engine.model.settings.design import DesignSettings
from engine.model.settings.economics import EconomicSettings, ProcessSettings, ProductSettings
from engine.model.settings.finance import FinanceSettings
from engine.model.settings.keys import NAME, Key
from engine.model.settings.model import ModelSettings, SlopeSettings
from engine.model.settings.pits import PitSettings, PushbackSettings, ShellSettings
from engine.model.settings.project import FILE_KEYS, FORMAT, KEYS, Settings, SweepSettings
from engine.model.settings.schedule import (
    EQUIVALENT,
    ExposureSettings,
    LimitSettings,
    RollingSettings,
    ScheduleSettings,
)
from engine.model.settings.stockpiles import StockpileSettings
from engine.model.settings.validation import validate
from engine.model.settings.values import Angles
from engine.model.settings.varying import ByCategory, Curve, Varying

__all__ = [
    "EQUIVALENT",
    "FILE_KEYS",
    "FORMAT",
    "KEYS",
    "NAME",
    "Angles",
    "ByCategory",
    "Curve",
    "DesignSettings",
    "EconomicSettings",
    "ExposureSettings",
    "FinanceSettings",
    "Key",
    "LimitSettings",
    "ModelSettings",
    "PitSettings",
    "ProcessSettings",
    "ProductSettings",
    "PushbackSettings",
    "RollingSettings",
    "ScheduleSettings",
    "Settings",
    "ShellSettings",
    "SlopeSettings",
    "StockpileSettings",
    "SweepSettings",
    "Varying",
    "validate",
]
