"""The types of a payload's fields. The annotation is the type's name in a ROS message.

A field may also be a `bool`, a `float`, which is a float64, or a tuple of rows.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

UInt8 = Annotated[int, "uint8"]
UInt16 = Annotated[int, "uint16"]
UInt32 = Annotated[int, "uint32"]
Int32 = Annotated[int, "int32"]
RobotId = Annotated[int, "int32", "robot"]  # checked against the size of the fleet

UInt16Column = Annotated[NDArray[np.uint16], "uint16[]"]
UInt32Column = Annotated[NDArray[np.uint32], "uint32[]"]
Int32Column = Annotated[NDArray[np.int32], "int32[]"]
Float64Column = Annotated[NDArray[np.float64], "float64[]"]
