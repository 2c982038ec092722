import math

import numpy as np
import pytest

from ta_core import NO_TARGET, Order, Packet, RobotAt, TargetAt, make_scenario
from ta_core.model.packets import MAX_ROWS, Word, defect

MISSION = make_scenario(robots=3, targets=2, r_comm=1).mission(7)
SOUND = Packet("hello", robots=(RobotAt(2, 0, 0),), orders=(Order(0, NO_TARGET, 0, 0),), mission=7)


def test_a_sound_packet_passes():
    assert defect(SOUND, MISSION) is None
    assert defect(SOUND._replace(kind="é" * 16, rank=np.int64(2**63 - 1), time=3), MISSION) is None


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
        ({"sequence": 2**63}, "wrong type"),
        ({"level": -(2**31) - 1}, "wrong type"),
        ({"parts": 2**31}, "wrong type"),
        ({"stage": 1.5}, "wrong type"),
        ({"group": None}, "wrong type"),
        ({"time": "now"}, "wrong type"),
        ({"kind": 7}, "wrong type"),
        ({"kind": "a\0b"}, "wrong type"),
        ({"words": (Word(0, 2**31),)}, "wrong type"),
        ({"robots": (RobotAt(0.5, 0, 0),)}, "wrong type"),
        ({"robots": ((0, 0.0, 0.0),)}, "wrong type"),
    ],
)
def test_each_defect_is_named(change, cause):
    assert defect(SOUND._replace(**change), MISSION) == cause
