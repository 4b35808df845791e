"""Pits as Surpac's string files and DTMs, in text. `engine.readers.geometry.surpac` describes them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.exports.designs import DesignedPit
from engine.exports.lines import by_kind, words
from engine.exports.pits import Pit
from engine.exports.request import Request
from engine.readers.side_files import string_files
from engine.results.atomic import replacing

_Pits = Sequence[Pit | DesignedPit]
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
    _write(path, _string_file(file, records, pits))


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
        _write(draft, _string_file(strings, records, pits))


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


def _pits(request: Request) -> _Pits:
    pits = request.pits_or_designs()
    if len(pits[-1].line_kinds) * pits[-1].step >= _SURFACE_STRING:
        raise InputError(f"Surpac has too few string numbers for {pits[-1].name}. Export it as DXF.")
    return pits


def _write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\r\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _field(text: str) -> str:
    return re.sub(r"[,\r\n]", "_", text)


def _purpose(pits: _Pits) -> str:
    """The field of a header that Surpac shows beside a file's name."""
    unsound = [pit.name for pit in pits if pit.warning]
    return f"UNSOUND: fails its check: {' and '.join(unsound)}" if unsound else ""


def _string_file(file: Path, records: Iterable[str], pits: _Pits) -> Iterator[str]:
    today = date.today()
    yield f"{_field(file.stem)},{today:%d}-{_MONTHS[3 * today.month - 3 :][:3]}-{today:%y},{_purpose(pits)},"
    yield "0, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000"
    yield from records
    yield _END


def _points(string: int, points: Floats, description: str = "") -> Iterator[str]:
    """A turned grid's points need all these decimals, or the surface's edge would fall short of its last columns."""
    decimals = 4 if np.allclose(points, points.round(4), rtol=0, atol=1e-8) else 8
    rows = points.tolist()
    return (f"{string}, {y:.{decimals}f}, {x:.{decimals}f}, {z:.{decimals}f}, {description}" for x, y, z in rows)


def _surface_points(pits: _Pits) -> Iterator[str]:
    """They come first and in one segment, so their numbers are the same whether a reader counts its ends or not."""
    for pit in pits:
        yield from _points(_SURFACE_STRING, pit.surface()[0])
    yield _SEGMENT_END


def _bench_lines(pits: _Pits) -> Iterator[str]:
    """Each pit has a string for each kind of line, after those of the pit before. To Surpac, an area runs clockwise."""
    for pit in pits:
        lines = by_kind(pit.lines())
        for string, kind in enumerate(pit.line_kinds, len(pit.line_kinds) * (pit.step - 1) + 1):
            name = f"{pit.name} {words(kind)}" if isinstance(pit, DesignedPit) else pit.name
            if pit.warning:
                name += " UNSOUND"
            for line in lines.get(kind, []):
                yield from _points(string, line.points[::-1] if line.is_level else line.points, f"{name},{line.number}")
                yield _SEGMENT_END


def _dtm(strings: Path, pits: _Pits) -> Iterator[str]:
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
