"""Reads STL and PLY, through trimesh. It takes some damaged files for whole ones, so their lengths are checked here."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from trimesh.exchange import ply, stl

from engine.arrays import Floats
from engine.model.remarks import Remark
from engine.readers.geometry.polygons import triangles_of
from engine.readers.geometry.shapes import Geometry, Layer, Lines, by_name, faces_on, picked
from engine.readers.text import read_utf8

_STL_HEADER_BYTES, _STL_TRIANGLE_BYTES = 84, 50
_PADDING = b"\0\x1a \r\n"
_SOLID = re.compile(rb"\s*(solid|SOLID)\b(.*)\n")
_COARSEST_STEP = 0.1
"""Single precision rounds a UTM northing to half a metre. Rounding finer than this needs no warning."""


def read_stl(path: Path) -> Geometry:
    """A text file has a layer for each solid."""
    with path.open("rb") as file:
        header = file.read(_STL_HEADER_BYTES)
        promised = int.from_bytes(header[80:], "little")
        held = (path.stat().st_size - _STL_HEADER_BYTES) // _STL_TRIANGLE_BYTES
        if promised <= held:
            triangles = file.read(promised * _STL_TRIANGLE_BYTES)
            if promised == held or not file.read().strip(_PADDING):
                points = stl.load_stl_binary(io.BytesIO(header + triangles)).get("vertices", np.empty((0, 3)))
                return Geometry(path.name, (_loose_triangles("", points),), _rounding(path, points))
    if b"\0" in header[80:] and not header.startswith((b"\xff\xfe", b"\xfe\xff", b"s\0o\0")):
        raise ValueError(
            f"its header promises {promised:,} triangles, and it has room for {max(held, 0):,}. Export it again"
        )
    return Geometry(path.name, _text_solids(read_utf8(path)))


def _loose_triangles(name: str, points: Floats) -> Layer:
    return Layer(name, faces=faces_on(points, np.arange(len(points)).reshape(-1, 3)))


def _text_solids(data: bytes) -> tuple[Layer, ...]:
    """trimesh keeps several copies of the text, so it is given a little at a time."""
    layers = []
    position = 0
    while opening := _SOLID.match(data, position):
        name = opening[2].decode().strip()
        # A search that ignores case would take a fifth of the time of the whole reading.
        closing = re.compile(rb"ENDSOLID.*" if opening[1].isupper() else rb"endsolid.*").search(data, opening.end())
        if closing is None:
            raise ValueError("it is cut short, with no endsolid")
        start = opening.end()
        while start < closing.start():
            facet = re.compile(rb"endfacet", re.IGNORECASE).search(data, start + 2**22, closing.start())
            end = facet.end() if facet else closing.start()
            layers.append(_loose_triangles(name, _text_vertices(data[start:end].lower())))
            start = end
        position = closing.end()
    if not position or data[position:].strip():
        raise ValueError("it must be made of solids, each from a line solid to a line endsolid")
    return by_name(layers)


def _text_vertices(facets: bytes) -> Floats:
    text = b"solid\n" + facets.replace(b"normal", b"") + b"\nendsolid"  # Normals would only cost time.
    points = stl.load_stl_ascii(io.BytesIO(text)).get("vertices", np.empty((0, 3)))
    if not len(points) == facets.count(b"vertex") == 3 * facets.count(b"endfacet"):
        raise ValueError("a facet does not have three vertices of three numbers each")
    return points


def _rounding(path: Path, stored: Any) -> tuple[Remark, ...]:
    if stored.dtype.itemsize > 4 or stored.dtype.kind != "f" or not len(stored):
        return ()
    step = float(np.spacing(np.abs(stored[:, :2]).max()))
    if not step > _COARSEST_STEP:
        return ()
    text = f"{path.name} keeps its coordinates in single precision, which rounds them to steps of {step:.2g}."
    return (Remark(f"{text} If that matters, export it as text, or as OBJ or DXF."),)


def read_ply(path: Path) -> Geometry:
    """Its faces and edges; or with neither, its points."""
    header, body = _ply_parts(path)
    counts = {name.decode(): int(count) for name, count in re.findall(rb"(?m)^element\s+(\S+)\s+(\S+)", header)}
    for name, count in counts.items():
        if not 0 <= count <= len(body):
            raise ValueError(f"its header promises {count:,} of the element {name}, and the file is too short")
    if not counts.get("vertex"):
        raise ValueError("it has no vertices")
    if b"ascii" in header.split(b"\n")[1]:
        header = re.sub(rb"(?m)^property\s+float(32)?\s", b"property double ", header)  # Text has all its digits.
        body = re.sub(rb"\n\s*\n", b"\n", body.strip())
        if (held := body.count(b"\n") + 1) != sum(counts.values()):
            raise ValueError(f"its header promises {sum(counts.values()):,} lines, and it has {held:,}")
    header = re.sub(rb"(?m)^element\s+edge\s", b"element segment ", header)  # trimesh needs NetworkX for an edge.
    try:
        loaded = ply.load_ply(io.BytesIO(header + body), fix_texture=False, skip_materials=True)
    except (ValueError, LookupError, TypeError, NameError):
        raise ValueError("it does not hold what its header says, or its faces differ. Export it as triangles") from None

    points = loaded["vertices"]
    parts = []
    if counts.get("face"):
        faces = np.asarray(loaded["faces"], np.int64)
        corners = triangles_of(points, faces.ravel(), np.full(len(faces), faces.shape[1]))
        parts.append(Layer(faces=faces_on(points, corners)))
    if counts.get("edge"):
        edges = loaded["metadata"]["_ply_raw"]["segment"]["data"]
        ends = np.column_stack([edges["vertex1"], edges["vertex2"]]).astype(np.int64)
        parts.append(Layer(lines=Lines(picked(points, ends.ravel()).astype(float), np.full(len(ends), 2))))
    parts = parts or [Layer(points=points.astype(float))]
    if counts.get("tristrips"):
        parts.append(Layer(unread={"triangle strip": counts["tristrips"]}))
    return Geometry(path.name, by_name(parts), _rounding(path, points))


def _ply_parts(path: Path) -> tuple[bytes, bytes]:
    """The header, without its comments, and all that follows it."""
    data = path.read_bytes()
    if b"format binary" not in data[:200]:
        data = read_utf8(path)
    end = re.search(rb"end_header[ \t\r]*\n", data[:65536])
    if end is None or not data.startswith(b"ply"):
        raise ValueError("it has no header from ply to end_header")
    lines = [line.strip() for line in data[: end.end()].splitlines()]
    kept = [line + b"\n" for line in lines if line and not line.startswith((b"comment", b"obj_info"))]
    return b"".join(kept), data[end.end() :]
