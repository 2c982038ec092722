"""Small floor plans for the tests of nodes and launch files."""

import numpy as np

from ta_core.io.maps import map_files
from ta_core.model.floor.plan import FREE, KEEPOUT, OCCUPIED, UNKNOWN, FloorPlan


def draw(rows, resolution, origin=(0.0, 0.0)):
    """Return a picture's plan, top row first: `.` is free, `#` a wall, `?` unknown, `k` keepout."""
    values = {".": FREE, "#": OCCUPIED, "?": UNKNOWN, "k": KEEPOUT}
    cells = [[values[letter] for letter in row] for row in reversed(rows)]
    return FloorPlan(np.array(cells), resolution, origin)


def save(plan, folder, stem="floor"):
    """Write `plan` as a Nav2 map, and return the path of its YAML file."""
    for name, contents in map_files(plan, stem).items():
        (folder / name).write_bytes(contents)
    return folder / f"{stem}.yaml"


_WALL, _DOOR = "." * 10 + "#" + "." * 9, "." * 20
# 4 x 2 m, with a wall from x = 2 to 2.2. Its door is from y = 1 to 1.8.
TWO_ROOMS = draw([_WALL, *[_DOOR] * 4, *[_WALL] * 5], 0.2)
SHUT_ROOMS = draw([_WALL] * 10, 0.2)
