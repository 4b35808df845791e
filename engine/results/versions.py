"""The format of a result: the lowest whose first release reads it rightly."""

from engine.model.settings import Settings
from engine.scheduling.problem import Schedule

NEWEST_FORMAT = 2

_KEYS_OF_FORMAT_2 = ("column", "surfaces")
"""Those of `[pushbacks]`. Format 1's release refuses a key that it does not know, even if it is empty."""


def result_format(settings: Settings, schedule: Schedule | None) -> int:
    """Format 2 adds method minable, and pushbacks that are not cut from shells."""
    has_new_key = any(key in settings.pushbacks.model_fields_set for key in _KEYS_OF_FORMAT_2)
    has_own_pushbacks = schedule is not None and schedule.pushback is not None
    return 2 if has_new_key or has_own_pushbacks or settings.schedule.method == "minable" else 1
