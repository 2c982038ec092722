"""What a picture adds to its map for a mission of jobs, as `assets/work.js` does on the page."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ta_core.model.geometry import Point, Points
from ta_tools.replay.style import WORK_COLOURS
from ta_tools.replay.targets import CARRIED
from ta_tools.replay.work import Work

_LOW_CHARGE = 0.2
_OPEN = ("unseen", "found")


class WorkMarks:
    """`point` is the length of one on the map, in metres."""

    def __init__(self, axes: Axes, work: Work, chargers: Sequence[Point], point: float) -> None:
        self._work, self._point, colour = work, point, WORK_COLOURS["route"]
        x, y = np.reshape(chargers, (-1, 2)).T
        axes.plot(x, y, "o", ms=18, mfc="none", color=WORK_COLOURS["charger"], zorder=2)
        self._jobs = LineCollection([], lw=1, color=colour, alpha=0.7, linestyle=(0, (1, 3)))
        self._bars = LineCollection([], lw=2.5, zorder=4)
        for lines in (self._jobs, self._bars):
            axes.add_collection(lines, autolim=False)
        (self._stops,) = axes.plot([], [], "o", ms=6, mfc="none", color=colour, zorder=2)
        (self._loads,) = axes.plot([], [], "s", ms=4, color=colour, zorder=4)

    def draw(self, t: float, positions: Points, states: Sequence[str]) -> None:
        work, point = self._work, self._point
        left = [
            (work.stops_left(job, t), state in _OPEN)
            for job, state in enumerate(states)
            if state in (*_OPEN, CARRIED)
        ]
        self._jobs.set_segments([np.array(stops) for stops, _ in left if len(stops) > 1])
        later = [stop for stops, is_open in left for stop in stops[is_open:]]
        self._stops.set_data(np.reshape(later, (-1, 2)).T)
        gauges = [work.gauges(robot, t) for robot in range(len(positions))]
        self._loads.set_data(positions[[each.load > 0 for each in gauges]].T)
        bars = [
            ([(x - 9 * point, y - 10 * point), (x + (18 * share - 9) * point, y - 10 * point)], key)
            for (x, y), (_, level) in zip(positions.tolist(), gauges, strict=True)
            if level is not None
            for share, key in (
                (1, "wall"),
                (level, "charger" if level >= _LOW_CHARGE else "lowCharge"),
            )
        ]
        self._bars.set(segments=[bar for bar, _ in bars], color=[WORK_COLOURS[k] for _, k in bars])
