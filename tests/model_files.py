"""One small model in each format and each vendor's dialect, and ways to damage a file."""

import numpy as np
import omf
import openpyxl
import polars as pl
from hypothesis import strategies as st

from tests.deposits import TURNED, orebody

TABLE = orebody()


def lines(frame, separator=","):
    return frame.write_csv(separator=separator, include_header=False)


def sized(frame=TABLE):
    return frame.select("x", "y", "z", dx=10, dy=12, dz=5).hstack(frame.drop("x", "y", "z"))


def leapfrog(path):
    header = "# model.csv\n#   azimuth: 25 degrees (rotate clockwise)\n#   dip: 0 degrees\n#   pitch: 0 degrees\n"
    header += "#   parent block size: 10 12 5\n#   minimum corner: 412345.4 7315000.8 1200\n"
    path.write_text(f"{header}X,Y,Z,dX,dY,dZ,density,cu,rock\n{lines(sized())}", "utf-8")


def vulcan(path):
    header = "centroid_x,centroid_y,centroid_z,dim_x,dim_y,dim_z,density,cu,rock\n"
    header += "Variable descriptions:,,,,,,Density,Copper,Rock\nVariable types:,,,,,,float,float,name\n"
    path.write_text(f"{header}0,0,0,0,0,0,-99,-99,air\n{lines(sized())}", "utf-8")


def micromine(path):
    header = "EAST,NORTH,RL,_EAST,_NORTH,_RL,density,cu,rock\nR,R,R,R,R,R,R,R,C\n"
    header += "412345.4,10,7315000.8,12,1200,5,Centre\n25,0,0,412345.4,7315000.8,1200\n"
    path.write_text(header + lines(sized().with_columns(pl.format("{}%", "cu").alias("cu"))), "utf-8")


def datamine(path):
    local = dict(zip(["XC", "YC", "ZC"], TURNED.to_local(TABLE["x", "y", "z"].to_numpy()).round(3).T, strict=True))
    grid = dict(zip(["X0", "Y0", "Z0"], TURNED.origin, strict=True)) | {"ANGLE1": 25, "ROTAXIS1": 3, "XMORIG": 0}
    pl.DataFrame(local).with_columns(XINC=10, YINC=12, ZINC=5, **grid).hstack(TABLE.drop("x", "y", "z")).write_csv(path)


def spanish(path):
    rows = lines(TABLE.select("y", "x", "z", "density", "cu", "rock"), ";").replace(".", ",")
    path.write_text(f"Modelo de bloques\nNorte (m);Este (m);Cota (m);Densidad;CU;rock\n{rows}", "cp1252")


def portuguese(path):
    path.write_text(f"Leste\tNorte\tElevação\tDensidade\tcu\trock\n{lines(TABLE, chr(9))}", "utf-16")


def excel(path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Blocks")
    for row in [[], ["Resource model"], TABLE.columns, ["m", "m", "m", "t/m3", "%"], *TABLE.rows()]:
        sheet.append(row)
    for cell in sheet["F"]:
        cell.data_type = "s" if cell.value else cell.data_type
    book.save(path)


def gslib(path):
    path.write_text(f"A title\n5\nx\ny\nz\ndensity\ncu\n{lines(TABLE.drop('rock'), ' ')}")


def open_mining_format(path):
    u, v, w = TURNED.to_world(np.eye(3)) - TURNED.origin
    widths = {
        f"tensor_{a}": np.full(n, float(s)) for a, n, s in zip("uvw", TURNED.shape, TURNED.block_size, strict=True)
    }
    geometry = omf.VolumeGridGeometry(origin=TURNED.origin, axis_u=u, axis_v=v, axis_w=w, **widths)
    data = [
        omf.ScalarData(name=name, location="cells", array=TABLE[name].to_numpy().reshape(TURNED.array_shape).T.ravel())
        for name in ("density", "cu")
    ]
    omf.OMFWriter(omf.Project(elements=[omf.VolumeElement(name="m", geometry=geometry, data=data)]), str(path))


WRITERS = {
    "leapfrog.csv": leapfrog,
    "vulcan.csv": vulcan,
    "datamine.csv": datamine,
    "micromine.csv": micromine,
    "spanish.csv": spanish,
    "portuguese.txt": portuguese,
    "numpy.txt": lambda path: np.savetxt(path, TABLE.drop("rock").to_numpy(), header="x y z density cu"),
    "model.xlsx": excel,
    "model.parquet": TABLE.write_parquet,
    "model.dat": gslib,
    "model.omf": open_mining_format,
}
DAMAGE = st.tuples(
    st.integers(0, 700) | st.integers(-3000, -1),
    st.integers(0, 40),
    st.sampled_from([b"", b"\0", b"9e99", b"-", b"\n", b",", b'"', b"\xff\xff\xff", b"0"]),
)


def damaged(path, damage):
    at, length, insert = damage
    data = path.read_bytes()
    at %= len(data)
    path.with_stem("damaged").write_bytes(data[:at] + insert + data[at + length :])
    return path.with_stem("damaged")


CLEAN = "X,Y,Z,value,rock\n5,5,2.5,7.5,grès\n15,5,2.5,-1,ox\n5,5,7.5,-2.25,ox\n"
MINELIB = {
    "blocks": "0 0 0 1 10\n1 1 0 1 20\n2 0 0 0 30\n",
    "prec": "% a comment\n0 0\n1 0\n2:2\t0 1\n",
    "pcpsp": "NAME: toy\nTYPE: PCPSP\nNBLOCKS: 3\nNPERIODS: 2\nNDESTINATIONS: 2\n"
    "NRESOURCE SIDE CONSTRAINTS: 1\nDISCOUNT_RATE: 0.1\nRESOURCE_CONSTRAINT_COEFFICIENTS:\n1 1 0 20\n2 1 0 30\n"
    "OBJECTIVE_FUNCTION:\n0 -1 -5e19\n1 -2 4\n2 -3 9\nRESOURCE_CONSTRAINT_LIMITS:\n0 0 L 40\n0 1 I 5 35\nEOF\n",
}


def write_minelib(folder, **replaced):
    for suffix, text in (MINELIB | replaced).items():
        (folder / f"toy.{suffix}").write_text(text)
    return folder / "toy.pcpsp"
