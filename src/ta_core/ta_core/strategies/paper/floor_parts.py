"""The connected parts of a map's floor, and the places in each where couriers meet.

Every robot works out the same from the map. Robots in different parts can never meet, so each part
gathers by itself.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.floor.sites import Sites, sites_of
from ta_core.model.geometry import Point, Points
from ta_core.strategies.paper.report import Region

_SITES = 2000  # on the free floor, about, unless the map has fewer cells
_CANDIDATES, _PROBES = 256, 24  # sites: those tried as the hub, and those that it is measured from


class FloorPart:
    """The sites that paths join to each other. `key` differs from part to part."""

    def __init__(self, floor: MappedFloor, key: int, sites: Points) -> None:
        self.key, self._floor, self._sites = key, floor, sites

    @property
    def hub(self) -> Point:
        """About the site with the least mean square of the distance to the others."""
        return self._hub_and_radius[0]

    @property
    def radius(self) -> float:
        """About the longest path to `hub`."""
        return self._hub_and_radius[1]

    def hub_in(self, region: Region) -> Point | None:
        """Return the site of `region` that is nearest to its centre, if it has a site."""
        sites = self._sites[region.grid.inside(region.cell, self._sites)]
        if not len(sites):
            return None
        gaps = np.hypot(*(sites - region.grid.bounds(region.cell).centre).T)
        x, y = sites[self._rounded(gaps).argmin()].tolist()
        return x, y

    @cached_property
    def _hub_and_radius(self) -> tuple[Point, float]:
        sites = _spread(self._sites, _CANDIDATES)
        lengths = self._rounded(self._floor.distances(sites, _spread(sites, _PROBES)))
        x, y = sites[(lengths**2).sum(axis=1).argmin()].tolist()
        longest = self._floor.distances(sites, np.array([(x, y)]))
        spacing = math.sqrt(self._floor.area / _CANDIDATES)
        return (x, y), float(longest.max(initial=0.0, where=np.isfinite(longest))) + 2 * spacing

    def _rounded(self, lengths: Points) -> Points:
        """Return whole numbers, so that computers which round differently break a tie alike."""
        return np.round(lengths / self._floor.plan.resolution * 16)


def part_at(floor: MappedFloor, position: Point) -> FloorPart | None:
    """Return the part that holds `position`, or None in a pocket too small to have a site."""
    joined = _sites(floor).joined(position)
    return _part(floor, int(joined.argmax())) if joined.any() else None


def is_in_one_part(floor: MappedFloor) -> bool:
    """Return whether a path joins every two sites of the floor."""
    sites = _sites(floor)
    return bool(len(sites.points) and sites.joined(tuple(sites.points[0])).all())


def _sites(floor: MappedFloor) -> Sites:
    side = max(floor.plan.resolution, math.sqrt(floor.area / _SITES), floor.box.side / 1000)
    return sites_of(floor, floor.grid(side))


@lru_cache(maxsize=64)
def _part(floor: MappedFloor, first_site: int) -> FloorPart:
    sites = _sites(floor)
    return FloorPart(floor, first_site, sites.points[sites.joined(tuple(sites.points[first_site]))])


def _spread(points: Points, count: int) -> Points:
    """Return up to `count` of `points`. Steps of the golden ratio do not line up with rows."""
    if len(points) <= count:
        return points
    shares = np.arange(count) * (math.sqrt(5) - 1) / 2 % 1
    return np.asarray(points[np.unique((shares * len(points)).astype(np.int64))])
