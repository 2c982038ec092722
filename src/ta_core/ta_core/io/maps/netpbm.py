"""PGM and PPM images. Ubuntu 22.04's Pillow refuses text ones, and takes every white for 255."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ta_core.io.maps.limits import check_size

_COMMENT = rb"#[^\r\n]*[\r\n]"
_FIELD = rb"(?:\s|%s)+(\d{1,10})" % _COMMENT
_HEADER = re.compile(rb"P([2356])%s(?:\s|%s)" % (3 * _FIELD, _COMMENT))
_LONGEST_HEADER = 65_536


def read_netpbm(path: Path) -> NDArray[np.uint8] | None:
    """Return the pixels from 0 to 255, grey or RGB, or None if the file has another format.

    Raise ValueError if it is damaged.
    """
    with path.open("rb") as file:
        if not (header := _HEADER.match(file.read(_LONGEST_HEADER))):
            return None
        kind, columns, rows, white = map(int, header.groups())
        check_size(columns, rows)
        if not (columns and rows and 0 < white < 2**16):
            raise ValueError(f"its header gives {columns} x {rows} pixels, with white at {white}")
        shape = (rows, columns, 3) if kind in (3, 6) else (rows, columns)
        count = int(np.prod(shape))
        file.seek(header.end())
        if kind in (5, 6):
            samples = np.fromfile(file, ">u2" if white > 255 else "u1", count)
        else:
            text = re.sub(rb"#[^\r\n]*", b"", file.read()).strip()
            if stray := re.search(rb"[^\d\s]|\d{10}", text):
                raise ValueError(f"{stray[0].decode('latin-1')!r} is not a shade")
            samples = np.fromstring(text, np.int32, sep=" ")[:count]
    if len(samples) < count:
        raise ValueError(f"it has {len(samples):,} of {count:,} values")
    if samples.max() > white:
        raise ValueError(f"a pixel is {samples.max()}, but white is {white}")
    shades = np.round(np.arange(white + 1) * 255 / white).astype(np.uint8)
    return np.asarray(shades[samples].reshape(shape))
