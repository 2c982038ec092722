"""Strategies 2 to 5 and Fig. 8. They differ in their grids, and in how robots meet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, zip_longest
from operator import mul

from ta_core.model.geometry import Box, Grid, ceil
from ta_core.model.mission import Settings
from ta_core.strategies.paper.gathering import Gathering
from ta_core.strategies.paper.itinerary import Itinerary, Leg


class Hierarchical(Gathering):
    """Strategies 4 and 5: match within each cell, then within ever larger regions."""

    @classmethod
    def grids(cls, settings: Settings) -> Sequence[Grid]:
        fine = Grid.within_range(settings.floor.box, settings.r_comm)
        return _even_levels(fine, max(settings.levels, 2))

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if cls.matches_locally and settings.levels < 2:
            return "hierarchical needs levels of 2 or more; with one level it is rendezvous"
        return super().objection(settings)

    @classmethod
    def meet(cls, itinerary: Itinerary, grid: Grid) -> Iterator[Leg]:
        return itinerary.along_cells(grid)


class Rendezvous(Hierarchical):
    """Strategy 3: every report goes to the centre, where one robot finds the optimum."""

    matches_locally = False

    @classmethod
    def grids(cls, settings: Settings) -> Sequence[Grid]:
        return _even_levels(Grid.within_range(settings.floor.box, settings.r_comm), 2)


class Quad(Gathering):
    """Fig. 8: four squares' representatives meet and match, and so on up."""

    @classmethod
    def grids(cls, settings: Settings) -> Sequence[Grid]:
        fine = Grid.within_range(settings.arena, settings.r_comm)
        columns, rows = ([2] * (cells - 1).bit_length() for cells in (fine.columns, fine.rows))
        return _nest(settings.arena, columns, rows)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if settings.map:
            return _no_map("quad", "its meetings are at the centres of squares, walls or not")
        return super().objection(settings)

    @classmethod
    def meet(cls, itinerary: Itinerary, grid: Grid) -> Iterator[Leg]:
        return itinerary.to_centre(grid)


class Regions(Gathering):
    """Strategy 2, under Communication Model 2: a region's robots all hear each other."""

    by_region = True

    @classmethod
    def grids(cls, settings: Settings) -> Sequence[Grid]:
        fine = Grid.within_range(settings.arena, settings.r_comm)
        if settings.cells:
            fine = Grid(settings.arena, settings.cells, settings.cells)
        return _even_levels(fine, settings.levels)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if settings.map:
            return _no_map("regions", "its radio and its matches go by squares, walls or not")
        return super().objection(settings)

    @classmethod
    def meet(cls, itinerary: Itinerary, grid: Grid) -> Iterator[Leg]:
        yield itinerary.in_place(grid)


def _no_map(strategy: str, cause: str) -> str:
    return f"{strategy} cannot run on a map: {cause}; use hierarchical or adaptive, or map none"


def _even_levels(fine: Grid, levels: int) -> list[Grid]:
    """Return `levels` grids, each finer by about the same factor. `fine` is rounded up to nest."""

    def factors(cells: int) -> Iterator[int]:
        for left in range(levels - 1, 0, -1):
            yield (factor := ceil(cells ** (1 / left)))
            cells = ceil(cells / factor)

    return _nest(fine.box, list(factors(fine.columns)), list(factors(fine.rows)))


def _nest(arena: Box, columns: Sequence[int], rows: Sequence[int]) -> list[Grid]:
    """Return the whole arena as one cell, and then each grid that the next factors cut it into."""
    cuts = [cut for cut in zip_longest(columns, rows, fillvalue=1) if cut != (1, 1)]
    across, up = (list(accumulate((cut[axis] for cut in cuts), mul, initial=1)) for axis in (0, 1))
    return [
        Grid(arena, across[-1], up[-1], (across[-1] // x, up[-1] // y))
        for x, y in zip(across, up, strict=True)
    ]
