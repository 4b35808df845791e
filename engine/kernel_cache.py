"""Guards Numba's cache on disk, so that a damaged file costs a compilation and not the run."""

import contextlib
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from numba.core.caching import IndexDataCacheFile

_DIGEST_BYTES = hashlib.sha256().digest_size


class _CheckedFiles(IndexDataCacheFile):
    """Each file ends in a digest of the rest, which pickle never reaches. One that does not match counts as absent.

    Catching errors would not do: garbled machine code unpickles well, and then crashes or gives a wrong answer.
    """

    def save(self, key: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # With a full disk, the kernel still runs.
            super().save(key, data)

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextlib.contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        buffer = io.BytesIO()
        yield buffer
        content = buffer.getvalue()
        with super()._open_for_write(filepath) as file:
            file.write(content + hashlib.sha256(content).digest())


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(stored[:-_DIGEST_BYTES]).digest() == stored[-_DIGEST_BYTES:]


def guard_cache(compiled: Any) -> None:
    """Numba offers no setting for the class that reads its files. A function with no cache is left as it is."""
    files: Any = getattr(getattr(compiled, "_cache", None), "_cache_file", None)
    if type(files) is IndexDataCacheFile:
        files.__class__ = _CheckedFiles
