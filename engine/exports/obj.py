"""Pits and designs as Wavefront OBJ, with z up."""

from collections.abc import Iterator
from pathlib import Path

from engine.arrays import Floats
from engine.exports.lines import by_kind, in_ascii
from engine.exports.request import Request


def write_obj(request: Request, path: Path) -> None:
    """Each pit's objects are named as the layers of a DXF are."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write("# Easting, northing and elevation: z is up.\n")
        file.writelines(f"{statement}\n" for statement in _statements(request))


def _statements(request: Request) -> Iterator[str]:
    pits = request.pits_or_designs()
    yield from (f"# {in_ascii(pit.warning)}" for pit in pits if pit.warning)
    first = 1  # The number of the next vertex.
    for pit in pits:
        points, triangles = pit.surface()
        yield f"o {pit.layer_prefix}_SURFACE"
        yield from _vertices(points)
        yield from (f"f {a} {b} {c}" for a, b, c in (triangles + first).tolist())
        first += len(points)

        for kind, lines in by_kind(pit.lines()).items():
            yield f"o {pit.layer_prefix}_{kind}"
            for line in lines:
                numbers = list(range(first, first + len(line.corners)))
                if line.is_closed:
                    numbers.append(first)
                yield from _vertices(line.corners)
                yield f"l {' '.join(map(str, numbers))}"
                first += len(line.corners)


def _vertices(points: Floats) -> Iterator[str]:
    return (f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in points.tolist())
