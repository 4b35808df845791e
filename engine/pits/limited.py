"""The keys that put a smaller pit in the place of the exact ultimate one, and what escapes them."""

from engine.arrays import Mask
from engine.model.settings import PitSettings
from engine.pits.shells import Shells


def limiting_keys(settings: PitSettings) -> list[str]:
    limits = {"pit.method": settings.method != "exact", "pit.max_tonnes": settings.max_tonnes}
    return [key for key in limits if limits[key]]


def escape_warnings(settings: PitSettings, pit: Mask | None, shells: Shells) -> list[str]:
    """Grade shells with no prices have no pit to stay in. Those that an earlier release saved may reach beyond it."""
    if pit is None:
        reason = "a project with no prices has no pit for it to limit. Choose a shell with pushbacks.final_shell"
    elif shells.label[~pit].any():
        reason = "these shells reach beyond that pit, and so may a schedule of them. Run the project again"
    else:
        return []
    return [f"{key} is set, but {reason}." for key in limiting_keys(settings)]
