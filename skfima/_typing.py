"""Type aliases shared by the whole package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""A NumPy array: float64 unless its name says otherwise, with time along the last axis."""

RandomState: TypeAlias = int | np.random.Generator | np.random.RandomState | None
