"""The types of the arrays, shapes and documents that pass between the parts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# An array of Python objects, such as texts.
Objects = NDArray[np.object_]
# An array of shapely geometries. NumPy's types cannot say what an array of objects holds.
Shapes = NDArray[Any]
# One column of a table, whatever its cells are.
Column = NDArray[Any]

# JSON that has just been parsed, or is about to be written. Between parts, use a dataclass.
JsonObject = dict[str, Any]
