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

    def add(self, start: int, end: int) -> tuple[range, list[int]]:
        """Add a range. Return the one that now holds it, and the starts of those replaced."""
        first, last = bisect_left(self._ends, start), bisect_right(self._starts, end)
        replaced = self._starts[first:last]
        if replaced:
            start, end = min(start, replaced[0]), max(end, self._ends[last - 1])
        self._starts[first:last], self._ends[first:last] = [start], [end]
        return range(start, end), replaced

    def drop_first(self) -> int:
        """Remove the lowest range, and return its start."""
        del self._ends[0]
        return self._starts.pop(0)
