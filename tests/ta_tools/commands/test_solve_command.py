import json
from pathlib import Path

import pytest

from ta_bringup.cli import main
from ta_tools.commands import solve

FILES = {
    "robots.csv": "x,y\n0,0\n3,0\n50,50\n",
    "targets.csv": "x,y\n0,0\n-3,4\n",
    "bad.csv": "x,y\n0,0\n1,nan\n",
    "line.tsp": "NODE_COORD_SECTION\n1 0 0\n2 11 0\n3 10 0\n4 2 0\n5 30 0\nEOF\n",
    "one.tsp": "NODE_COORD_SECTION\n1 0 0\nEOF\n",
    "two.scen": "version 1\n0 m 9 9 0 0 5 4 0\n0 m 9 9 5 0 0 1 0\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("arguments", "distance", "assignment", "unserved"),
    [
        ("--robots robots.csv --targets targets.csv", 52**0.5, [0, 1, None], []),
        ("--robots robots.csv --targets targets.csv --power 2", 8, [1, 0, None], []),
        ("--robots targets.csv --targets robots.csv", 52**0.5, [0, 1], [2]),
        ("line.tsp", 3, [1, 0, None], []),
        ("line.tsp --robots 1 --targets 2", 2, [1], [0]),
        ("two.scen", 5, [1, 0], []),
        ("two.scen --robots 1", 41**0.5, [0], []),
        ("--robots two.scen --targets two.scen", 5, [1, 0], []),
    ],
)
def test_json_gives_the_optimum(capsys, arguments, distance, assignment, unserved):
    assert main(["solve", *arguments.split(), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["distance"] == pytest.approx(distance)
    assert (answer["assignment"], answer["unserved"]) == (assignment, unserved)


def test_the_summary_names_the_distance_and_the_spares(capsys):
    assert main(["solve", "line.tsp"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[:2] == [["distance", "3.000000"], ["robots", "3,", "1", "spare"]]
    assert lines[-3:] == [["0", "1"], ["1", "0"], ["2", "-"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--robots robots.csv", "--targets FILE"),
        ("--robots missing.csv --targets targets.csv", "missing.csv: cannot read"),
        ("--robots robots.csv --targets bad.csv", "bad.csv: line 3"),
        ("robots.csv", "robots.csv: only a .scen or .tsp"),
        ("one.tsp", "one.tsp: it holds one point"),
        ("line.tsp --robots 4", "--robots: must be a whole number from 1 to 3"),
        ("line.tsp --power 0", "--power: must be above 0"),
        ("line.tsp --power nan", "--power"),
    ],
)
def test_bad_input_is_refused_with_its_cause(capsys, arguments, cause):
    assert main(["solve", *arguments.split()]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out


@pytest.mark.parametrize("arguments", ["--robots robots.csv --targets targets.csv", "line.tsp"])
def test_too_many_points_are_refused(capsys, monkeypatch, arguments):
    monkeypatch.setattr(solve, "MAX_POINTS", 2)
    assert main(["solve", *arguments.split()]) == 2
    assert "limit of 2 points a side" in capsys.readouterr().err


def test_a_gap_is_a_fraction(capsys):
    assert main(["solve", "line.tsp", "--gap", "1e-4"]) == 0
    assert main(["solve", "line.tsp", "--gap", "2"]) == 2
    assert "--gap: must be a fraction below 1" in capsys.readouterr().err
