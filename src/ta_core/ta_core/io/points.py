"""A file of points, in any of the formats."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ta_core.io.benchmarks import read_scen, read_tsp
from ta_core.io.plain_yaml import parse_document
from ta_core.io.table import parse_table
from ta_core.io.text import located, read_text
from ta_core.io.values import point_list
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point, Points


def read_points(
    path: str | os.PathLike[str], *, goals: bool = False, first: int | None = None
) -> Points:
    """Return the points of a table, a YAML or JSON list, a `.tsp` or a `.scen` as an (n, 2) array.

    Of a `.scen` file they are the starts or, with `goals`, the goals. With `first`, only so
    many are read.
    """
    path = Path(os.path.expanduser(path))
    points: Sequence[Point]
    with located(path):
        match path.suffix.lower():
            case ".scen":
                points = read_scen(path)[goals]
            case ".tsp":
                points = read_tsp(path)
            case ".yaml" | ".yml" | ".json":
                listed = parse_document(re.sub(r"(?m)^ *//", "#", read_text(path))).value
                if not isinstance(listed, list):
                    raise InputError("a YAML or JSON file of points is a list of [x, y]")
                points = point_list(listed)
            case _:
                points = parse_table(read_text(path), first)
    return np.array(points[:first], dtype=float)
