"""`[design]`: the benches, berms and haul road that turn a shell into a pit that can be built."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from engine.errors import InputError
from engine.model.settings.fields import DEGREES, FRACTION, LENGTH, Box, Section, setting
from engine.model.settings.values import Column, Count, Positive, Values, by_azimuth, is_number

STEEPEST_FACE = 89.0
"""A surface has one elevation at each place, so it cannot hold a vertical face."""

ByAzimuth = float | list[list[float]]

_FACES = Values(f"an angle above 0 and up to {STEEPEST_FACE:g}, or a list of [azimuth, angle] pairs", "angles")
_BERMS = Values("a width above 0, or a list of [azimuth, width] pairs", "angles")
_EXIT = Values("an azimuth from 0 to 360, or a point as [easting, northing]", "number", lists="may")


def _plain(value: Any) -> Any:
    """Python's tuples, and NumPy's arrays and numbers, as a project file would give them."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _by_azimuth(value: Any, values: Values, most: float) -> ByAzimuth:
    def is_pair(pair: Any) -> bool:
        are_numbers = isinstance(pair, list) and len(pair) == 2 and all(map(_is_finite, pair))
        return are_numbers and 0 <= pair[0] <= 360 and 0 < pair[1] <= most

    return by_azimuth(_plain(value), is_pair, values)


def _is_finite(value: Any) -> bool:
    return is_number(value) and math.isfinite(value)


def _faces(value: Any) -> ByAzimuth:
    angles = _by_azimuth(value, _FACES, 90)
    steepest = max(angle for _, angle in angles) if isinstance(angles, list) else angles
    if steepest > STEEPEST_FACE:
        raise ValueError(f"a pit's surface cannot hold a vertical face. Use {STEEPEST_FACE:g} or less")
    return angles


def _berms(value: Any) -> ByAzimuth:
    return _by_azimuth(value, _BERMS, math.inf)


def _exit(value: Any) -> float | list[float]:
    value = _plain(value)
    if is_number(value) and 0 <= value <= 360:
        return float(value)
    if isinstance(value, list) and len(value) == 2 and all(map(_is_finite, value)):
        return [float(each) for each in value]
    raise ValueError(f"it must be {_EXIT.text}")


_Faces = Annotated[ByAzimuth, PlainValidator(_faces), _FACES]
_Berms = Annotated[ByAzimuth, PlainValidator(_berms), _BERMS]
_Exit = Annotated[float | list[float], PlainValidator(_exit), _EXIT]


class DesignZoneSettings(Section):
    face_angle: _Faces | None = setting(
        "Face angle",
        "The face angle in this zone, in place of that of `[design]`.",
        Box("Design", 10, hint="as elsewhere", group="Zone {name}"),
        unit=DEGREES,
    )
    berm: _Berms | None = setting(
        "Berm",
        "The least width of a berm in this zone, in place of that of `[design]`.",
        Box("Design", 20, hint="as elsewhere", group="Zone {name}"),
        unit=LENGTH,
    )


class DesignSettings(Section):
    bench_height: Positive | None = setting(
        "Bench height",
        "The height of a bench. By default, it is that of the blocks.",
        Box("Design", 10, hint="as the blocks"),
        unit=LENGTH,
        example=15,
    )
    face_angle: _Faces = setting(
        "Face angle",
        "The angle of each bench's face, or batter.",
        Box("Design", 20, hint="70, or 0:65 180:75 by azimuth"),
        default=70.0,
        unit=DEGREES,
        example=70,
    )
    berm: _Berms | None = setting(
        "Berm",
        "The least width of a berm. By default, it is 4.5 m and a fifth of the bench's height, rounded up.",
        Box("Design", 30, hint="from the bench height"),
        unit=LENGTH,
        example=8,
    )
    ramp_width: Positive | None = setting(
        "Road width",
        "The width of the haul road. By default, it is 30 m, or 98 ft.",
        Box("Design", 40, hint="30 m"),
        unit=LENGTH,
        example=30,
    )
    ramp_gradient: Annotated[float, Field(gt=0, le=1)] = setting(
        "Gradient",
        "The road's steepest rise over its run. A design takes from 0.01 to 0.3.",
        Box("Design", 50),
        default=0.1,
        unit=FRACTION,
        example=0.1,
    )
    ramp_exit: _Exit | None = setting(
        "Road exit",
        "Where the road leaves the pit: an azimuth from the pit's middle, or a point. By default, it is searched for.",
        Box("Design", 60, hint="best, or an azimuth, or E N"),
    )
    ramp_turn: Literal["best", "clockwise", "anticlockwise"] = setting(
        "Road turn",
        "The way that a truck goes round the pit as it climbs, seen from above.",
        Box("Design", 70),
        default="best",
        choices={"best": "Best", "clockwise": "Clockwise", "anticlockwise": "Anticlockwise"},
    )
    switchback_radius: Positive | None = setting(
        "Switchback radius",
        "The radius of a switchback's centre line: at least half of the road's width, and by default three quarters.",
        Box("Design", 100, hint="¾ of the road", spare=True, wide=True),
        unit=LENGTH,
    )
    single_lane_width: Positive | None = setting(
        "Single lane",
        "The narrower width of the road on its last benches, which `single_lane_benches` counts.",
        Box("Design", 110, hint="none", spare=True),
        unit=LENGTH,
    )
    single_lane_benches: Count | None = setting(
        "Single-lane benches",
        "How many benches above each floor have a single lane.",
        Box("Design", 120, hint="none", label="On the last", unit="benches", spare=True),
    )
    zone: Column | None = setting(
        "Zone column", "A column of rock types or zone codes. By default, that of `[slopes]`."
    )
    pushbacks: Literal["all", "final"] = setting(
        "Pits to design",
        "Whether to design the pit at the end of each pushback, or only the final pit. `highwall design` goes by its "
        "flag `--all`.",
        Box("Design", 80),
        default="all",
        choices={"all": "Every pushback", "final": "The final pit"},
    )
    reschedule: bool = setting(
        "Schedule again",
        "Whether to schedule the designed pushbacks again, which gives the NPV after design.",
        Box("Design", 90),
        default=False,
    )
    zones: dict[str, DesignZoneSettings] = Field(default={})


def with_zones_spelt_out(document: Mapping[str, Any]) -> dict[str, Any]:
    """A project document in which the shorter ways to give a zone's figures have become `[design.zones.NAME]`.

    >>> with_zones_spelt_out({"design": {"berm": {"oxide": 9}, "zones": {"oxide": 60}}})
    {'design': {'zones': {'oxide': {'face_angle': 60, 'berm': 9}}}}
    """
    given = document.get("design")
    if not isinstance(given, Mapping) or not isinstance(given.get("zones", {}), Mapping):
        return dict(document)
    design = dict(given)
    zones: dict[str, Any] = {}
    for name, entry in design.get("zones", {}).items():
        if isinstance(entry, Mapping):
            zones[name] = dict(entry)
        else:
            zones[name] = None if entry is None else {"face_angle": entry}
    for key in DesignZoneSettings.model_fields:
        if not isinstance(design.get(key), Mapping):
            continue
        for name, figure in design.pop(key).items():
            zones[name] = zones.get(name) or {}
            if key in zones[name]:
                raise InputError(f"design.{key} and [design.zones] both give the {key} of zone {name!r}. Remove one.")
            zones[name][key] = figure
    return {**document, "design": design | ({"zones": zones} if zones else {})}
