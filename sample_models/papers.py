"""The papers' cross-sections, retyped top bench first. Every block is a unit cube that weighs one ton."""

import polars as pl

_SECTIONS = {
    "ramazan": (
        "au",
        """
        0.030 0.050 0.040 0.040 0.055 0.055 0.030
          .   0.068 0.068 0.040 0.055 0.062   .
          .     .   0.030 0.040 0.030   .     .
          .     .     .   0.065   .     .     .
        """,
    ),
    "roman": (
        "value",
        """
        -1 -1 -1 -1 -1 -1  2  1  1  1 -1 -1 -1
         . -1 -2 -2 -2  1  2  3  2  1 -2 -1  .
         .  . -1 -1  2  4  5  3  2  1 -2  .  .
         .  .  . -2 -2  1  3  4  2 -1  .  .  .
         .  .  .  . -4 -5  2  3 -2  .  .  .  .
         .  .  .  .  . -6 -6 -6  .  .  .  .  .
        """,
    ),
    "djilani-grades": (
        "grade",
        """
        0.1 0.1 0.3 0.4 0.3 0.2 0.4 0.6 0.4 0.6 0.3 0.2 0.3 0.2
         .  0.1 0.2 0.4 0.3 0.4 0.6 0.8 0.8 0.6 0.4 0.2 0.1  .
         .   .  0.1 0.2 0.4 0.3 0.5 0.8 0.9 0.4 0.2 0.2  .   .
         .   .   .  0.2 0.2 0.3 0.3 0.5 0.9 0.5 0.3  .   .   .
         .   .   .   .  0.3 0.5 0.3 0.6 0.8 0.4  .   .   .   .
         .   .   .   .   .  0.1 0.2 0.4 0.6  .   .   .   .   .
        """,
    ),
    "djilani-korobov": (
        "value",
        """
         1 -1 -1 -1  1  1 -2 -2  1  1  1
         .  2 -1 -1 -1 -1  1  1  1  1  .
         .  . -2 -1  2  2 -1 -1 -1  .  .
         .  .  . -1 -1  4  4  4  .  .  .
        """,
    ),
    "djilani-trap": (
        "value",
        """
        -1 -1 -1 -1 -1 -1
         . -1 -1 -1 -1  .
         .  .  3  7  .  .
        """,
    ),
}


def blocks(name: str) -> pl.DataFrame:
    column, picture = _SECTIONS[name]
    benches = [line.split() for line in picture.strip().splitlines()]
    rows = [
        (across + 0.5, 0.5, len(benches) - down - 0.5, 1, float(entry))
        for down, bench in enumerate(benches)
        for across, entry in enumerate(bench)
        if entry != "."
    ]
    return pl.DataFrame(rows, ["x", "y", "z", "tonnes", column], orient="row")
