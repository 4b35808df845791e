"""What a file says of its own grid."""

from typing import TypedDict


class StatedGrid(TypedDict, total=False):
    """The keys are those of [model] in the project file. A reader gives the ones that its file has."""

    shape: list[int]
    block_size: list[float]
    origin: list[float]
    rotation: float
    corners: bool
