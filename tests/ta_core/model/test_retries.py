import pytest

from ta_core.model.retries import attempts


@pytest.mark.parametrize("loss", [0.0, 0.003, 0.3, 0.95])
@pytest.mark.parametrize("risk", [0.05, 1e-9])
def test_attempts_are_the_fewest_that_meet_the_risk(loss, risk):
    count = attempts(loss, risk)
    assert loss**count <= risk < loss ** (count - 1)
