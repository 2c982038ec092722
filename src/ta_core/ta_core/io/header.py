"""Which columns of a header are x and y, and in what unit."""

from __future__ import annotations

import re
from typing import NamedTuple

from ta_core.model.errors import InputError

_PER_METRE = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("cm", "centimetres", "centimeters"), 100.0),
    **dict.fromkeys(("mm", "millimetres", "millimeters"), 1000.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 0.001),
    **dict.fromkeys(("ft", "foot", "feet"), 1 / 0.3048),
    **dict.fromkeys(("in", "inch", "inches"), 1 / 0.0254),
}
_OTHER_UNITS = {"px", "pixel", "pixels", "deg", "degrees", "um", "μm", "dm", "yd", "mi", "miles"}
_AXES = {"x": "x", "east": "x", "easting": "x", "y": "y", "north": "y", "northing": "y"}
_FILLERS = {"pos", "position", "pose", "coord", "coordinate", "point", "location", "value"}
_DEGREES = {"lat", "latitude", "lon", "lng", "longitude"}


class Column(NamedTuple):
    place: int  # from 0
    per_metre: float = 1.0

    def with_unit(self, unit: str) -> Column:
        """Return the column in `unit`, a cell for which `is_unit` holds."""
        if not unit.strip("-:"):
            return self
        return self._replace(per_metre=_per_metre(unit) or 1.0)


def is_unit(cell: str) -> bool:
    """Return whether a cell under the header is a unit, or dashes in place of one."""
    unit = cell.strip("([]) ").lower()
    return unit in _PER_METRE or unit in _OTHER_UNITS or bool(re.fullmatch(r":?-+:?", cell))


def find_columns(names: list[str]) -> tuple[Column, Column] | None:
    """Return the x and y columns, or None if these names are not a header of points."""
    words = [_words(name) for name in names]
    x, y = (_candidates(words, axis) for axis in "xy")
    if not x or not y or x == y:
        if sum(bool(_DEGREES.intersection(name)) for name in words) >= 2:
            raise InputError("latitude and longitude are not planar; project them to x and y in m")
        return None
    for axis, found in (("x", x), ("y", y)):
        if len(found) > 1:
            rivals = " and ".join(repr(names[index]) for index in found)
            raise InputError(f"both {rivals} could be {axis}; keep one, or name just one {axis}")
    x_unit, y_unit = _per_metre(names[x[0]]), _per_metre(names[y[0]])
    if (x_unit is None) != (y_unit is None) and (x_unit or y_unit) != 1:
        raise InputError(f"only one of {names[x[0]]!r} and {names[y[0]]!r} has a unit; give both")
    return Column(x[0], x_unit or 1.0), Column(y[0], y_unit or 1.0)


def _words(name: str) -> list[str]:
    """Split `posX (m)` into pos, x and m, and `xcoord` into x and coord."""
    name = re.sub(r"(?<=[a-z])(?=[XY])", " ", name).lower()
    name = re.sub(r"(?<=\b[xy])(?=pos|coord|\d)|(?:(?<=pos)|(?<=coord))(?=[xy]\b)", " ", name)
    return re.findall(r"[^\W_]+", name)


def _candidates(words: list[list[str]], axis: str) -> list[int]:
    """Return the columns that name `axis` most plainly: `x` goes before `velocity_x`."""
    extras = {
        index: any(w not in _AXES and w not in _FILLERS and w not in _PER_METRE for w in name)
        for index, name in enumerate(words)
        if {_AXES[word] for word in name if word in _AXES} == {axis} and len(name) <= 5
    }
    return [index for index, extra in extras.items() if extra == min(extras.values())]


def _per_metre(name: str) -> float | None:
    bracket = re.search(r"[(\[]\s*(?:in )?(.+?)\s*[)\]]", name)
    unit = bracket[1].lower() if bracket else _words(name)[-1]
    if unit in _PER_METRE:
        return _PER_METRE[unit]
    if unit in _OTHER_UNITS or (bracket and unit not in _AXES):
        raise InputError(f"the unit of {name!r} is unknown; use m, cm, mm, km, ft or in")
    return None
