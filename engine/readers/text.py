"""Opens any text file: compressed or not, in whatever encoding and line ending."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from engine.errors import InputError

MAX_BYTES = 16 * 2**30
"""The largest file that is read, before and after unpacking."""

_ALWAYS_UNPACKED_BYTES = 2**29
_GREATEST_RATIO = 250
"""No real table unpacks to both this many bytes and this many times its packed size."""

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def reading(path: Path, kind: str = "") -> Iterator[None]:
    """Refuse a missing or oversized file, and turn a library's complaint about a damaged one into an InputError."""
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{path.name} is {size / 2**30:.0f} GB, and the limit is {MAX_BYTES >> 30} GB. "
                "Export fewer columns, or only the part around the pit."
            )
        yield
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a library written in Rust is not an Exception.
        message = str(getattr(error, "strerror", None) or error)
        reason = message.partition("\n")[0][:200] or "it is damaged"
        what = f"{path} as {kind}" if kind else path
        raise InputError(f"Cannot read {what}: {reason.rstrip('.')}.") from None


def unpacked_limit(packed: int) -> int:
    return min(MAX_BYTES, max(_ALWAYS_UNPACKED_BYTES, _GREATEST_RATIO * packed))


def read_utf8(path: Path) -> bytes:
    """The file's text as UTF-8 with no byte-order mark, and a bare line feed between lines."""
    with reading(path):
        data = _to_utf8(_decompress(path.read_bytes()))
    if b"\0" in data[:65536]:
        raise InputError(f"{path.name} is not a text file. Export the model as CSV.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.


def _unpacking_stream(data: bytes) -> IO[bytes] | None:
    """None if the data is not compressed."""
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if any(Path(name).name == "plan.json" for name in names):
            raise ValueError("it is a result, not a table. Open it with `highwall view`, or with open_result")
        if any(name.endswith(".toml") for name in names):
            raise ValueError("it is a downloaded project. Unzip it first, or open it in the page")
        if len(names) != 1:
            raise ValueError(
                f"it is an archive of {len(names)} files, not a table or a result. Give the model's own file"
            )
        return archive.open(names[0])
    for magic, opener in _OPENERS.items():
        if data.startswith(magic):
            return opener(io.BytesIO(data))
    return None


def _decompress(data: bytes) -> bytes:
    stream = _unpacking_stream(data)
    if stream is None:
        return data
    unpacked = io.BytesIO()
    limit = unpacked_limit(len(data))
    while chunk := stream.read(1 << 24):
        if unpacked.tell() + len(chunk) > limit:
            raise ValueError(f"it unpacks to over {limit >> 20:,} MB, the limit for a file of its size")
        unpacked.write(chunk)
    return unpacked.getvalue()


def _to_utf8(data: bytes) -> bytes:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding).encode()
    if len(data) >= 8:  # With no mark, UTF-16 shows in the zero byte of each of the first four characters.
        even_bytes, odd_bytes = data[0:8:2], data[1:8:2]
        if all(even_bytes) and not any(odd_bytes):
            return data.decode("utf-16-le").encode()
        if all(odd_bytes) and not any(even_bytes):
            return data.decode("utf-16-be").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").encode()
    return data
