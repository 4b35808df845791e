"""Array type names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element types are for the reader, not the checker: NumPy's stubs get a weighted bincount's wrong.
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[np.bool_]
