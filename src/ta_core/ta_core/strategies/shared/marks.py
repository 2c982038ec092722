"""A job's mark: 16 bits that say whether it is free, claimed or taken, and how recent that is.

The low byte counts claims and releases: it is even while the job is free, odd while a robot is on
its way, and 253 once a robot is parked on it. So "taken" overrules every claim that was made
without knowing of it. 255 adds that a spare waits nearby. To free a taken job carries into the
high byte.

Marks wrap round, and are compared as serial numbers. 0 is a job that nobody has claimed yet.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Mask

Marks = NDArray[np.uint16]

_TAKEN, _WITH_SPARE = 253, 255
_FREE_AFTER_WRAPPING = 2


def newer(marks: Marks, than: Marks) -> Mask:
    return np.asarray((((marks - than).view(np.int16) > 0) | (than == 0)) & (marks != 0))


def is_free(mark: int | Marks) -> Any:
    """Return a bool for one mark and a mask for many, as do the next three."""
    return mark & 1 == 0


def is_taken(mark: int | Marks) -> Any:
    return mark & _TAKEN == _TAKEN


def has_spare(mark: int | Marks) -> Any:
    return mark & _WITH_SPARE == _WITH_SPARE


def was_taken(mark: int | Marks) -> Any:
    """Return whether a parked robot has left the job or died, and nobody has claimed it since."""
    return (mark & _WITH_SPARE == 0) & (mark != 0)


def freed(mark: int) -> int:
    """Return `mark` if it says free, and otherwise a newer one that does."""
    if is_free(mark):
        return mark
    return ((with_spare(mark) if is_taken(mark) else mark) + 1) % 2**16 or _FREE_AFTER_WRAPPING


def claimed(mark: int) -> int:
    """Return a newer mark that says claimed."""
    mark = freed(mark) + 1
    return claimed(mark) if is_taken(mark) else mark


def taken(mark: int) -> int:
    """Return `mark` if it says taken, and otherwise a newer one that does."""
    return mark if is_taken(mark) else max(mark + 1, mark // 256 * 256 + _TAKEN)


def with_spare(mark: int) -> int:
    return mark | _WITH_SPARE
