"""Styles and helpers that all plots share."""

from __future__ import annotations

import io
import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from PIL import Image

_Rows = list[dict[str, Any]]

# Okabe and Ito's colours, which stay apart for colour-blind readers, and a grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9", "#808080")
_MARKERS = "osD^vP*X<>h"
_FAST_OCTREE = 2  # a method of quantising; Pillow 9.0 has no enum for it


def style(index: int) -> dict[str, Any]:
    """Return the colour and marker of the `index`th series."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "linewidth": 1.2,
    }


def groups(rows: _Rows, key: str) -> dict[Any, _Rows]:
    """Return the rows by their value of `key`, in the order that the values first appear."""
    return {value: [row for row in rows if row[key] == value] for value in _distinct(rows, key)}


def column(rows: _Rows, key: str) -> list[float]:
    """Return a column's values. An empty field leaves a gap in a plot."""
    return [math.nan if row[key] is None else row[key] for row in rows]


def label(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)


def log_x(axes: Axes, rows: _Rows, key: str) -> None:
    """Make the x axis logarithmic, with a tick at each value of `key`."""
    ticks = _distinct(rows, key)
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())


def png(figure: Figure) -> bytes:
    """Return a PNG with a palette, which is a third of the size."""
    full_colour = io.BytesIO()
    figure.savefig(full_colour, format="png", dpi=100)
    picture = Image.open(full_colour).convert("RGB")
    file = io.BytesIO()
    picture.quantize(256, _FAST_OCTREE).save(file, "PNG", optimize=True)
    return file.getvalue()


def _distinct(rows: _Rows, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))
