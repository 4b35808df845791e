"""Reads MineLib's problem files (`.upit`, `.cpit`, `.pcpsp`) and schedules (`.sol`)."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.economics import forbid
from engine.model.instance import Instance
from engine.readers.number_lines import NumberLines, read_fields, repeats

SUFFIXES = (".upit", ".cpit", ".pcpsp")
_SECTIONS = (
    "OBJECTIVE_FUNCTION",
    "RESOURCE_CONSTRAINT_LIMITS",
    "RESOURCE_CONSTRAINT_COEFFICIENTS",
    "GENERAL_CONSTRAINT_LIMITS",
    "GENERAL_CONSTRAINT_COEFFICIENTS",
    "EOF",
)
_BOUNDS_BY_SENSE = {"L": 1, "G": 1, "I": 2}
_MAX_ENTRIES = 1_000_000_000


class _ProblemFile:
    """A file cut into its header keys and its sections."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self.keys: dict[str, str] = {}
        self.sections: dict[str, pl.DataFrame] = {}
        rows = read_fields(path)
        self._no_rows = rows.clear()
        # Only a key or a section's title starts with a letter.
        starts = rows["fields"].list.first().str.contains("^[A-Za-z]").arg_true().to_list()
        for start, end in pairwise([*starts, len(rows)]):
            words = rows["fields"][start].to_list()
            # Some published files write the keys with spaces in place of underscores.
            if (title := "_".join(words).upper()) in _SECTIONS:
                self.sections[title] = rows[start + 1 : end]
            elif end == start + 1 and len(words) > 1:
                self.keys["_".join(words[:-1]).upper()] = words[-1]
            else:
                raise InputError(f"{self.name}, line {rows['line'][start]}: {words[0][:40]!r} is not a MineLib key.")

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self.keys and default is not None:
            return default
        try:
            if 0 <= (value := float(self.keys[key])) < _MAX_ENTRIES:
                return value
        except (KeyError, ValueError):
            pass
        raise InputError(f"{self.name} needs a line '{key}:' with a number of 0 or more.")

    def count(self, key: str, default: int | None = None) -> int:
        return int(self.number(key, default))

    def fields(self, section: str) -> pl.DataFrame:
        """A section as `read_fields` gives it. One that is absent has no rows."""
        return self.sections.get(section, self._no_rows)

    def rows(self, section: str) -> NumberLines:
        return NumberLines.parse(self.name, self.fields(section))


def read_instance(path: Path) -> Instance:
    file = _ProblemFile(path)
    kind = file.keys.get("TYPE", path.suffix[1:]).upper()
    blocks = file.count("NBLOCKS")
    destinations = max(file.count("NDESTINATIONS", 1), 1)
    if file.count("NGENERAL_SIDE_CONSTRAINTS", 0):
        raise InputError(f"{path.name} has general side constraints, which Highwall does not support.")
    periods = 0 if kind == "UPIT" else file.count("NPERIODS")
    resources = file.count("NRESOURCE_SIDE_CONSTRAINTS", 0)
    if max(resources, 1) * max(blocks * destinations, periods) > _MAX_ENTRIES or destinations > 1000:
        raise InputError(f"{path.name} declares more blocks, destinations and resources than can be held.")
    values = _objective(file, blocks, destinations)
    if kind != "UPIT" and "EOF" not in file.sections:
        raise InputError(f"{path.name} does not end with EOF, so it may have been cut short.")
    use = _coefficients(file, kind, resources, destinations, blocks)
    lower, upper = _limits(file, resources, periods)
    return Instance(values, use, lower, upper, np.array(file.number("DISCOUNT_RATE", 0.0)))


def _objective(file: _ProblemFile, blocks: int, destinations: int) -> Floats:
    rows = file.rows("OBJECTIVE_FUNCTION")
    matrix = rows.matrix("id", *["value"] * destinations)
    ids = rows.ids(matrix[:, 0], blocks, "block")
    rows.refuse(repeats(ids), "this block already has a value")
    if len(ids) != blocks or not blocks:
        raise InputError(f"{file.name} has values for {len(ids):,} blocks, but NBLOCKS is {blocks:,}.")
    return np.ascontiguousarray(forbid(matrix[np.argsort(ids), 1:]).T)


def _coefficients(file: _ProblemFile, kind: str, resources: int, destinations: int, blocks: int) -> Floats:
    rows = file.rows("RESOURCE_CONSTRAINT_COEFFICIENTS")
    if kind == "PCPSP":
        matrix = rows.matrix("id", "destination", "resource", "amount")
        destination: Ints | int = rows.ids(matrix[:, 1], destinations, "destination")
    else:
        matrix = rows.matrix("id", "resource", "amount")
        destination = 0
    resource = rows.ids(matrix[:, -2], resources, "resource")
    block = rows.ids(matrix[:, 0], blocks, "block")
    use = np.zeros((resources, destinations, blocks))
    use[resource, destination, block] = matrix[:, -1]
    return use


def _limits(file: _ProblemFile, resources: int, periods: int) -> tuple[Floats, Floats]:
    """A row's sense is L for at most, G for at least, or I for an interval."""
    lower = np.full((resources, periods), -np.inf)
    upper = np.full((resources, periods), np.inf)
    for line, fields in file.fields("RESOURCE_CONSTRAINT_LIMITS").iter_rows():
        try:
            resource, period, sense = int(fields[0]), int(fields[1]), fields[2].upper()
            bounds = [float(field) for field in fields[3:]]
            if resource < 0 or period < 0 or len(bounds) != _BOUNDS_BY_SENSE[sense] or np.isnan(bounds).any():
                raise ValueError
            if sense != "L":
                lower[resource, period] = bounds[0]
            if sense != "G":
                upper[resource, period] = bounds[-1]
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{file.name}, line {line}: expected a resource below {resources}, a period below {periods}, "
                "then L or G with one number, or I with two."
            ) from None
    return lower, upper


def read_solution(path: Path, blocks: int, destinations: int) -> tuple[Ints, Ints]:
    """Each block's period, from 1 with 0 for never, and its destination."""
    rows = NumberLines.parse(path.name, read_fields(path))
    matrix = rows.matrix("id", "destination", "period", "fraction")
    ids = rows.ids(matrix[:, 0], blocks, "block")
    fraction = matrix[:, 3]
    mined = fraction > 1e-6
    rows.refuse(mined & (np.abs(fraction - 1) > 1e-6), "blocks are mined whole, so the fraction must be 1")
    # Each row that mines nothing gets a negative id of its own, so that it repeats no other.
    mined_ids = np.where(mined, ids, -1 - np.arange(len(ids)))
    rows.refuse(repeats(mined_ids), "this block is mined twice")
    period = np.zeros(blocks, np.int64)
    destination = np.zeros(blocks, np.int64)
    period[ids[mined]] = rows.ids(matrix[:, 2], 1_000_000, "period")[mined] + 1
    destination[ids[mined]] = rows.ids(matrix[:, 1], destinations, "destination")[mined]
    return period, destination
