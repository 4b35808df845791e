"""Pits as Surpac's string files and DTMs, in text. `engine.readers.geometry.surpac` describes them."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

from engine.arrays import Floats
from engine.errors import InputError
from engine.exports.pits import Pit
from engine.exports.request import Request
from engine.readers.side_files import beside
from engine.results.atomic import replacing

_SURFACE_STRING = 32000
"""The highest that Surpac allows, and the one that it gives the points of an imported surface."""

_SEGMENT_END = "0, 0.000, 0.000, 0.000,"
_END = f"{_SEGMENT_END} END"
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"  # In any locale.


def write_strings(request: Request, path: Path) -> None:
    """The bench lines. If a DTM has its points in the file, they stay in it, or else the file is left alone."""
    file, pits = request.file, _pits(request)
    records: Iterable[str] = _bench_lines(pits)
    if (dtm := beside(file, ".dtm")) and file.is_file():
        records = [*_surface_points(pits), *records]
        if file.read_text("latin-1").splitlines()[2:-1] != records:
            raise InputError(f"{file.name} holds the points of {dtm.name}, which would be lost. Choose another name.")
    _write(path, _string_file(file, records))


def write_dtm(request: Request, path: Path) -> None:
    """An object for each pit. Beside it goes the string file, with its points and then the bench lines."""
    strings, pits = request.file.with_suffix(".str"), _pits(request)
    _write(path, _dtm(strings, pits))
    with replacing(strings) as draft:
        _write(draft, _string_file(strings, [*_surface_points(pits), *_bench_lines(pits)]))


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
    return (f"{string}, {y:.4f}, {x:.4f}, {z:.4f}, {description}" for x, y, z in points.tolist())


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
