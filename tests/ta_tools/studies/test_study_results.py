from pathlib import Path

import pytest

from ta_tools.studies import trials
from ta_tools.studies.catalogue import STUDIES
from ta_tools.studies.study import Scope
from ta_tools.studies.summaries import completion, mean


def measured(name, scope, **where):
    """Return the rows of a study that have these values."""
    study = STUDIES[name]
    return [
        known | study.summarise(known, [trial.measure() for trial in trials])
        for known, trials in study.points(scope)
        if where.items() <= known.items()
    ]


# D/D* of Strategy 2 for 100 robots at m = 81, 256, 625 and 1296: means of 10 other instances,
# computed with SciPy from the paper's pseudocode.
@pytest.mark.parametrize(
    ("name", "reference"),
    [("fig14", [1.15, 1.06, 1.01, 1.00]), ("fig15", [1.40, 1.34, 1.33, 1.28])],
)
def test_regions_matches_an_independent_computation_and_best_is_lower(name, reference):
    first = [row["ratio"] for row in measured(name, Scope(), robots=100, pick="first")]
    assert first == pytest.approx(reference, abs=0.08)
    (best,) = measured(name, Scope(), robots=100, pick="best", m=81)
    assert 1 < best["ratio"] < first[0]


def test_the_optimum_matches_an_independent_computation():
    (row,) = measured("fig6", Scope(), robots=100)
    assert (row["runs"], row["scaled_optimum"]) == (25, pytest.approx(0.46, abs=0.04))


def test_a_budget_gives_larger_fleets_fewer_runs_and_at_least_one():
    points = STUDIES["fig12"].points(Scope(budget=3000, max_robots=5000))
    runs = {known["robots"]: len(trials) for known, trials in points}
    assert runs == {100: 10, 200: 10, 500: 6, 1000: 3, 2000: 1, 5000: 1}


def test_incomplete_missions_are_counted_and_explained_and_never_averaged():
    outcomes = [
        {"reason": "", "ratio": 2.0},
        {"reason": "time ran out", "ratio": 0.1},
        {"reason": "3 robots are out of reach", "ratio": 0.0},
        {"reason": "12 robots are out of reach", "ratio": 0.0},
    ]
    assert mean(outcomes, "ratio") == 2
    assert mean(outcomes[1:], "ratio") is None
    assert completion(outcomes) == {"runs": 4, "complete": 1, "reason": "3 robots are out of reach"}


def test_times_are_compared_on_the_same_points_and_only_where_both_completed():
    times = [(1, ""), (6, ""), (9, ""), (2, ""), (4, ""), (1, "time ran out")]
    outcomes = [{"total_time": time, "reason": reason} for time, reason in times]
    row = STUDIES["fig16"].summarise({}, outcomes)
    assert (row["ratio"], row["runs"], row["complete"]) == (1, 3, 2)


@pytest.mark.parametrize(
    "changed", ["robot/agent.py", "world/radio.py", "strategies/multipart.py", "model/packets.py"]
)
def test_a_missions_version_covers_the_code_that_it_shares(changed, monkeypatch):
    def version():
        trials._digest.cache_clear()
        return trials.MissionTrial(4, 0, "quad", 0.5).version()

    before, read = version(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * path.match(changed))
    after = version()
    trials._digest.cache_clear()
    assert after != before
