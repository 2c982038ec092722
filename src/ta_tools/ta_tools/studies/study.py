"""What a study is: rows of trials, a summary of each row, and a plot of the summaries."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ta_core.io.output import write_files
from ta_tools.studies.journal import Journal
from ta_tools.studies.plots import png
from ta_tools.studies.trials import Outcome, Trial

Row = dict[str, Any]  # one line of a CSV file; None is an empty field


@dataclass(frozen=True, kw_only=True)
class Scope:
    """How much to run. The defaults are the paper's own sizes."""

    seed: int = 0
    runs: int | None = None  # the most runs for one point
    budget: int | None = None  # the most robots for one point, over all of its missions
    max_robots: int | None = None
    strategies: Sequence[str] | None = None  # for the comparison; None is all that are registered

    def fits(self, robots: int) -> bool:
        return robots <= (self.max_robots or robots)

    def count(self, usual: int) -> int:
        return min(usual, self.runs or usual)

    def seeds(self, robots: int, usual: int) -> range:
        """Return the seeds of one point's scenarios: none if the fleet is too large."""
        affordable = max(1, self.budget // robots) if self.budget else usual
        runs = min(self.count(usual), affordable) if self.fits(robots) else 0
        return range(self.seed, self.seed + runs)


class PlannedRow(NamedTuple):
    """A row before it is measured: what is known already, and the trials for the rest."""

    known: Row
    trials: Sequence[Trial]


@dataclass(frozen=True)
class Study:
    """One figure or table."""

    name: str
    title: str
    plan: Callable[[Scope], Iterable[PlannedRow]]
    summarise: Callable[[Row, list[Outcome]], Row]
    draw: Callable[[Figure, list[Row]], None]
    quick: Scope  # what `--quick` runs
    must_complete: bool = True  # whether an incomplete mission is a fault, or a finding

    def points(self, scope: Scope) -> list[PlannedRow]:
        return [point for point in self.plan(scope) if point.trials]

    def rows(self, points: Iterable[PlannedRow], journal: Journal) -> list[Row]:
        return [
            known | self.summarise(known, [journal[trial] for trial in trials])
            for known, trials in points
        ]

    def write(self, rows: list[Row], folder: Path) -> None:
        """Write NAME.csv and NAME.png."""
        table = io.StringIO()
        writer = csv.DictWriter(table, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: _rounded(value) for name, value in row.items()} for row in rows)
        figure = Figure(figsize=(6, 4), layout="constrained")
        figure.suptitle(self.title, fontsize=11)
        self.draw(figure, rows)
        files = {"csv": table.getvalue().encode(), "png": png(figure)}
        write_files({folder / f"{self.name}.{kind}": data for kind, data in files.items()})


def _rounded(value: object) -> object:
    return f"{value:.6g}" if isinstance(value, float) else value
