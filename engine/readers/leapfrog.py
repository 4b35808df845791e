"""Reads the grid that Leapfrog describes in the comments above a CSV export."""

import re

from engine.errors import InputError
from engine.readers.stated_grid import StatedGrid

_NUMBER = re.compile(r"-?\d{1,12}(?:\.\d+)?")


def stated_grid(source: str, comments: list[str]) -> StatedGrid:
    """The rotation, the parent block size and the origin, as far as the comments give them.

    >>> stated_grid("model.csv", ["azimuth: 25 degrees (of 360)", "parent block size: 10 12 5"])
    {'rotation': 25.0, 'block_size': [10.0, 12.0, 5.0]}
    """
    numbers = _numbers_by_key(comments)
    if "azimuth" not in numbers and "parent block size" not in numbers:
        return {}
    azimuth, dip, pitch = (numbers.get(key, [0.0])[0] for key in ("azimuth", "dip", "pitch"))
    if dip:
        raise InputError(f"{source} dips at {dip:g}°, so its benches are not level. Export a model with no dip.")
    stated = StatedGrid(rotation=azimuth + pitch)
    size = numbers.get("parent block size", [])
    if len(size) == 3 and min(size) > 0:
        stated["block_size"] = size
    corner = numbers.get("minimum corner", [])
    if len(corner) == 3:
        stated["origin"] = corner
    return stated


def _numbers_by_key(comments: list[str]) -> dict[str, list[float]]:
    """Of the comments `key: numbers (a remark)`, those that have numbers."""
    found = {}
    for comment in comments:
        key, _, text = comment.partition(":")
        before_remark = text.partition("(")[0]
        found[key.strip().lower()] = [float(number) for number in _NUMBER.findall(before_remark)]
    return {key: numbers for key, numbers in found.items() if numbers}
