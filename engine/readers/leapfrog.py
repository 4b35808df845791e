"""Reads the grid that Leapfrog describes in the comments above a CSV export."""

import re
from typing import Any

from engine.errors import InputError


def stated_grid(source: str, comments: list[str]) -> dict[str, Any]:
    """The rotation, the parent block size and the origin, as far as the comments give them."""
    said = {
        key.strip().lower(): [float(number) for number in re.findall(r"-?\d{1,12}(?:\.\d+)?", text.partition("(")[0])]
        for key, _, text in (comment.partition(":") for comment in comments)
    }
    if not said.get("azimuth") and not said.get("parent block size"):
        return {}
    azimuth, dip, pitch = ((said.get(key) or [0.0])[0] for key in ("azimuth", "dip", "pitch"))
    if dip:
        raise InputError(f"{source} dips at {dip:g}°, so its benches are not level. Export a model with no dip.")
    stated: dict[str, Any] = {"rotation": azimuth + pitch}
    if len(size := said.get("parent block size", [])) == 3 and min(size) > 0:
        stated["block_size"] = size
    if len(corner := said.get("minimum corner", [])) == 3:
        stated["origin"] = corner
    return stated
