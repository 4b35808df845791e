"""The rules of a plan that can be mined, as plain loops. It is slow, and shares no code with the checker.

`period` and `pushback` have a number for each block, with 0 for none. Only mined blocks count.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np


@dataclass
class Deposit:
    """`places` has each block's ix, iy and iz, with iz rising. `needs` has the blocks that each waits for."""

    shape: tuple
    block_size: tuple
    places: list
    tonnes: list
    needs: list

    @classmethod
    def of(cls, project):
        model, grid = project.model, project.model.grid
        nx, ny, _ = grid.shape
        places = [(cell % nx, cell // nx % ny, cell // (nx * ny)) for cell in model.cells.tolist()]
        cones = [project.precedence.cone(np.array([block])) for block in range(len(model))]
        needs = [{other for other in range(len(model)) if cone[other]} - {block} for block, cone in enumerate(cones)]
        return cls(grid.shape, grid.block_size, places, model.tonnes.tolist(), needs)

    def __post_init__(self):
        self.block_at = {place: block for block, place in enumerate(self.places)}
        rock = {place for place, tonnes in zip(self.places, self.tonnes, strict=True) if tonnes > 0}
        self.cells = set(itertools.product(*map(range, self.shape)))
        self.air = {
            (x, y, z) for x, y, z in self.cells if all((x, y, up) not in rock for up in range(z, self.shape[2]))
        }

    def level(self, block):
        return self.places[block][2]

    def sides(self, width):
        """Of a square, in whole blocks along x and y."""
        return [max(math.ceil(Fraction(str(width)) / Fraction(f"{size:.9g}")), 1) for size in self.block_size[:2]]

    def lies_in_square(self, block, sides, room):
        x, y, z = self.places[block]
        offsets = list(itertools.product(range(sides[0]), range(sides[1])))
        return any(all((x - i + dx, y - j + dy, z) in room for dx, dy in offsets) for i, j in offsets)


def mined(period):
    return [block for block, when in enumerate(period) if when > 0]


def groups(period, label):
    """The mined blocks of each label."""
    found = {}
    for block in mined(period):
        found.setdefault(int(label[block]), []).append(block)
    return found


def share(deposit, period, blocks):
    total = sum(deposit.tonnes[block] for block in mined(period))
    return sum(deposit.tonnes[block] for block in blocks) / total if total else 0.0


def narrow(deposit, period, label, width):
    """The blocks in no square that holds only air and mined blocks with their own label."""
    found, sides = set(), deposit.sides(width)
    for own in groups(period, label).values():
        room = deposit.air | {deposit.places[block] for block in own}
        found |= {block for block in own if not deposit.lies_in_square(block, sides, room)}
    return found


def detached(deposit, period, pushback):
    """The blocks outside their pushback's heaviest body."""
    found = set()
    for own in groups(period, pushback).values():
        left, bodies = set(own), []
        while left:
            body = [left.pop()]
            for block in body:
                x, y, z = deposit.places[block]
                for dx, dy, dz in itertools.product((-1, 0, 1), repeat=3):
                    neighbour = deposit.block_at.get((x + dx, y + dy, z + dz))
                    if neighbour in left:
                        left.remove(neighbour)
                        body.append(neighbour)
            bodies.append(body)
        heaviest = max(bodies, key=lambda body: sum(deposit.tonnes[block] for block in body))
        found |= set(own) - set(heaviest)
    return found


def is_nested(deposit, period, pushback):
    """Every mined block has a pushback, and pushbacks 1 to n hold all that their blocks need."""
    blocks = mined(period)
    if any(pushback[block] < 1 for block in blocks):
        return False
    for number in groups(period, pushback):
        pit = {block for block in blocks if pushback[block] <= number}
        if any(not deposit.needs[block] <= pit for block in pit):
            return False
    return True


def keeps_bench_order(deposit, period, pushback):
    return not any(
        deposit.level(higher) > deposit.level(lower) and period[lower] < period[higher]
        for number, own in groups(period, pushback).items()
        if number
        for lower in own
        for higher in own
    )


def finishes_each_bench(deposit, period, pushback):
    """As given pushbacks must: here, the blocks that are never mined count too."""
    return all(pushback[block] > 0 for block in mined(period)) and all(
        0 < period[higher] <= period[lower]
        for lower in mined(period)
        for higher in range(len(period))
        if pushback[higher] == pushback[lower] and deposit.level(higher) > deposit.level(lower)
    )


def most_benches_worked(deposit, period, pushback):
    worked = {}
    for block in mined(period):
        worked.setdefault((pushback[block], period[block]), set()).add(deposit.level(block))
    return max(map(len, worked.values()), default=0)


def deepest_drop(deposit, period):
    taken = {}
    for block in mined(period):
        x, y, z = deposit.places[block]
        taken.setdefault((x, y, period[block]), []).append(z)
    return max((max(levels) - min(levels) + 1 for levels in taken.values()), default=0)


def has_wide_floors(deposit, period, pushback, bottom):
    """Each pit is the cone of its wide blocks. This square is no larger than the model, and any empty cell is room."""
    sides = [min(side, cells) for side, cells in zip(deposit.sides(bottom), deposit.shape[:2], strict=True)]
    empty = deposit.air | (deposit.cells - set(deposit.places))
    order = {block: pushback[block] or math.inf for block in mined(period)}
    for number in set(order.values()):
        pit = {block for block in order if order[block] <= number}
        room = empty | {deposit.places[block] for block in pit}
        wide = {block for block in pit if deposit.lies_in_square(block, sides, room)}
        if not pit <= wide.union(*(deposit.needs[block] for block in wide)):
            return False
    return True


def broken_rules(deposit, period, pushback, *, count=None, width=0, max_benches=None, bottom=0):
    """The names of the rules that a plan breaks. The capacities, and the slopes of its periods, are not looked at."""
    kept = {
        "nested pushbacks": is_nested(deposit, period, pushback),
        "bench order": keeps_bench_order(deposit, period, pushback),
    }
    if count:
        kept["pushback count"] = len(set(groups(period, pushback)) - {0}) <= count
    if width:
        faulty = narrow(deposit, period, pushback, width) | detached(deposit, period, pushback)
        kept["pushback width"] = share(deposit, period, faulty) <= 0.01 + 1e-12
        kept["period width"] = share(deposit, period, narrow(deposit, period, period, width)) <= 0.05 + 1e-12
    if max_benches:
        kept["sinking rate"] = most_benches_worked(deposit, period, pushback) <= max_benches
        kept["column drop"] = deepest_drop(deposit, period) <= max_benches
    if bottom:
        kept["floor width"] = has_wide_floors(deposit, period, pushback, bottom)
    return {rule for rule, is_kept in kept.items() if not is_kept}
