"""Hands results to other tools, always in real-world coordinates."""

from os import PathLike
from pathlib import Path
from typing import Literal

from engine.errors import InputError
from engine.results.atomic import replacing
from engine.results.plan import Plan

BLOCKS, SURFACES = (".csv", ".parquet", ".omf"), (".dxf", ".tif", ".tiff", ".geojson", ".gpkg")
FORMATS = (*BLOCKS, *SURFACES, ".sol", ".xlsx")


def export(
    plan: Plan,
    file: str | PathLike[str],
    *,
    shell: int | None = None,
    pushback: int | None = None,
    period: int | None = None,
    each: Literal["shell", "pushback", "period", "probability"] | None = None,
) -> None:
    """Write a plan in the format that the file's extension names.

    Blocks go to `.csv`, `.parquet` and `.omf`; a pit's surface to `.dxf` and `.tif`; its bench contours and
    outlines to `.dxf`, `.geojson` and `.gpkg`; the tables to `.xlsx`; and a MineLib solution to `.sol`.

    The pit is the ultimate one, or else the one at a `shell`, `pushback` or `period`. With `each`, the file
    holds every shell, pushback or period, or a sweep's pits at each tenth of probability.

    Raises:
        InputError: The format is unknown, the plan has no such pit, or the file cannot be written.
    """
    from engine.exports import blocks, cad, gis, omf, workbook
    from engine.exports.pits import chosen_pits

    path, steps = Path(file), {"shell": shell, "pushback": pushback, "period": period}
    suffix, asked = path.suffix.lower(), each or any(step is not None for step in steps.values())
    if suffix not in FORMATS:
        raise InputError(f"Cannot export {path.name}: its name must end with one of {', '.join(FORMATS)}.")
    scheduled = plan.schedule and not asked and "upit" not in path.stem
    needed = suffix in SURFACES or asked or (suffix == ".sol" and not scheduled)
    pits = chosen_pits(plan, steps, each, required=bool(needed))
    with replacing(path) as draft:
        match suffix:
            case ".csv" | ".parquet":
                blocks.write_table(plan, draft)
            case ".omf":
                omf.write(plan, pits, draft)
            case ".dxf":
                cad.write_dxf(pits, draft)
            case ".tif" | ".tiff":
                gis.write_geotiff(pits, plan.project.settings.model.crs, draft)
            case ".geojson" | ".gpkg":
                write = gis.write_geojson if suffix == ".geojson" else gis.write_geopackage
                write(pits, plan.project.settings.model.crs, draft)
            case ".sol":
                blocks.write_solution(plan.schedule if scheduled else None, pits, draft)
            case _:
                workbook.write(plan, draft)
