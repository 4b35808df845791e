"""The format of a result: the lowest whose first release reads it rightly."""

from engine.model.by_block import columns_read
from engine.model.settings import Settings
from engine.scheduling.problem import Schedule

NEWEST_FORMAT = 4

KEYS_OF_FORMAT_2 = {
    "model": {
        *("indices", "tonnage_factor", "zero_heights", "topography_scale", "topography_shift"),
        *("topography_layers", "lease_layers", "exclusion_layers"),
    },
    "pushbacks": {"column", "surfaces", "surface_layers"},
}
"""By table. Format 1's release refuses a key that it does not know, even if it is empty."""

_UNITS_OF_FORMAT_2 = {"cpht", "ct/t", "ct"}

KEYS_OF_FORMAT_3 = {
    "model": {"resource_class"},
    "economics": {"ore_loss", "dilution", "ore_classes", "fixed_cost"},
    "products": {"payable", "royalty"},
    "schedule": {"limits"},
    "": {"stockpiles", "finance"},
}
"""By table. Those of the top of the file are tables themselves."""

KEYS_OF_FORMAT_4 = {"": {"design"}}


def result_format(settings: Settings, schedule: Schedule | None, *, is_designed: bool = False) -> int:
    """Format 2 adds those keys and units, method minable, and pushbacks that are not cut from shells.

    Format 3 adds its own keys, and values that vary by block. Format 4 adds [design] and the designs.
    """
    if is_designed or KEYS_OF_FORMAT_4[""] & settings.model_fields_set:
        return 4
    if has_study_economics(settings):
        return 3
    has_new_key = any(keys & getattr(settings, table).model_fields_set for table, keys in KEYS_OF_FORMAT_2.items())
    has_new_unit = any({each.unit, each.per} & _UNITS_OF_FORMAT_2 for each in settings.products.values())
    has_own_pushbacks = schedule is not None and schedule.pushback is not None
    return 2 if has_new_key or has_new_unit or has_own_pushbacks or settings.schedule.method == "minable" else 1


def has_study_economics(settings: Settings) -> bool:
    tables = [("", settings), *((name, getattr(settings, name)) for name in ("model", "economics", "schedule"))]
    tables += [("products", product) for product in settings.products.values()]
    has_new_key = any(KEYS_OF_FORMAT_3[name] & table.model_fields_set for name, table in tables)
    return has_new_key or bool(columns_read(settings).all)
