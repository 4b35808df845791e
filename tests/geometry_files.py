"""A small model at UTM coordinates, and one sloping ground over it in every format of geometry."""

import json
import struct
import warnings
from itertools import product

import ezdxf
import numpy as np
import omf
import polars as pl
import rasterio
import shapefile
import trimesh

import engine
from engine.model.surfaces import grid_quads, split_quads

EAST, NORTH = 477_000.25, 6_771_000.25
"""The model's corner. Single precision cannot hold its northing."""

WHOLE, UNDER_GROUND = 150_000, 75_000


def blocks(floor=300):
    """Six by five columns of 10 m, in four benches of 5 m. The one block of ore is at the bottom of column (2, 2)."""
    cells = np.array(list(product(range(6), range(5), range(4))))
    x, y, z = ((cells + 0.5) * (10, 10, 5) + (EAST, NORTH, floor)).T
    value = np.where((cells == (2, 2, 0)).all(axis=1), 100.0, -1.0)
    return pl.DataFrame({"x": x, "y": y, "z": z, "density": 2.5, "value": value})


def small(floor=300, **model):
    files = {key: str(given) if hasattr(given, "stem") else given for key, given in model.items()}
    return engine.load(blocks(floor), model=files, economics={"value": "value"}, slopes={"angle": 45})


def tonnes(project):
    return project.model.tonnes.sum()


def barred(project):
    """The columns that may not be mined, as (ix, iy)."""
    model = project.model
    return {(ix, iy) for ix, iy, _ in model.grid.indices(model.cells[model.barred]).tolist()}


def at(x, y, z=0):
    return EAST + x, NORTH + y, z


def square(x, y, side):
    return [at(*corner)[:2] for corner in [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]]


def drawing(path, draw, form="asc", version="R2010"):
    document = ezdxf.new(version)
    draw(document.modelspace())
    document.saveas(path, fmt=form)
    return path


def slope(x, y):
    """From the model's corner. It stands at 310 over the model's centre."""
    return 310 + 0.1 * (x - 30) - 0.05 * (y - 25)


STEPS = np.arange(-20, 81, 25)
POINTS = np.array([at(x, y, slope(x, y)) for y in STEPS for x in STEPS])
QUADS = grid_quads(len(STEPS), len(STEPS))
TRIANGLES = split_quads(QUADS)
ROWS = POINTS.reshape(len(STEPS), len(STEPS), 3)


def table(path, header, rows, separator=","):
    lines = [header] * bool(header) + [separator.join(map(str, row)) for row in rows]
    path.write_text("\n".join(lines) + "\n")
    return path


def tiff(path, heights, size=10, placed=True):
    """Its first pixel is at the north-west, 20 m west of the model and 80 m north of its corner."""
    transform = rasterio.Affine(size, 0, EAST - 20, 0, -size, NORTH + 80) if placed else None
    rows, columns = heights.shape
    warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, None, transform, "float32") as image:
        image.write(heights.astype("f4"), 1)
    return path


def _tiff_with_side_files(path):
    heights = slope(*np.meshgrid(np.arange(-15, 80, 10), np.arange(75, -20, -10)))
    heights[2, 0] = -32768
    tiff(path, heights, placed=False)
    table(path.with_suffix(".TFW"), "", [[10], [0], [0], [-10], [EAST - 15], [NORTH + 75]])
    declare_no_data(path, -32768)


def declare_no_data(path, code):
    band = f'<PAMRasterBand band="1"><NoDataValue>{code}</NoDataValue></PAMRasterBand>'
    path.with_name(f"{path.name}.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")


def _string_records(segments):
    ends = [(0, 0.0, 0.0, 0.0, "")]
    records = [each for string, points in segments for each in [(string, y, x, z, "a,b") for x, y, z in points] + ends]
    return [*records, (0, 0.0, 0.0, 0.0, "END")]


def _packed(records):
    return bytes(5) + b"".join(struct.pack(">i3d", *record[:4]) + record[4].encode() + b"\0" for record in records)


def strings(path, segments, binary=False):
    """Each segment is a string's number and its points."""
    header, records = "ground,01-Jan-26,,\n0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0", _string_records(segments)
    if binary:
        path.write_bytes(f"{header}\n".encode() + _packed(records))
        return path
    return table(path, header, records, ", ")


def dtm(path, binary=False, counts_ends=True):
    """Each row of the ground is a segment, and each half of its triangles an object."""
    points = strings(path.with_suffix(".str"), [(1, row) for row in ROWS], binary)
    records = TRIANGLES + 1 + counts_ends * (TRIANGLES // len(STEPS))
    objects, hull = dict(zip((3, 7), np.split(records, 2), strict=True)), _string_records([(1, ROWS[0])])
    if binary:
        body = b""
        for number, corners in objects.items():
            body += struct.pack(">iixii", 1, number, 2, 1) + b"neighbours=no\0"
            body += b"".join(struct.pack(">8ix", 3, n, *each, 0, 0, 0) for n, each in enumerate(corners, 1))
        path.write_bytes(f"{points.name},1\r\n".encode() + _packed(hull) + body + b"\xff" * 8)
        return path
    rows = list(hull)
    for number, corners in objects.items():
        rows += [("OBJECT", number, ""), ("TRISOLATION", 1, "neighbours=no")]
        rows += [(n, *each, 0, 0, 0, "") for n, each in enumerate(corners, 1)]
    return table(path, f"{points.name},", [*rows, ["END"]], ", ")


def ply(path, form):
    lines = ["ply", f"format {form} 1.0", "comment grès", f"element vertex {len(POINTS)}"]
    lines += [f"property {'float' if form == 'ascii' else 'double'} {axis}" for axis in "xyz"]
    lines += [f"element face {len(QUADS)}", "property list uchar int vertex_indices", "end_header"]
    if form == "ascii":
        return table(path, "\n".join(lines), [*POINTS, *((4, *quad) for quad in QUADS)], " ")
    faces = b"".join(struct.pack(">B4i", 4, *quad) for quad in QUADS)
    path.write_bytes("\n".join([*lines, ""]).encode() + POINTS.astype(">f8").tobytes() + faces)
    return path


def open_mining(path, *elements, origin=(0, 0, 0)):
    omf.OMFWriter(omf.Project(elements=list(elements), origin=list(origin)), str(path))
    return path


def omf_surface(name="ground", points=POINTS):
    return omf.SurfaceElement(
        name=name, geometry=omf.SurfaceGeometry(vertices=points, triangles=TRIANGLES.astype(int, order="C"))
    )


def _omf_grid(path):
    steps = np.diff(STEPS).astype(float)
    grid = omf.SurfaceGridGeometry(tensor_u=steps, tensor_v=steps, origin=[-20, -20, 0], offset_w=POINTS[:, 2].copy())
    open_mining(path, omf.SurfaceElement(name="ground", geometry=grid), origin=at(0, 0))


def _contour_shapefile(path):
    with shapefile.Writer(path, shapeType=shapefile.POLYLINEZ) as writer:
        writer.field("name")
        for row in ROWS:
            writer.record("a")
            writer.linez([row.tolist()])


def faces(space, layer="0", raised=0):
    for corners in POINTS[TRIANGLES] + (0, 0, raised):
        space.add_3dface(corners.tolist(), dxfattribs={"layer": layer})


def site(space):
    """Today's ground and an older one 5 m higher, a lease that leaves out the last column, and a sheet's frame."""
    space.doc.layers.add("OLD GROUND").freeze()
    space.doc.layers.add("FRAME").off()
    faces(space, "Ground")
    faces(space, "OLD GROUND", raised=5)
    space.add_lwpolyline(square(-10, -10, 60), close=True, dxfattribs={"layer": "LEASE"})
    space.add_lwpolyline(square(-99, -99, 400), close=True, dxfattribs={"layer": "FRAME"})


def _polyface(space):
    space.add_polyface().append_faces(POINTS[QUADS].tolist())


def _polygon_mesh(space):
    mesh = space.add_polymesh(ROWS.shape[:2])
    for place in np.ndindex(ROWS.shape[:2]):
        mesh.set_mesh_vertex(place, ROWS[place].tolist())


def _mesh(space):
    with space.add_mesh().edit_data() as data:
        data.vertices, data.faces = POINTS.tolist(), QUADS.tolist()


def _everything_in_a_block(space):
    block = space.doc.blocks.new("GROUND")
    _polyface(block)
    block.add_circle(at(5, 5, 310), 2)
    block.add_spline([at(0, 0, 310), at(5, 9, 310), at(9, 2, 310)])
    block.add_lwpolyline([(*corner, 0.5) for corner in square(10, 10, 10)], "xyb", close=True)
    block.add_hatch().paths.add_edge_path().add_arc(at(40, 40)[:2], 4)
    space.add_blockref("GROUND", (0, 0)).grid((1, 2), (0, 500))


def _exported(kind):
    return lambda path: trimesh.Trimesh(POINTS, TRIANGLES, process=False).export(path, kind)


GEOMETRIES = {
    "faces.dxf": lambda path: drawing(path, faces, version="R12"),
    "binary.dxf": lambda path: drawing(path, faces, "bin"),
    "polyface.dxf": lambda path: drawing(path, _polyface),
    "polygon-mesh.dxf": lambda path: drawing(path, _polygon_mesh),
    "mesh.dxf": lambda path: drawing(path, _mesh),
    "block.dxf": lambda path: drawing(path, _everything_in_a_block),
    "text.str": lambda path: strings(path, [(1, row) for row in ROWS]),
    "binary.str": lambda path: strings(path, [(1, row) for row in ROWS], binary=True),
    "text.dtm": dtm,
    "binary.dtm": lambda path: dtm(path, binary=True),
    "ground.obj": _exported("obj"),
    "text.stl": _exported("stl_ascii"),
    "binary.stl": _exported("stl"),
    "text.ply": lambda path: ply(path, "ascii"),
    "binary.ply": lambda path: ply(path, "binary_big_endian"),
    "surface.omf": lambda path: open_mining(path, omf_surface()),
    "grid.omf": _omf_grid,
    "placed.tif": _tiff_with_side_files,
    "contours.shp": _contour_shapefile,
    "contours.geojson": lambda path: path.write_text(
        json.dumps({"type": "MultiLineString", "coordinates": ROWS.tolist()})
    ),
    "ground.csv": lambda path: table(path, "Pt,N,E,Z,Code", [(n, y, x, z, "G") for n, (x, y, z) in enumerate(POINTS)]),
}
