"""JSON that any parser reads. It has no infinity, so the largest number that a double holds stands for one."""

import json
import math
import sys
from typing import Any


def to_json(document: object) -> str:
    """A figure that is not a number becomes null.

    >>> from_json(to_json({"capacity": [5.0, math.inf], "grade": math.nan}))
    {'capacity': [5.0, inf], 'grade': None}
    """
    return json.dumps(_finite(document), indent=2, allow_nan=False)


def from_json(text: str) -> Any:
    """It also reads the word `Infinity`, which older results hold."""
    return json.loads(text, parse_float=_number)


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else math.copysign(sys.float_info.max, value)
    return value


def _number(text: str) -> float:
    number = float(text)
    return math.copysign(math.inf, number) if abs(number) == sys.float_info.max else number
