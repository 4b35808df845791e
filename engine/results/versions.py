"""The format of a result: the lowest whose first release reads it rightly."""

from engine.model.settings import Settings
from engine.scheduling.problem import Schedule

NEWEST_FORMAT = 2

KEYS_OF_FORMAT_2 = {
    "model": {
        *("indices", "tonnage_factor", "zero_heights", "topography_scale", "topography_shift"),
        *("topography_layers", "lease_layers", "exclusion_layers"),
    },
    "pushbacks": {"column", "surfaces", "surface_layers"},
}
"""By table. Format 1's release refuses a key that it does not know, even if it is empty."""

_UNITS_OF_FORMAT_2 = {"cpht", "ct/t", "ct"}


def result_format(settings: Settings, schedule: Schedule | None) -> int:
    """Format 2 adds those keys and units, method minable, and pushbacks that are not cut from shells."""
    has_new_key = any(keys & getattr(settings, table).model_fields_set for table, keys in KEYS_OF_FORMAT_2.items())
    has_new_unit = any({each.unit, each.per} & _UNITS_OF_FORMAT_2 for each in settings.products.values())
    has_own_pushbacks = schedule is not None and schedule.pushback is not None
    return 2 if has_new_key or has_new_unit or has_own_pushbacks or settings.schedule.method == "minable" else 1
