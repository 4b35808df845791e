"""From the chosen draft to a design in real coordinates."""

import shapely

from engine.arrays import Floats
from engine.design.drafting import trimming
from engine.design.drafting.draft import Draft
from engine.design.drafting.merit import Trial
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.search import Search
from engine.design.drafting.shapes import NOTHING, opened
from engine.design.drafting.site import Site
from engine.design.drafting.surface import triangulated
from engine.design.pit_design import PitDesign, Road

_MOST_NAMED = 4
_MOST_NARROW = 0.1
"""The share of a pushback that may lie in narrow strips with no warning, as its tapering ends always do."""


def finished(site: Site, draft: Draft, outlines: Outlines, pushback: int) -> PitDesign:
    points, triangles, toes, crests = triangulated(site, draft)
    points, triangles = trimming.under_ground(site, points, triangles)
    points, triangles, scrapes = trimming.without_scrapes(site, points, triangles, outlines.footprint)
    to_world = site.model.grid.to_world

    def cut(rings: list[Floats], *, keeps_level: bool) -> tuple[Floats, ...]:
        lines = trimming.lines_under_ground(site, rings, keeps_level=keeps_level)
        return tuple(map(to_world, trimming.clear_of(lines, scrapes, site.tolerance)))

    roads = tuple(Road(to_world(route.line[:, :3]), route.line[:, 3]) for route in draft.routes)
    lines = cut(toes, keeps_level=False), cut(crests, keeps_level=True)
    return PitDesign(pushback, to_world(points), triangles, *lines, roads)


def notes_on(search: Search, trial: Trial) -> tuple[str, ...]:
    site, draft = search.site, trial.draft
    notes = []
    if left := _bottoms_left(search, draft):
        more = f"; and {len(left) - _MOST_NAMED} more" if len(left) > _MOST_NAMED else ""
        notes.append(
            "These bottoms of the shell are left in the ground, because a ramp would not fit or would not pay: "
            f"{'; '.join(left[:_MOST_NAMED])}{more}."
        )
    if search.judge.is_final and draft.choices.margin:
        room = draft.choices.margin * (site.criteria.ramp_width + site.run(0).most)
        notes.append(
            f"Where the shell runs up to {search.limits.name}, the lower walls stand {room:,.0f} {site.criteria.unit} "
            "further in, to leave room for the road above them."
        )
    miss = abs(search.rim.miss(draft, search.rim.wanted))
    if search.rim.wanted is not None and not draft.routes:
        notes.append("design.ramp_exit is set, but the floor lies open to the hillside, so the pit has no ramp.")
    elif miss > 2 * search.rim.near_enough:
        notes.append(
            f"The road leaves the pit at {site.place(draft.routes[0].line[-1, :2])}, {miss * search.rim.length:,.0f} "
            f"{site.criteria.unit} along the rim from design.ramp_exit. No road that was tried came nearer: one leaves "
            "where it first meets the ground."
        )
    if len(search.turns) == 1 and any(route.switchbacks for route in draft.routes):
        notes.append(f"The road starts {site.criteria.ramp_turn}, as design.ramp_turn asks, but needs a switchback.")
    return tuple(notes)


def narrow_strips(site: Site, earlier: Draft, later: Draft, pushback: int) -> tuple[str, ...]:
    """Where two pushbacks' shells share a wall, the earlier one's road leaves a skin on it for the later one."""
    width = site.criteria.mining_width
    inside = {bench.level: bench.toe for bench in earlier.benches}
    whole = wide = 0.0
    for bench in later.benches if width else ():
        to_mine, rock = bench.toe.difference(inside.get(bench.level, NOTHING)), site.rock(bench.level)
        is_cutback = bench.level in inside
        whole += to_mine.intersection(rock).area
        wide += (opened(to_mine, width) if is_cutback else to_mine).intersection(rock).area
    if wide >= (1 - _MOST_NARROW) * whole:
        return ()
    return (
        f"{1 - wide / whole:.0%} of the rock between this design and that of pushback {pushback} lies in strips "
        f"narrower than pushbacks.min_width, {width:,.10g} {site.criteria.unit}. Each design has its own road, so "
        "they cannot share a wall. Fewer pushbacks would leave more room.",
    )


def _bottoms_left(search: Search, draft: Draft) -> list[str]:
    """Those of which a bench or more stays in the ground."""

    site, left = search.site, []
    for bottom in search.outlines.bottoms:
        near = shapely.Point(bottom.point).buffer(2 * site.criteria.ramp_width)
        reached = min((bench.level for bench in draft.benches if bench.crest.intersects(near)), default=None)
        if reached is None:
            left.append(f"that at {site.place(bottom.point)}, from {site.name(bottom.level)} up")
        elif reached > bottom.level:
            benches = "1 bench" if reached == bottom.level + 1 else f"{reached - bottom.level} benches"
            left.append(f"{benches} at {site.place(bottom.point)}, below {site.name(reached)}")
    return left
