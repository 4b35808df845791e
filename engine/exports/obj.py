"""Pits as Wavefront OBJ, with z up."""

from collections.abc import Iterator
from pathlib import Path

from engine.arrays import Floats
from engine.exports.pits import Pit
from engine.exports.request import Request


def write_obj(request: Request, path: Path) -> None:
    """Each pit has three objects, named as the layers of a DXF are."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write("# Easting, northing and elevation: z is up.\n")
        file.writelines(f"{statement}\n" for statement in _statements(request.pits()))


def _statements(pits: list[Pit]) -> Iterator[str]:
    first = 1  # The number of the next vertex.
    for pit in pits:
        points, triangles = pit.surface()
        yield f"o {pit.layer_prefix}_SURFACE"
        yield from _vertices(points)
        yield from (f"f {a} {b} {c}" for a, b, c in (triangles + first).tolist())
        first += len(points)

        benches = list(pit.benches())
        contours = [line for bench in benches for line in bench.contours]
        outlines = [ring for bench in benches for ring in bench.rings]
        for name, lines in (("CONTOURS", contours), ("OUTLINES", outlines)):
            yield f"o {pit.layer_prefix}_{name}"
            for line in lines:
                corners = line[:-1]
                yield from _vertices(corners)
                yield f"l {' '.join(map(str, range(first, first + len(corners))))} {first}"
                first += len(corners)


def _vertices(points: Floats) -> Iterator[str]:
    return (f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in points.tolist())
