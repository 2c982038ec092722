"""A set of whole numbers, stored as runs, so that many consecutive ones take the room of one."""

from __future__ import annotations

from bisect import bisect_left, bisect_right


class IdRanges:
    """Disjoint half-open ranges in order, no two of which touch."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def __len__(self) -> int:
        """Return the number of ranges."""
        return len(self._starts)

    def __contains__(self, number: int) -> bool:
        return self.first_outside(number) > number

    def first_outside(self, number: int) -> int:
        """Return the least number from `number` on that is not in the set."""
        index = bisect_right(self._starts, number)
        return max(number, self._ends[index - 1]) if index else number

    def add(self, start: int, end: int) -> None:
        first, last = bisect_left(self._ends, start), bisect_right(self._starts, end)
        if first < last:
            start, end = min(start, self._starts[first]), max(end, self._ends[last - 1])
        self._starts[first:last], self._ends[first:last] = [start], [end]

    def keep_last(self, count: int) -> None:
        """Remove all but the highest `count` ranges. `count` is above 0."""
        del self._starts[:-count], self._ends[:-count]

    def bounds(self) -> list[int]:
        """Return the start and the end of each range, in order."""
        return sorted(self._starts + self._ends)
