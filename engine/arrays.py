"""Array type names, and the decorator that compiles hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

# The element types are for the reader, not the checker: NumPy's stubs get a weighted bincount's wrong.
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    return cast(_Function, njit(cache=True, nogil=True, error_model="numpy")(function))


def bare_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, so Numba need not count references to arrays inside its loops."""
    return cast(_Function, njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))


def inlined(function: _Function) -> _Function:
    """A step of a kernel, compiled as part of it."""
    return cast(_Function, njit(inline="always")(function))
