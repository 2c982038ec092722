"""A finished mission, and its folder. docs/results.md describes the files."""

from __future__ import annotations

import csv
import json
import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ta_core.brain import Role
from ta_core.errors import InputError
from ta_core.geometry import Point
from ta_core.loading import dump_scenario, load_scenario
from ta_core.loading.text import located
from ta_core.result import FORMAT, Result
from ta_core.scenario import Scenario
from ta_core.trajectories import Trajectories

_HEADERS = {
    "trajectories.csv": ["t", "robot", "x", "y"],
    "events.csv": ["t", "robot", "role", "goal_x", "goal_y", "why"],
    "targets.csv": ["target", "found_at"],
    "messages.csv": ["t", "sender", "receiver", "kind"],
}


class Event(NamedTuple):
    """At `t`, a robot took a new role or goal."""

    t: float
    robot: int
    role: Role
    goal: Point | None
    why: str


class Delivery(NamedTuple):
    """One packet reached one robot. `t` is when the range was checked."""

    t: float
    sender: int
    receiver: int
    kind: str


@dataclass(frozen=True, eq=False)
class Run:
    """All that is kept of a mission."""

    scenario: Scenario
    result: Result
    trajectories: Trajectories
    events: Sequence[Event]
    found_at: Mapping[int, float]  # when each target was first sensed, if it was
    messages: Sequence[Delivery] | None = None  # None unless the run was traced

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write into a new or empty folder, or into the one that `claim_folder` made for it."""
        folder = Path(folder)
        claim = folder / "scenario.yaml"
        taken = any((folder / name).exists() for name in ("result.json", *_HEADERS))
        if taken or not claim.is_file() or claim.read_bytes() != _scenario_bytes(self.scenario):
            claim_folder(folder, self.scenario)
        paths = self.trajectories
        tables: dict[str, Iterable[Sequence[object]] | None] = {
            "trajectories.csv": zip(
                paths.t.tolist(), paths.robot.tolist(), *paths.points.T.tolist(), strict=True
            ),
            "events.csv": (
                (t, robot, role.value, *(goal or ("", "")), why)
                for t, robot, role, goal, why in self.events
            ),
            "targets.csv": (
                (target, self.found_at.get(target, ""))
                for target in range(len(self.scenario.targets))
            ),
            "messages.csv": self.messages,
        }
        try:
            for name, rows in tables.items():
                if rows is not None:
                    with (folder / name).open("x", encoding="utf-8", newline="") as file:
                        writer = csv.writer(file, lineterminator="\n")
                        writer.writerow(_HEADERS[name])
                        writer.writerows(rows)
            # Last and in one step, so that a folder with a result is whole.
            (folder / "result.part").write_text(json.dumps(asdict(self.result)) + "\n")
            (folder / "result.part").rename(folder / "result.json")
        except OSError as error:
            raise InputError(f"{folder}: cannot write the run: {error.strerror}") from None

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Run:
        """Open a run's folder. A damaged one raises `InputError`."""
        folder = Path(folder)
        if not (folder / "result.json").is_file():
            cause = "it has no result.json" if folder.is_dir() else "no such folder"
            raise InputError(f"{folder}: not a finished run: {cause}")
        result = _read_result(folder / "result.json")
        scenario = load_scenario(folder / "scenario.yaml")
        robot, target = _index(len(scenario.robots)), _index(len(scenario.targets))

        rows = _read(folder / "trajectories.csv", _finite, robot, _finite, _finite)
        table = np.array(sorted(rows, key=lambda row: row[0])).reshape(-1, 4)
        if missing := set(range(len(scenario.robots))) - {row[1] for row in rows}:
            raise InputError(f"{folder / 'trajectories.csv'}: no row for robot {min(missing)}")
        trajectories = Trajectories(table[:, 0], table[:, 1].astype(np.int64), table[:, 2:])

        rows = _read(folder / "events.csv", _finite, robot, Role, _optional, _optional, str)
        events = [
            Event(t, who, role, None if x is None or y is None else (x, y), why)
            for t, who, role, x, y, why in rows
        ]
        rows = _read(folder / "targets.csv", target, _optional)
        found_at = {index: t for index, t in rows if t is not None}
        messages = None
        if (folder / "messages.csv").exists():
            rows = _read(folder / "messages.csv", _finite, robot, robot, str)
            messages = [Delivery(*row) for row in rows]
        return cls(scenario, result, trajectories, events, found_at, messages)


def claim_folder(folder: str | os.PathLike[str] | None, scenario: Scenario) -> Path:
    """Make a run's folder, by default a new one in runs/, and write scenario.yaml into it.

    A folder that holds anything is refused, so no run is ever overwritten.
    """
    stem = f"runs/{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in count(1):
        path = Path(folder or (stem if attempt == 1 else f"{stem}-{attempt}")).expanduser()
        try:
            path.mkdir(parents=True, exist_ok=True)
            if any(path.iterdir()):
                raise FileExistsError
            with (path / "scenario.yaml").open("xb") as file:
                file.write(_scenario_bytes(scenario))
            break
        except FileExistsError:
            if folder:
                raise InputError(
                    f"{path}: it exists and is not an empty folder; choose another, "
                    "as a run never overwrites anything"
                ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot write the run there: {error.strerror}") from None
    return path


def _scenario_bytes(scenario: Scenario) -> bytes:
    return dump_scenario(scenario).encode()


def _read_result(path: Path) -> Result:
    with located(path):
        try:
            stored = json.loads(path.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read it: {error}") from None
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise InputError(f"not a result of format {FORMAT}, which this version reads")
        values: dict[str, Any] = {}
        for field in fields(Result):
            if field.name not in stored:
                raise InputError(f"{field.name} is missing")
            value = stored[field.name]
            values[field.name] = tuple(value) if isinstance(value, list) else value
        return Result(**values)


def _read(path: Path, *columns: Callable[[str], Any]) -> list[list[Any]]:
    """Return a table's rows, with each cell parsed by its column's function."""
    header = _HEADERS[path.name]
    with located(path):
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                reader = csv.reader(file)
                if next(reader, None) != header:
                    raise InputError(f"line 1: the header is not {','.join(header)}")
                try:
                    return [
                        [parse(cell) for parse, cell in zip(columns, row, strict=True)]
                        for row in reader
                        if any(row)
                    ]
                except ValueError as error:
                    cause = f"not {len(header)} values" if "zip()" in str(error) else error
                    raise InputError(f"line {reader.line_num}: {cause}") from None
        except (OSError, UnicodeError, csv.Error) as error:
            raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None


def _finite(cell: str) -> float:
    if not math.isfinite(value := float(cell)):
        raise ValueError(f"{cell!r} is not finite")
    return value


def _optional(cell: str) -> float | None:
    return _finite(cell) if cell else None


def _index(limit: int) -> Callable[[str], int]:
    def parse(cell: str) -> int:
        if not 0 <= (value := int(cell)) < limit:
            raise ValueError(f"id {value} is not in scenario.yaml")
        return value

    return parse
