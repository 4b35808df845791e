"""Pits as Surpac's string files and DTMs, in text. `engine.readers.geometry.surpac` describes them."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.exports.pits import Pit
from engine.exports.request import Request
from engine.readers.side_files import string_files
from engine.results.atomic import replacing

_SURFACE_STRING = 32000
"""The highest that Surpac allows, and the one that it gives the points of an imported surface."""

_SEGMENT_END = "0, 0.000, 0.000, 0.000,"
_END = f"{_SEGMENT_END} END"
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"  # In any locale.
_EXPORTED_RECORD = re.compile(rf"{_SEGMENT_END}|\d+(, -?\d+\.\d{{4,8}}){{3}}, ([^,]+,\d+)?")


def write_strings(request: Request, path: Path) -> None:
    """The bench lines. If a DTM has its points in the file, they stay in it, or else the file is left alone."""
    file, pits = request.file, _pits(request)
    records: Iterable[str] = _bench_lines(pits)
    if dtms := _dtms_on(file):
        records = [*_surface_points(pits), *records]
        if _records_in(file) != records:
            raise _would_lose_points(file, dtms[0])
    _write(path, _string_file(file, records))


def write_dtm(request: Request, path: Path) -> None:
    """An object for each pit. Beside it goes the string file, with its points and then the bench lines."""
    strings, pits = request.file.with_suffix(".str"), _pits(request)
    lines = list(_bench_lines(pits))
    records = [*_surface_points(pits), *lines]
    if strings.is_file() and (held := _records_in(strings)) != records:
        if others := [dtm for dtm in _dtms_on(strings) if not (request.file.exists() and dtm.samefile(request.file))]:
            raise _would_lose_points(strings, others[0])
        if held != lines and not (request.file.is_file() and _is_exported_with_a_dtm(held)):
            raise InputError(
                f"The points of {request.file.name} go into {strings.name}, which holds other strings that would be "
                f"lost. Choose another name, or move {strings.name} away."
            )
    _write(path, _dtm(strings, pits))
    with replacing(strings) as draft:
        _write(draft, _string_file(strings, records))


def _dtms_on(strings: Path) -> list[Path]:
    """Those in its folder that may take their points from it."""
    if not strings.is_file():
        return []
    dtms = sorted(strings.parent.glob("*.[dD][tT][mM]"))
    return [dtm for dtm in dtms if any(strings.samefile(file) for file in string_files(dtm))]


def _would_lose_points(strings: Path, dtm: Path) -> InputError:
    return InputError(f"{strings.name} holds the points of {dtm.name}, which would be lost. Choose another name.")


def _records_in(strings: Path) -> list[str]:
    return [line.decode(errors="replace") for line in strings.read_bytes().splitlines()[2:-1]]


def _is_exported_with_a_dtm(records: list[str]) -> bool:
    """Whether they are laid out as `write_dtm` leaves them, so that nobody's own strings are among them."""
    starts_with_surface = bool(records) and records[0].startswith(f"{_SURFACE_STRING},")
    return starts_with_surface and all(map(_EXPORTED_RECORD.fullmatch, records))


def _pits(request: Request) -> list[Pit]:
    pits = request.pits()
    if 2 * pits[-1].step >= _SURFACE_STRING:
        raise InputError(f"Surpac has too few string numbers for {pits[-1].name}. Export it as DXF.")
    return pits


def _write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\r\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _field(text: str) -> str:
    return re.sub(r"[,\r\n]", "_", text)


def _string_file(file: Path, records: Iterable[str]) -> Iterator[str]:
    today = date.today()
    yield f"{_field(file.stem)},{today:%d}-{_MONTHS[3 * today.month - 3 :][:3]}-{today:%y},,"
    yield "0, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000"
    yield from records
    yield _END


def _points(string: int, points: Floats, description: str = "") -> Iterator[str]:
    """A turned grid's points need all these decimals, or the surface's edge would fall short of its last columns."""
    decimals = 4 if np.allclose(points, points.round(4), rtol=0, atol=1e-8) else 8
    rows = points.tolist()
    return (f"{string}, {y:.{decimals}f}, {x:.{decimals}f}, {z:.{decimals}f}, {description}" for x, y, z in rows)


def _surface_points(pits: list[Pit]) -> Iterator[str]:
    """They come first and in one segment, so their numbers are the same whether a reader counts its ends or not."""
    for pit in pits:
        yield from _points(_SURFACE_STRING, pit.surface()[0])
    yield _SEGMENT_END


def _bench_lines(pits: list[Pit]) -> Iterator[str]:
    """Pit n has its contours in string 2n − 1 and its outlines in 2n. To Surpac, an area runs clockwise."""
    for pit in pits:
        benches = list(pit.benches())
        contours = [(bench, line) for bench in benches for line in bench.contours]
        outlines = [(bench, ring) for bench in benches for ring in bench.rings]
        for string, lines in ((2 * pit.step - 1, contours), (2 * pit.step, outlines)):
            for bench, line in lines:
                yield from _points(string, line[::-1], f"{pit.name},{bench.number}")
                yield _SEGMENT_END


def _dtm(strings: Path, pits: list[Pit]) -> Iterator[str]:
    yield f"{_field(strings.name)},"
    yield _END
    first = 1
    for pit in pits:
        points, triangles = pit.surface()
        yield f"OBJECT, {pit.step},"
        yield "TRISOLATION, 1, neighbours=no,validated=false,closed=no"
        for number, (a, b, c) in enumerate((triangles + first).tolist(), 1):
            yield f"{number}, {a}, {b}, {c}, 0, 0, 0,"
        first += len(points)
    yield "END"
