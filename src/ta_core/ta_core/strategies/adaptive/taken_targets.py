"""Which targets have a robot parked on them, as bitmaps that merge in any order.

A bit is never cleared. Instead each target has a count of its changes, and bitmap k holds the
targets that have changed k times or more. A target is taken while its count is odd. Nearly all
change once. Bitmap 0 is a hint beside that: the targets that a large group's plan has given out.

Targets that lie together share a word. News of them travels together, and so takes few words.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Ids
from ta_core.model.mission import Mission
from ta_core.model.packets import Word
from ta_core.strategies.coverage import WORD_MASK

_BITS = WORD_MASK.bit_length()
_STRIDE = 32  # bits from one word to the next, in the integer that holds them all
_MAX_CHANGES = 1024  # of one target; it then stays free, and robots find out by going there
_MOST_PACKED = 4096
_packed: dict[tuple[int, int], tuple[tuple[Word, ...], int]] = {}
_as_word = partial(tuple.__new__, Word)  # as `Word._make`, in a third of the time


@lru_cache(maxsize=8)
def _bit_numbers(mission: Mission) -> Ids:
    """Return each target's bit in a bitmap: by strips of equal count, and along each strip."""
    x, y = mission.known_points.T
    in_strip = _BITS * math.ceil(math.sqrt(len(x) / _BITS))
    strips = y.argsort(kind="stable").argsort() // in_strip
    return np.lexsort((x, strips)).argsort()


def planned_words(mission: Mission, targets: Iterable[int]) -> dict[int, int]:
    """Return the words, by place, that say that a plan has given out these targets."""
    words: dict[int, int] = {}
    for bit in _bit_numbers(mission)[list(targets)].tolist():
        words[bit // _BITS] = words.get(bit // _BITS, 0) | 1 << bit % _BITS
    return words


class TakenTargets:
    """The bitmaps, one after the other, as one integer. So a merge is one operation on it."""

    def __init__(self, mission: Mission) -> None:
        self.bits = 0
        self._numbers = _bit_numbers(mission)
        self._width = -(-mission.target_count // _BITS)  # words in a bitmap

    def __contains__(self, target: int) -> bool:
        return target >= 0 and self.changes(target) % 2 == 1

    def merge(self, rows: Iterable[Word]) -> int:
        """Add the rows' bits, and return those that were new."""
        before = self.bits
        self.bits |= _pack_once(tuple(rows), self._width * (_MAX_CHANGES + 1))
        return self.bits ^ before

    def changes(self, target: int) -> int:
        """Return how often a target has changed between free and taken."""
        column, bit = divmod(self._numbers.item(target), _BITS)
        step = self._width * _STRIDE
        for bitmap in range(self.bits.bit_length() // step, 0, -1):
            if self.bits >> bitmap * step + column * _STRIDE + bit & 1:
                return bitmap
        return 0

    def change(self, target: int) -> Word:
        """Return the row that makes a free target taken, or a taken one free."""
        column, bit = divmod(self._numbers.item(target), _BITS)
        return Word((self.changes(target) + 1) * self._width + column, 1 << bit)

    def words(self, bits: int | None = None) -> NDArray[np.uint32]:
        """Return the words of `bits`, or by default of its own, by place."""
        bits = self.bits if bits is None else bits
        count = (bits.bit_length() // (self._width * _STRIDE) + 1) * self._width
        return np.frombuffer(bits.to_bytes(4 * count, "little"), dtype="<u4")

    def rows(self, places: NDArray[np.intp]) -> list[Word]:
        return list(map(_as_word, zip(places.tolist(), self.words()[places].tolist(), strict=True)))

    def mask(self) -> NDArray[np.bool_]:
        """Return, by target, whether it is taken."""
        taken = np.zeros(self._width, dtype="<u4")
        for count, bitmap in enumerate(self.words().reshape(-1, self._width)[1:], start=1):
            taken = taken | bitmap if count % 2 else taken & ~bitmap
        return self._unpack(taken)

    def planned(self) -> NDArray[np.bool_]:
        """Return, by target, whether a plan has given it out."""
        return self._unpack(self.words()[: self._width])

    def _unpack(self, words: NDArray[np.uint32]) -> NDArray[np.bool_]:
        by_bit = np.unpackbits(words.view(np.uint8), bitorder="little").reshape(-1, _STRIDE)
        return np.asarray(by_bit[:, :_BITS].ravel()[self._numbers], dtype=bool)


def _pack_once(rows: tuple[Word, ...], end: int) -> int:
    """Return `_pack`'s result. The listeners of a packet in one process share the work.

    The rows are known by identity, as hashing them takes nearly as long as packing them.
    """
    if (key := (id(rows), end)) not in _packed:
        if len(_packed) >= _MOST_PACKED:
            _packed.clear()
        _packed[key] = rows, _pack(rows, end)  # while the rows are held, no others get their id
    return _packed[key][1]


def _pack(rows: tuple[Word, ...], end: int) -> int:
    """Return the words before place `end` as one integer."""
    words = array("I", [0]) * (min(max(rows, default=(0, 0))[0], end) + 1)
    for place, bits in rows:
        if 0 <= place < end:
            words[place] |= bits & WORD_MASK
    return int.from_bytes(np.asarray(words, dtype="<u4").tobytes(), "little")
