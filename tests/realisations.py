"""The turned orebody with twelve simulated grades, for sweeps."""

import numpy as np

import engine
from tests.deposits import COPPER, orebody

NOISE = np.random.default_rng(5).lognormal(0, 0.5, (12, len(orebody())))
TABLE = orebody().with_columns(**{f"sim_{n + 1}": orebody()["cu"] * noise for n, noise in enumerate(NOISE)})


def load(**tables):
    return engine.load(TABLE, **COPPER).with_settings(**tables)
