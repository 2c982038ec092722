import json

import pytest

from ta_bringup.cli import main


def size(capsys, flags):
    status = main(["size", *flags.split()])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    "ranges", ["--r-comm 0.1 --r-sense 0.05", "--r-comm 2 --r-sense 1 --side 20"]
)
def test_json_gives_each_formula_and_the_simulated_size(capsys, ranges):
    status, out, _ = size(capsys, f"{ranges} --probability 0.9 --trials 50 --json")
    sizes = json.loads(out)
    assert status == 0
    names = ("lemma5", "corollary6", "penrose", "lemma11", "theorem12")
    assert [sizes[name] for name in names] == [4536, 4213, 248, 7601, 7601]
    low, high = sizes["simulated_interval"]
    assert 1000 < low <= sizes["simulated"] <= high < 7601


def test_without_a_sensing_range_only_the_network_counts(capsys):
    status, out, _ = size(capsys, "--r-comm 0.2 --probability 0.9 --trials 50")
    sizes = dict(line.split()[:2] for line in out.splitlines()[1:])
    assert status == 0
    assert sizes["theorem12"] == sizes["lemma5"] == "1048"
    assert "lemma11" not in sizes
    assert "confidence interval" in out


def test_the_formulas_are_given_when_a_simulation_would_take_too_long(capsys):
    status, out, _ = size(capsys, "--r-comm 0.001 --probability 0.9 --json")
    sizes = json.loads(out)
    assert (status, sizes["simulated"]) == (0, None)
    assert sizes["lemma5"] > sizes["penrose"] > 1_000_000
    assert "not simulated" in sizes["note"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--r-comm 0 --probability 0.9", "r_comm"),
        ("--r-comm 0.1 --probability 90", "probability"),
        ("--r-comm 0.1 --r-sense nan --probability 0.9", "r_sense"),
        ("--r-comm 0.1 --probability 0.9 --side -1", "side"),
        ("--r-comm 0.1 --probability 0.9 --trials 0", "trials"),
        ("--r-comm 0.1 --probability 0.9 --seed -1", "seed"),
    ],
)
def test_bad_input_exits_2_with_its_cause(capsys, flags, cause):
    status, out, err = size(capsys, flags)
    assert (status, out) == (2, "")
    assert cause in err
