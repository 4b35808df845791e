"""Reads the model space of a DXF drawing, as text or binary, with its blocks in place and its layers' states."""

import io
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.remarks import Remark, counted
from engine.model.terrain import Triangles
from engine.readers.geometry.dxf_entities import Sketch
from engine.readers.geometry.dxf_faces import split_faces
from engine.readers.geometry.shapes import Geometry, Layer, Lines, by_name

MOST_COPIED_POINTS = 10_000_000
"""What the copies of blocks may add up to. A few lines of a file can otherwise ask for more than any memory holds."""

_DEEPEST_NESTING = 64
_POINTS_AN_AREA_COUNTS_FOR = 50
_BINARY_MARK = b"AutoCAD Binary DXF"
_INHERITING_LAYER = "0"
"""What a block draws on this layer goes on the layer of its reference."""


def read_dxf(path: Path) -> Geometry:
    document, faces = _document(path.read_bytes())
    table = {_plain(layer.dxf.name).casefold(): layer for layer in document.layers}
    blocks = _Blocks(path.name, {name for name, layer in table.items() if layer.is_frozen()})

    spellings = {name: _plain(layer.dxf.name) for name, layer in table.items()}
    parts = [replace(part, name=_plain(part.name)) for part in (*blocks.drawn(document.modelspace()), *faces)]
    parts = [replace(part, name=spellings.setdefault(part.name.casefold(), part.name)) for part in parts]
    hidden = {name for name, layer in table.items() if layer.is_frozen() or layer.is_off()}
    layers = tuple(replace(layer, hidden=layer.name.casefold() in hidden) for layer in by_name(parts))

    sheets = (layout for layout in document.layouts if not layout.is_modelspace)
    on_paper = sum(entity.dxftype() != "VIEWPORT" for sheet in sheets for entity in sheet)
    note = Remark(f"Of {path.name}, paper space is left out, with {counted(on_paper, 'entity')}.", warns=False)
    return Geometry(path.name, layers, (note,) if on_paper else ())


def _plain(name: str) -> str:
    """A layer's name without DXF's escapes, or bytes that are no letters."""
    return decode_dxf_unicode(name).encode(errors="replace").decode().strip()


def _document(data: bytes) -> tuple[Any, list[Layer]]:
    """The drawing, and the faces that have been taken out of it to be read faster."""
    if data.startswith(_BINARY_MARK):
        return Drawing.load(binary_tags_loader(data)), []
    if b"SECTION" not in data[:65536]:
        raise ValueError("it does not start as a DXF does")
    rest, faces = split_faces(data)
    rest = rest.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(rest), "latin-1")).encoding
    document = Drawing.read(io.TextIOWrapper(io.BytesIO(rest), encoding, errors="replace"))
    return document, [replace(part, name=part.name.encode("latin-1").decode(encoding, "replace")) for part in faces]


@dataclass
class _Blocks:
    """Draws each block once, and copies that to wherever it is referred to."""

    source: str
    frozen: set[str]
    _drawn: dict[str, tuple[Layer, ...]] = field(default_factory=dict)
    _open: list[str] = field(default_factory=list)
    _copied_points: int = 0

    def drawn(self, entities: Any) -> tuple[Layer, ...]:
        sketches: dict[str, Sketch] = {}
        references: dict[tuple[str, str], list[Any]] = {}
        for entity in entities:
            name = _layer_of(entity)
            if name not in sketches:
                sketches[name] = Sketch()
            if entity.dxftype() == "INSERT" and not entity.dxf.invisible:
                references.setdefault((name, entity.dxf.name), []).append(entity)
            else:
                sketches[name].add(entity)
        parts = [sketch.layer(name) for name, sketch in sketches.items()]
        for (name, _), inserts in references.items():
            parts += self._inserted(name, inserts)
        return tuple(layer for layer in by_name(parts) if layer.contents or layer.unread or layer.annotations)

    def _inserted(self, layer: str, inserts: list[Any]) -> list[Layer]:
        """What these references draw. They are on one layer, and refer to one block."""
        block = inserts[0].block()
        if block is None or block.block.is_xref or block.block.is_xref_overlay:
            return [Layer(layer, unread={"missing or external block": len(inserts)})]
        contents = self._contents(block)
        copies = sum(rows * columns for rows, columns in map(_array_shape, inserts))
        self._copied_points += copies * (4 + sum(map(_size, contents)))  # A matrix is as large as four.
        if self._copied_points > MOST_COPIED_POINTS:
            raise InputError(
                f"The blocks of {self.source} multiply to over {MOST_COPIED_POINTS:,} points, which is the limit. "
                "Save only what is needed in a drawing of its own."
            )
        matrices = np.concatenate([_matrices(insert) for insert in inserts])
        is_frozen = layer != _INHERITING_LAYER and _plain(layer).casefold() in self.frozen  # It hides the whole block.
        parts = [
            _copies(part, matrices, layer if is_frozen or part.name == _INHERITING_LAYER else part.name)
            for part in contents
        ]
        if clipped := sum(map(_is_clipped, inserts)):
            parts.append(Layer(layer, unread={"block's clipping boundary": clipped}))
        return parts

    def _contents(self, block: Any) -> tuple[Layer, ...]:
        name = block.name
        if name in self._open:
            raise ValueError(f"its block {name} holds itself")
        if len(self._open) >= _DEEPEST_NESTING:
            raise ValueError(f"its blocks lie more than {_DEEPEST_NESTING} deep in one another")
        if name not in self._drawn:
            self._open.append(name)
            self._drawn[name] = self.drawn(block)
            self._open.pop()
        return self._drawn[name]


def _layer_of(entity: Any) -> str:
    """ezdxf keeps an entity that it does not know as bare tags."""
    if entity.dxf.is_supported("layer"):
        return entity.dxf.layer
    known = entity.graphic_properties() if hasattr(entity, "graphic_properties") else {}
    return known.get("layer", _INHERITING_LAYER)


def _is_clipped(insert: Any) -> bool:
    return insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict()


def _size(layer: Layer) -> int:
    points = sum(map(len, layer.point_sets)) + len(layer.faces.corners)
    return 1 + points + _POINTS_AN_AREA_COUNTS_FOR * len(layer.areas)


def _array_shape(insert: Any) -> tuple[int, int]:
    """Its rows and columns. With no space between them, they are one."""
    dxf = insert.dxf
    return max(dxf.row_count, 1) if dxf.row_spacing else 1, max(dxf.column_count, 1) if dxf.column_spacing else 1


def _matrices(insert: Any) -> Floats:
    """For each copy, the four rows that take a block's axes and origin to their places."""
    matrix = np.array(list(insert.matrix44().rows()))[None, :, :3]
    rows, columns = _array_shape(insert)
    if rows * columns == 1:
        return matrix
    dxf, ocs = insert.dxf, insert.ocs()
    cosine, sine = np.cos(np.radians(dxf.rotation)), np.sin(np.radians(dxf.rotation))
    across, up = (np.array(ocs.to_wcs(axis).xyz) for axis in [(cosine, sine, 0), (-sine, cosine, 0)])
    row, column = np.indices((rows, columns)).reshape(2, -1, 1)
    matrices = matrix.repeat(rows * columns, axis=0)
    matrices[:, 3] += column * dxf.column_spacing * across + row * dxf.row_spacing * up
    return matrices


def _copies(layer: Layer, matrices: Floats, name: str) -> Layer:
    count = len(matrices)

    def placed(points: Floats) -> Floats:
        return points @ matrices[:, :3] + matrices[:, 3:]

    corners = layer.faces.corners + len(layer.faces.points) * np.arange(count)[:, None, None]
    return Layer(
        name,
        placed(layer.points).reshape(-1, 3),
        Lines(placed(layer.lines.points).reshape(-1, 3), np.tile(layer.lines.sizes, count)),
        tuple(Lines(points, area.sizes) for area in layer.areas for points in placed(area.points)),
        Triangles(placed(layer.faces.points).reshape(-1, 3), corners.reshape(-1, 3)),
        Counter({noun: count * each for noun, each in layer.unread.items()}),
        Counter({noun: count * each for noun, each in layer.annotations.items()}),
    )
