"""From a project's settings and its blocks to the criteria of a design."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.design import misfits
from engine.design.criteria import ByWall, Criteria, Zones
from engine.design.misfits import WallRule
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.settings import DesignSettings, Settings
from engine.model.settings.design import ByAzimuth
from engine.model.slopes import angles_by_azimuth, fixed_pattern
from engine.model.table import Category
from engine.model.units import METRES
from engine.model.walls import EVERYWHERE, OTHERS, wall_angles, zone_places

_ROAD_METRES = 30.0
_SWITCHBACK_WIDTHS = 0.75


@dataclass(frozen=True, eq=False)
class Asked:
    """`assumptions` states the defaults among the `criteria`, and `warnings` what in them may not be meant."""

    criteria: Criteria
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _ByZone:
    """A table of azimuths for each named zone, and each block's place among them if there are several."""

    tables: dict[str, Floats]
    of_block: Ints | None = None


def usual_berm(bench_height: float, unit: str) -> float:
    """The modified Ritchie width, 4.5 m and a fifth of the bench's height, rounded up.

    >>> usual_berm(15, "m"), usual_berm(50, "ft")
    (8.0, 25.0)
    """
    return float(math.ceil(4.5 / METRES[unit] + 0.2 * bench_height - 1e-9))


def usual_ramp_width(unit: str) -> float:
    return float(round(_ROAD_METRES / METRES[unit]))


def asked_of(model: BlockModel, settings: Settings, *, has_arcs: bool = False) -> Asked:
    """`has_arcs` says that a precedence file stands in for slopes. Raises InputError for what cannot be built."""
    design, unit = settings.design, settings.model.length_unit
    misfits.require_depth_and_breadth(model)
    misfits.require_whole_single_lane(design)
    bench_height = design.bench_height or model.grid.block_size[2]
    ramp_width = design.ramp_width or usual_ramp_width(unit)
    berm = design.berm or usual_berm(bench_height, unit)
    zone = _design_zones(model, settings)
    faces = _by_design_zone(design, "face_angle", design.face_angle, zone)
    berms = _by_design_zone(design, "berm", berm, zone)
    slopes = None if has_arcs else _slopes(model, settings)
    zones = _on_grid(model, zone)
    criteria = Criteria(
        bench_height=bench_height,
        face_angle=_by_wall(faces, zones),
        berm=_by_wall(berms, zones),
        overall_angle=None if slopes is None else _by_wall(slopes, _on_grid(model, slopes.of_block)),
        ramp_width=ramp_width,
        ramp_gradient=design.ramp_gradient,
        switchback_radius=design.switchback_radius or _SWITCHBACK_WIDTHS * ramp_width,
        ramp_exit=(design.ramp_exit[0], design.ramp_exit[1])
        if isinstance(design.ramp_exit, list)
        else design.ramp_exit,
        ramp_turn=design.ramp_turn,
        single_lane_width=design.single_lane_width or 0.0,
        single_lane_benches=design.single_lane_benches or 0,
        min_bottom=settings.pushbacks.min_bottom,
        mining_width=settings.pushbacks.min_width,
        unit=unit,
    )
    rules = [] if slopes is None else _wall_rules(design, faces, berms, slopes)
    misfits.require_fit(criteria, model, rules)
    assumptions = _assumptions(design, criteria, berm, list(faces.tables))
    return Asked(criteria, assumptions, tuple(misfits.doubts(criteria, rules)))


def _table(given: ByAzimuth) -> Floats:
    return np.array(given if isinstance(given, list) else [[0, given]], float)


def _design_zones(model: BlockModel, settings: Settings) -> Ints | None:
    """Each block's place among [design.zones], or the place after them."""
    design = settings.design
    name = design.zone or settings.slopes.zone
    if design.zone and not design.zones:
        raise InputError(
            f"design.zone names column {name!r}, but no zone has a face angle or a berm of its own. List them under "
            "[design.zones], or remove design.zone."
        )
    if not design.zones:
        return None
    if name is None:
        raise InputError(
            f"[design] gives figures for zone {next(iter(design.zones))!r}, but names no column of zones. Name it "
            'under [design], as: zone = "rock"'
        )
    try:
        return zone_places(Category.of(model.table.columns[model.table.resolve(name)]), name, list(design.zones))
    except InputError as error:
        raise InputError(f"In [design]: {error}") from None


def _by_design_zone(design: DesignSettings, key: str, elsewhere: ByAzimuth, zone: Ints | None) -> _ByZone:
    if zone is None:
        return _ByZone({EVERYWHERE: _table(elsewhere)})
    tables = {name: _table(getattr(own, key) or elsewhere) for name, own in design.zones.items()}
    if (zone == len(tables)).any():
        tables[OTHERS] = _table(elsewhere)
    return _ByZone(tables, zone)


def _slopes(model: BlockModel, settings: Settings) -> _ByZone:
    if pattern := settings.slopes.pattern:
        return _ByZone({EVERYWHERE: angles_by_azimuth(model.grid, fixed_pattern(model.grid, pattern).offsets)})
    angles, zone = wall_angles(model, settings.slopes)
    return _ByZone({name: _table(angle) for name, angle in angles.items()}, zone)


def _on_grid(model: BlockModel, of_block: Ints | None) -> Zones | None:
    if of_block is None:
        return None
    of_cell = model.on_grid(of_block.astype(np.int32), fill=-1)
    if (of_cell < 0).any():
        from scipy import ndimage  # It would slow the start of every other stage.

        nearest = ndimage.distance_transform_edt(
            of_cell < 0, sampling=model.grid.block_size[::-1], return_distances=False, return_indices=True
        )
        of_cell = of_cell[tuple(nearest)]
    return Zones(model.grid, of_cell)


def _by_wall(by_zone: _ByZone, zones: Zones | None) -> ByWall:
    """A figure that is the same in every zone needs no zones."""
    first, *others = by_zone.tables.values()
    if all(np.array_equal(first, other) for other in others):
        return ByWall((first,))
    return ByWall((first, *others), zones)


def _wall_rules(design: DesignSettings, faces: _ByZone, berms: _ByZone, slopes: _ByZone) -> list[WallRule]:
    """One for each zone of [design] and zone of [slopes] that share a block."""
    names, slope_names = list(faces.tables), list(slopes.tables)
    in_design, in_slopes = (0 if each.of_block is None else each.of_block for each in (faces, slopes))
    rules = []
    for pair in np.unique(in_design * len(slope_names) + in_slopes):
        name, slope_name = names[pair // len(slope_names)], slope_names[pair % len(slope_names)]
        rules.append(
            WallRule(
                face_key=_key(design, name, "face_angle"),
                berm_key=_key(design, name, "berm"),
                slope_zone=None if slope_name == EVERYWHERE else slope_name,
                face=faces.tables[name],
                berm=berms.tables[name],
                slope=slopes.tables[slope_name],
            )
        )
    return rules


def _is_own(design: DesignSettings, zone: str, key: str) -> bool:
    return getattr(design.zones.get(zone), key, None) is not None


def _key(design: DesignSettings, zone: str, key: str) -> str:
    return f"design.zones.{zone}.{key}" if _is_own(design, zone, key) else f"design.{key}"


def _assumptions(design: DesignSettings, criteria: Criteria, berm: ByAzimuth, zones: Iterable[str]) -> tuple[str, ...]:
    unit = criteria.unit
    defaults = {
        "bench_height": f"{criteria.bench_height:g} {unit}",
        "face_angle": f"{_table(design.face_angle)[0, 1]:g}°",
        "berm": f"{_table(berm)[0, 1]:g} {unit}",
        "ramp_width": f"{criteria.ramp_width:g} {unit}",
        "ramp_gradient": f"{criteria.ramp_gradient:.2f}",
    }
    taken = [
        f"{key} {figure}"
        for key, figure in defaults.items()
        if key not in design.model_fields_set and not all(_is_own(design, zone, key) for zone in zones)
    ]
    return (f"The design takes defaults for what [design] does not give: {', '.join(taken)}.",) if taken else ()
