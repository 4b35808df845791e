"""Compiles hot loops, once: the machine code is kept on disk for every later run."""

import functools
import getpass
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from engine.kernel_cache import guard_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, and release the GIL while it runs."""
    return _cached(function)


def bare_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, so Numba need not count references to arrays inside its loops."""
    compiled = _cached(function, _nrt=False)
    # Before it loads machine code, Numba imports its whole compiler. Code that calls nothing needs none of it, and
    # that takes longer than most pits do. If Numba no longer works this way, loading is only slower.
    cache: Any = getattr(compiled, "_cache", None)
    if hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload
    return compiled


def inlined(function: _Function) -> _Function:
    """A step of a kernel, compiled as part of it."""
    return cast(_Function, numba.njit(inline="always")(function))


def bare_step(function: _Function) -> _Function:
    """The same for a bare kernel. LLVM does the inlining, because Numba's own loses the types of records."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


def _cached(function: _Function, **options: Any) -> _Function:
    """Numba takes its cache folder from a global setting, which is put back for any other code that uses it."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = before or _cache_folder()
    try:
        can_cache = bool(numba.config.CACHE_DIR)
        compiled = numba.njit(cache=can_cache, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = before
    guard_cache(compiled)
    return cast(_Function, compiled)


@functools.cache
def _cache_folder() -> str:
    """The user's cache, since the installation may be read-only; or else a temporary folder that is theirs alone."""
    for find in (_user_cache_folder, _private_temporary_folder):
        try:
            folder = find()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, KeyError):
            continue
        return str(folder)
    return ""


def _user_cache_folder() -> Path:
    return platformdirs.user_cache_path("highwall") / "kernels"


def _private_temporary_folder() -> Path:
    """What is kept there gets run, so a folder that someone else made or can write to will not do."""
    folder = Path(tempfile.gettempdir(), f"highwall-kernels-{getpass.getuser()}")
    folder.mkdir(0o700, exist_ok=True)
    if sys.platform != "win32":
        folder.chmod(0o700)  # Only its owner may.
        if folder.is_symlink() or folder.owner() != getpass.getuser():
            raise PermissionError(folder)
    return folder


class _CompileListener(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: Any) -> None:
        self._announce()

    def on_end(self, _: Any) -> None:
        pass


def on_compiling(announce: Callable[[], None]) -> None:
    """Call this, on the thread that waits for it, whenever a kernel is compiled and not just loaded."""
    event.register("numba:compile", _CompileListener(announce))
