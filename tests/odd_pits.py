"""Seeded deposits whose pits are awkward to design, each with design settings to suit its size."""

import numpy as np
import polars as pl

import engine

SHAPES = ("round", "thin", "lobes", "tiny", "side", "hillside", "bent", "lumpy")
ORIGIN = np.array([640_000.0, 7_100_000.0, 200.0])


def _ore_bodies(shape, rng):
    """Rows of x, y, two half-widths, a turn and a depth, the lengths as shares of the model's."""
    turn = rng.uniform(0, np.pi)
    across = np.array([np.cos(turn), np.sin(turn)])
    if shape == "thin":
        return [(0.5, 0.5, 0.3, rng.uniform(0.025, 0.05), turn, 0.8)]
    if shape == "lobes":
        apart = rng.uniform(0.14, 0.24)
        return [(*(0.5 + side * apart * across), 0.07, 0.06, turn, rng.uniform(0.6, 0.95)) for side in (-1, 1)]
    if shape == "tiny":
        return [(0.5, 0.5, *rng.uniform(0.025, 0.08, 2), turn, rng.uniform(0.15, 0.4))]
    if shape == "side":
        return [(rng.uniform(0.03, 0.2), rng.uniform(0.1, 0.5), 0.13, 0.1, turn, 0.8)]
    if shape == "bent":
        angles = turn + np.linspace(0, rng.uniform(2.5, 4.5), 7)
        return [(0.5 + 0.22 * np.cos(a), 0.5 + 0.22 * np.sin(a), 0.07, 0.05, a, rng.uniform(0.5, 0.7)) for a in angles]
    if shape == "lumpy":
        return [
            (*rng.uniform(0.25, 0.75, 2), *rng.uniform(0.03, 0.09, 2), turn, rng.uniform(0.3, 0.9)) for _ in range(5)
        ]
    return [(0.5, 0.5, rng.uniform(0.1, 0.16), rng.uniform(0.08, 0.12), turn, 0.95)]


def deposit(shape, rng, rotation=0.0, fall=None):
    """A table of blocks with a ready-made value, and a rock type that changes across the model."""
    size, height, counts = 14.0, 10.0, (44, 44, 10)
    ix, iy, iz = (axis.ravel() for axis in np.indices(counts))
    x, y, depth = (ix + 0.5) / counts[0], (iy + 0.5) / counts[1], 1 - (iz + 0.5) / counts[2]
    is_ore = np.zeros(len(x), bool)
    for middle_x, middle_y, long, short, turn, deepest in _ore_bodies(shape, rng):
        along = (x - middle_x) * np.cos(turn) + (y - middle_y) * np.sin(turn)
        aside = (y - middle_y) * np.cos(turn) - (x - middle_x) * np.sin(turn)
        is_ore |= ((along / long) ** 2 + (aside / short) ** 2 <= 1) & (depth <= deepest)
    if fall is None:
        fall = rng.uniform(0.5, 1.1) if shape == "hillside" else rng.choice([0, 0.15, 0.3])
    downhill = rng.uniform(0, 2 * np.pi)
    ground = fall * (0.5 + 0.7 * ((x - 0.5) * np.cos(downhill) + (y - 0.5) * np.sin(downhill)))
    is_rock = (depth >= ground) | (iz == 0)
    cos, sin = np.cos(np.radians(rotation)), np.sin(np.radians(rotation))
    east, north = (ix + 0.5) * size, (iy + 0.5) * size
    return pl.DataFrame(
        {
            "x": ORIGIN[0] + east * cos + north * sin,
            "y": ORIGIN[1] - east * sin + north * cos,
            "z": ORIGIN[2] + (iz + 0.5) * height,
            "tonnes": np.full(len(x), 2.7 * size * size * height),
            "value": np.where(is_ore, rng.uniform(8, 20, len(x)), -1.0),
            "rock": np.where(depth < 0.35, "oxide", np.where(x + 0.3 * y < 0.65, "fresh", "shale")),
        }
    ).filter(is_rock)


def odd_project(seed, folder, **changes):
    """Every seed takes the next shape, and other features at random. A lease, if it has one, is written to `folder`."""
    rng = np.random.default_rng(seed)
    shape = SHAPES[seed % len(SHAPES)]
    rotation = float(rng.choice([0, 0, 25, -40]))
    table = deposit(shape, rng, rotation=rotation)
    model = {"tonnes": "tonnes", "rotation": rotation, "block_size": [14, 14, 10]}
    slopes = {"angle": float(rng.choice([40, 45, 50]))}
    width = float(rng.choice([12, 16, 22]))
    design = {
        "bench_height": float(rng.choice([10, 10, 10, 5, 7.5, 15, 20])),
        "face_angle": float(rng.choice([60, 70, 80])),
        "ramp_width": width,
        "ramp_gradient": float(rng.choice([0.08, 0.1, 0.125])),
        "pushbacks": "final",
    }
    design["berm"] = float(rng.choice([0.3, 0.5])) * design["bench_height"]
    pushbacks = {"count": 2}
    if rng.random() < 0.2:
        slopes = {"angle": [[0, 38], [120, 50], [240, 44]]}
        design |= {"face_angle": [[30, 60], [210, 75]], "berm": [[0, 6], [180, 3.5]]}
    elif rng.random() < 0.2:
        slopes = {"zone": "rock", "zones": {"oxide": 36, "fresh": 50, "shale": 43}}
        design["zones"] = {"oxide": {"face_angle": 55, "berm": 6}, "shale": {"face_angle": 65}}
    if rng.random() < 0.25:
        design |= {"single_lane_width": 0.6 * width, "single_lane_benches": 2}
    if rng.random() < 0.25:
        design["ramp_exit"] = float(rng.integers(360))
    if rng.random() < 0.25:
        design["ramp_turn"] = str(rng.choice(["clockwise", "anticlockwise"]))
    if rng.random() < 0.2:
        pushbacks["min_bottom"] = 42
    if rng.random() < 0.2:
        middle = (
            table.filter(pl.col("value") > 0).select("x", "y").mean().to_numpy()[0]
            if table["value"].max() > 0
            else ORIGIN[:2]
        )
        corners = middle + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * rng.uniform(110, 330, (4, 2))
        lease = folder / f"lease-{seed}.csv"
        pl.DataFrame({"x": corners[:, 0], "y": corners[:, 1]}).write_csv(lease)
        model["lease"] = str(lease)
    tables = {
        "model": model,
        "slopes": slopes,
        "economics": {"value": "value"},
        "pushbacks": pushbacks,
        "design": design,
    }
    for name, keys in changes.items():
        tables[name] = {**tables.get(name, {}), **keys}
    return engine.load(table, **tables)
