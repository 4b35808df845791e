"""Small deposits for tests, and slow, obvious ways to solve them."""

import itertools
import math

import networkx as nx
import numpy as np
import polars as pl
import tomlkit

import engine
from engine.model.grid import Grid


def write_project(folder, rows, header="x,y,z,tonnes,value", **tables):
    (folder / "model.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    tables["model"] = {"file": "model.csv", **tables.get("model", {})}
    tables.setdefault("slopes", {"angle": 45})
    if "value" in header.split(","):
        tables.setdefault("economics", {"value": "value"})
    (folder / "project.toml").write_text(tomlkit.dumps({"format": 1, **tables}), "utf-8")
    return folder / "project.toml"


def section(folder, picture, **tables):
    """A project from rows of block values, top bench first; None is an absent cell."""
    rows = [
        (across + 0.5, 0.5, len(picture) - down - 0.5, 1, value)
        for down, bench in enumerate(picture)
        for across, value in enumerate(bench)
        if value is not None
    ]
    return engine.load(write_project(folder, rows, **tables))


def graded(folder, seed, shape=(7, 6, 4), **tables):
    """A random copper deposit with a mill, and with limits that bind."""
    random = np.random.default_rng(seed)
    rows = [
        (10 * x + 5, 10 * y + 5, 10 * z + 5, random.integers(80, 121), round(random.lognormal(-1.1, 0.9), 3))
        for z, y, x in np.ndindex(shape[::-1])
    ]
    total = 100 * len(rows)
    defaults = {
        "economics": {"mining_cost": 3},
        "products": {"cu": {"column": "cu", "unit": "%", "price": 4000, "per": "t"}},
        "processes": {"mill": {"cost": 9, "recovery": {"cu": 0.9}, "capacity": total // 8}},
        "schedule": {"periods": 3, "discount_rate": 0.15, "mining_capacity": total // 4},
    }
    return engine.load(write_project(folder, rows, "x,y,z,tonnes,cu", **defaults), **tables)


def without_widths(sample, **tables):
    """A bundled sample under the default method, with no mining width or sinking rate but those given here."""
    plain = {"pushbacks": None, "schedule": {"method": None, "max_benches": None}}
    return engine.load(sample, **plain).with_settings(**tables)


def cone_arcs(centres, angle):
    """Every pair of blocks in which the second lies in the cone above the first."""
    apart = centres[None] - centres[:, None]
    inside = np.hypot(apart[..., 0], apart[..., 1]) <= apart[..., 2] / math.tan(math.radians(angle)) + 1e-6
    return list(zip(*np.nonzero(inside & (apart[..., 2] > 0)), strict=True))


def closure_by_min_cut(weights, arcs):
    """The smallest best closure: what the source still reaches after a maximum flow."""
    graph = nx.DiGraph()
    graph.add_nodes_from([*range(len(weights)), "source", "sink"])
    graph.add_edges_from((int(tail), int(head)) for tail, head in arcs)
    for node, weight in enumerate(weights):
        graph.add_edge(*(("source", node) if weight > 0 else (node, "sink")), capacity=abs(int(weight)))
    residual = nx.algorithms.flow.edmonds_karp(graph, "source", "sink")
    open_arcs = nx.subgraph_view(residual, filter_edge=lambda a, b: residual[a][b]["flow"] < residual[a][b]["capacity"])
    return sorted(nx.descendants(open_arcs, "source"))


def closure_by_brute_force(weights, arcs):
    subsets = (set(s) for size in range(len(weights) + 1) for s in itertools.combinations(range(len(weights)), size))
    closed = (s for s in subsets if all(head in s for tail, head in arcs if tail in s))
    return sorted(max(closed, key=lambda s: sum(weights[node] for node in s)))


TURNED = Grid((14, 12, 6), (10, 12, 5), (412_345.4, 7_315_000.8, 1200), 25)
COPPER = {
    "slopes": {"angle": 40},
    "economics": {"mining_cost": 2},
    "products": {"cu": {"column": "cu", "unit": "%", "price": 6000, "per": "t"}},
    "processes": {"mill": {"cost": 9, "recovery": {"cu": 0.9}}},
}


def boxes(shape, size):
    """The centres of a whole grid from the origin, and nothing else."""
    grid = Grid(shape, size)
    return pl.DataFrame(grid.centres(np.arange(grid.cell_count)), ["x", "y", "z"], orient="row")


def orebody(grid=TURNED):
    """A table of every block on a grid, with copper in the middle."""
    cells = np.arange(grid.cell_count)
    apart = np.linalg.norm((grid.indices(cells) + 0.5) / grid.shape - [0.5, 0.5, 0.55], axis=1)
    cu = (2.5 * np.exp(-((apart / 0.22) ** 2)) * np.random.default_rng(1).uniform(0.6, 1.4, len(cells))).round(3)
    rock = np.where(cu > 0.5, "=cmd()", "<b>grès</b>")
    x, y, z = grid.centres(cells).T
    return pl.DataFrame({"x": x, "y": y, "z": z, "density": 2.5 + cu / 10, "cu": cu, "rock": rock})


def sub_blocked():
    """The ore of the turned model in eighths, whose grades vary around their parent's."""
    fine = Grid((28, 24, 12), (5, 6, 2.5), TURNED.origin, 25)
    parents, children = orebody(), orebody(fine)
    split = (parents["cu"] > 0.3).to_numpy()
    inside = split[TURNED.cells_at(children["x", "y", "z"].to_numpy())]
    return pl.concat(
        [
            parents.filter(~split).with_columns(dx=10.0, dy=12.0, dz=5.0),
            children.filter(inside).with_columns(dx=5.0, dy=6.0, dz=2.5),
        ]
    ).with_columns(pl.col("x", "y").round(2), tonnes=pl.col("dx") * pl.col("dy") * pl.col("dz") * pl.col("density"))
