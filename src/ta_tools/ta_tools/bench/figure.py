"""A measured figure, and how it is printed."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One line of the benchmark: a value, a baseline from the same run, and perhaps a goal."""

    name: str
    value: float
    unit: str
    baseline: float
    against: str  # what the baseline is
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool | None:
        if self.at_most is not None:
            return self.value <= self.at_most
        return None if self.at_least is None else self.value >= self.at_least

    def __str__(self) -> str:
        ratio = self.value / self.baseline
        share = f"1/{1 / ratio:.1f} of" if 0 < ratio < 0.4 else f"{ratio:.2f} x"
        line = (
            f"  {self.name:<28}{_amount(self.value):>8} {self.unit:<2}{share:>11} "
            f"{_amount(self.baseline)} {self.unit} ({self.against})"
        )
        for sign, goal in (("<=", self.at_most), (">=", self.at_least)):
            if goal is not None:
                line = f"{line:<84} goal {sign} {_amount(goal)}: {'met' if self.met else 'MISSED'}"
        return line


class MeasurementError(Exception):
    """A measurement gave no result, or a wrong one."""


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
