"""A terrain, a lease and an exclusion zone for the turned orebody, in each format."""

import json

import ezdxf
import numpy as np
import rasterio
import shapefile
import shapely

import engine
from tests.deposits import COPPER, TURNED, orebody

TABLE = orebody().with_columns(density=2.5)
WEST, SOUTH, SIZE, COUNT = 412_300, 7_314_900, 10, 28
X, Y = np.meshgrid(WEST + SIZE * (np.arange(COUNT) + 0.5), SOUTH + SIZE * (np.arange(COUNT)[::-1] + 0.5))


def hill(x, y):
    """A plane that stands 22 m above the floor at the model's centre."""
    east, north, _ = TURNED.to_world(TURNED.extent / 2)
    return 1222 + 0.05 * (x - east) - 0.03 * (y - north)


def holed(code):
    heights = hill(X, Y)
    heights[0, 0] = code
    return heights


def ascii_grid(path):
    header = f"ncols {COUNT}\nnrows {COUNT}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {SIZE}\nNODATA_value -9999"
    np.savetxt(path, holed(-9999), "%.3f", header=header, comments="")


def geotiff(path, crs="EPSG:32719", heights=None):
    transform = rasterio.Affine(SIZE, 0, WEST, 0, -SIZE, SOUTH + SIZE * COUNT)
    with rasterio.open(path, "w", "GTiff", COUNT, COUNT, 1, crs, transform, "float32") as image:
        image.write(holed(np.nan) if heights is None else heights, 1)


def faces(path):
    drawing, corners = ezdxf.new(), [(X[i, j], Y[i, j]) for i, j in ((0, 0), (0, -1), (-1, -1), (-1, 0))]
    drawing.modelspace().add_3dface([(x, y, hill(x, y)) for x, y in corners])
    drawing.saveas(path)


def contours(path):
    drawing = ezdxf.new()
    for level in range(1200, 1246, 3):
        ends = [(WEST + (level - hill(WEST, y)) / 0.05, y) for y in (SOUTH, SOUTH + 300)]
        drawing.modelspace().add_lwpolyline(ends, dxfattribs={"elevation": level})
    drawing.saveas(path)


TERRAINS = {
    "points.xyz": lambda path: np.savetxt(path, np.stack([X, Y, holed(-9999)], axis=-1).reshape(-1, 3), "%.3f"),
    "grid.asc": ascii_grid,
    "image.tif": geotiff,
    "faces.dxf": faces,
    "contours.dxf": contours,
}


def load(table=TABLE, **model):
    return engine.load(
        table,
        model={key: value if not hasattr(value, "stem") else str(value) for key, value in model.items()},
        **COPPER,
    )


ZONE = shapely.Polygon(TURNED.to_world(np.array([[95, 30, 0], [160, 20, 0], [160, 100, 0], [85, 90, 0]]))[:, :2])
LEASE = shapely.box(WEST, SOUTH, WEST + 400, SOUTH + 400).difference(ZONE)


def write_area(path, area, crs="EPSG::32719"):
    if path.suffix == ".geojson":
        features = [{"type": "Feature", "geometry": shapely.geometry.mapping(area)}]
        named = {"properties": {"name": f"urn:ogc:def:crs:{crs}"}}
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features, "crs": named}))
    elif path.suffix == ".shp":
        with shapefile.Writer(path) as writer:
            writer.field("name")
            writer.record("a")
            writer.shape(area)
        path.with_suffix(".prj").write_text(
            rasterio.CRS.from_string(crs.replace("::", ":")).to_wkt(version="WKT1_ESRI")
        )
    else:
        drawing = ezdxf.new()
        for ring in shapely.get_rings(area):
            drawing.modelspace().add_lwpolyline(ring.coords[:-1], close=True)
        drawing.saveas(path)
    return str(path)
