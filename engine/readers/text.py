"""Opens any text file: compressed or not, in whatever encoding and line ending."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path

from engine.errors import InputError

_DECOMPRESSORS = {b"\x1f\x8b": gzip.decompress, b"BZh9": bz2.decompress, b"\xfd7zXZ": lzma.decompress}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_utf8(path: Path) -> bytes:
    """The file's text as UTF-8 with no byte-order mark, and a bare line feed between lines."""
    try:
        data = _to_utf8(_decompress(path.read_bytes()))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if b"\0" in data[:65536]:
        raise InputError(f"{path.name} is not a text file. Export the model as CSV.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def _decompress(data: bytes) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if len(names) != 1:
            raise ValueError(f"it is an archive of {len(names)} files, not a table. Export the model as CSV")
        return archive.read(names[0])
    for magic, decompress in _DECOMPRESSORS.items():
        if data.startswith(magic):
            return decompress(data)
    return data


def _to_utf8(data: bytes) -> bytes:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding).encode()
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if len(data) >= 8 and not any(data[start:8:2]) and all(data[1 - start : 8 : 2]):
            return data.decode(encoding).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").encode()
    return data
