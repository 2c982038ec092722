import math

import pytest

from ta_core import NO_TARGET, Order, Packet, RobotAt, TargetAt, make_scenario
from ta_core.model.packets import MAX_ROWS, defect, size

MISSION = make_scenario(robots=3, targets=2, r_comm=1).mission(7)
SOUND = Packet("hello", robots=(RobotAt(2, 0, 0),), orders=(Order(0, NO_TARGET, 0, 0),), mission=7)


def test_a_sound_packet_passes_and_has_the_size_of_its_fields():
    assert defect(SOUND, MISSION) is None
    assert size(SOUND) - size(Packet("")) == len("hello") + (4 + 16) + (8 + 16)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mission": 8}, "another mission"),
        ({"sender": 3}, "unknown robot"),
        ({"receiver": -2}, "unknown robot"),
        ({"part": 1}, "unknown part"),
        ({"time": math.inf}, "not finite"),
        ({"robots": (RobotAt(0, math.nan, 0),)}, "not finite"),
        ({"robots": (RobotAt(0, 0, -1.7e308),)}, "not finite"),
        ({"robots": (RobotAt(-1, 0, 0),)}, "unknown robot"),
        ({"orders": (Order(0, 2, 0, 0),)}, "unknown target"),
        ({"targets": (TargetAt(NO_TARGET, 0, 0),)}, "unknown target"),
        ({"robots": SOUND.robots * MAX_ROWS}, "oversized"),
        ({"kind": "x" * 17}, "oversized"),
    ],
)
def test_each_defect_is_named(change, cause):
    assert defect(SOUND._replace(**change), MISSION) == cause
