"""The paper's studies of random points, in which no robot moves: Figs. 6 and 9, and Table I."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from statistics import fmean, stdev

from matplotlib.figure import Figure

from ta_core.theory import bounds
from ta_core.theory.random_fleets import share_interval
from ta_tools.studies.plots import column, groups, label, log_x, style
from ta_tools.studies.study import PlannedRow, Row, Scope, Study
from ta_tools.studies.trials import ConnectivityTrial, OptimumTrial, Outcome

_RANGES = (0.2, 0.1, 0.05, 0.02, 0.01)
_FLEETS = 1000  # for one point, as in the paper
_BATCH = 100

# The paper's Table I: by probability and formula, the share connected at each of `_RANGES`.
_PAPER_TABLE1 = {
    0.1: {"penrose": (0.001, 0.001, 0.001, 0.001, 0.003), "lemma5": (0.82, 0.96, 0.99, 1, 1)},
    0.5: {"penrose": (0.007, 0.006, 0.027, 0.064, 0.081), "lemma5": (0.92, 0.98, 0.99, 1, 1)},
    0.9: {"penrose": (0.2, 0.31, 0.381, 0.477, 0.502), "lemma5": (0.99, 1, 1, 1, 1)},
    0.99: {"penrose": (0.702, 0.742, 0.794, 0.834, 0.855), "lemma5": (1, 1, 1, 1, 1)},
}
_FORMULAS = {"penrose": (bounds.penrose, "(4)"), "lemma5": (bounds.lemma5, "(7)")}


def _plan_fig6(scope: Scope) -> Iterator[PlannedRow]:
    for robots in (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000):
        yield PlannedRow(
            {"robots": robots}, [OptimumTrial(robots, seed) for seed in scope.seeds(robots, 25)]
        )


def _scaled_optimum(known: Row, outcomes: list[Outcome]) -> Row:
    scale = math.sqrt(known["robots"] * math.log(known["robots"]))
    values = [outcome["distance"] / scale for outcome in outcomes]
    spread = stdev(values) if len(values) > 1 else None
    return {"runs": len(values), "scaled_optimum": fmean(values), "sd": spread}


def _draw_fig6(figure: Figure, rows: list[Row]) -> None:
    axes = figure.subplots()
    robots, means, spreads = (column(rows, key) for key in ("robots", "scaled_optimum", "sd"))
    axes.errorbar(robots, means, spreads, **style(0))
    axes.set_ylim(0.3, 0.75)
    log_x(axes, rows, "robots")
    label(axes, "robots, n", "D* / √(n ln n), mean and standard deviation")


def _fleets(scope: Scope, robots: int, r_comm: float) -> list[ConnectivityTrial]:
    fleets = scope.count(_FLEETS) if scope.fits(robots) else 0
    return [
        ConnectivityTrial(robots, scope.seed, r_comm, first, min(_BATCH, fleets - first))
        for first in range(0, fleets, _BATCH)
    ]


def _share_connected(known: Row, outcomes: list[Outcome]) -> Row:
    fleets, connected = (sum(batch[key] for batch in outcomes) for key in ("fleets", "connected"))
    low, high = share_interval(connected, fleets)
    return {"runs": fleets, "connected": connected / fleets, "low": float(low), "high": float(high)}


def _plan_fig9(scope: Scope) -> Iterator[PlannedRow]:
    for r_comm, multiple in product(_RANGES, (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6)):
        robots = round(multiple * -math.log(r_comm) / r_comm**2)
        known = {"r_comm": r_comm, "multiple": multiple, "robots": robots}
        yield PlannedRow(known, _fleets(scope, robots, r_comm))


def _draw_fig9(figure: Figure, rows: list[Row]) -> None:
    axes = figure.subplots()
    for index, (r_comm, line) in enumerate(groups(rows, "r_comm").items()):
        axes.plot(column(line, "multiple"), column(line, "connected"), label=r_comm, **style(index))
    axes.set_ylim(0, 1.03)
    axes.legend(title="r_comm", loc="lower right")
    label(axes, "robots, in multiples of −ln(r_comm) / r_comm²", "share of fleets connected")


def _plan_table1(scope: Scope) -> Iterator[PlannedRow]:
    for (name, (formula, _)), probability in product(_FORMULAS.items(), _PAPER_TABLE1):
        for r_comm, paper in zip(_RANGES, _PAPER_TABLE1[probability][name], strict=True):
            robots = formula(r_comm, probability)
            known = {"formula": name, "probability": probability, "r_comm": r_comm}
            yield PlannedRow(
                known | {"robots": robots, "paper": paper}, _fleets(scope, robots, r_comm)
            )


def _draw_table1(figure: Figure, rows: list[Row]) -> None:
    figure.set_size_inches(9, 4)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (name, panel) in zip(panels, groups(rows, "formula").items(), strict=False):
        for index, (probability, line) in enumerate(groups(panel, "probability").items()):
            ranges, look = column(line, "r_comm"), style(index)
            axes.plot(ranges, column(line, "connected"), label=f"asked for {probability}", **look)
            look |= {"markersize": 9, "markerfacecolor": "none", "linestyle": ""}
            axes.plot(ranges, column(line, "paper"), **look)
        axes.set_title(f"fleet size from {_FORMULAS[name][1]}", fontsize=10)
        log_x(axes, panel, "r_comm")
        label(axes, "r_comm", "share of fleets connected")
        axes.label_outer()
    handles, _ = panels[0].get_legend_handles_labels()
    panels[1].legend(handles=handles, title="lines: ours; hollow: the paper's", loc="lower right")


STUDIES = (
    Study(
        "fig6",
        "Fig. 6: the optimum grows as √(n ln n)",
        _plan_fig6,
        _scaled_optimum,
        _draw_fig6,
        quick=Scope(runs=10, max_robots=1000),
    ),
    Study(
        "fig9",
        "Fig. 9: how many robots make one network",
        _plan_fig9,
        _share_connected,
        _draw_fig9,
        quick=Scope(runs=50),
    ),
    Study(
        "table1",
        "Table I: (4) asks for too few robots, and (7) for more than enough",
        _plan_table1,
        _share_connected,
        _draw_table1,
        quick=Scope(runs=50),
    ),
)
