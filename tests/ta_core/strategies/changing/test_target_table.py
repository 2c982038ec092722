"""What a robot knows of targets stays right, and small."""

from random import Random

from ta_core import Packet, Senses, TargetAt, make_scenario
from ta_core.strategies.changing.id_ranges import IdRanges
from ta_core.strategies.changing.target_table import TargetTable
from ta_core.strategies.update_log import UpdateLog

MISSION = make_scenario(robots=2, r_comm=2, r_sense=1, strategy="adaptive").mission()


def sense(table, count, appeared=(), gone=()):
    rows = [TargetAt(target, 5.0, 5.0) for target in appeared]
    table.sense(Senses(0.0, (5.0, 5.0), rows, gone=gone, target_count=count))


def test_ranges_hold_what_a_set_would():
    random, ranges, plain = Random(0), IdRanges(), set()
    for _ in range(150):
        start = random.randrange(300)
        ranges.add(start, end := start + random.randint(1, 4))
        plain.update(range(start, end))
        assert {number for number in range(310) if number in ranges} == plain
        assert len(ranges) == sum(number - 1 not in plain for number in plain)


def test_old_news_does_not_bring_a_target_back():
    table = TargetTable(MISSION, UpdateLog(1))
    sense(table, 2, [0, 1], [0])
    table.hear(Packet("", targets=(TargetAt(0, 5.0, 5.0),)))
    assert (list(table.open), table.first_missing(0)) == ([1], 2)


def test_hearsay_is_dropped_only_where_the_sensor_would_have_reported_it():
    table = TargetTable(MISSION, UpdateLog(1))
    table.hear_of([TargetAt(0, 5.0, 5.9), TargetAt(1, 5.0, 6.1)])
    table.check_places((5.0, 5.0))
    assert list(table.open) == [1]


def test_the_log_stays_small_when_every_other_target_is_never_heard_of():
    table = TargetTable(MISSION, log := UpdateLog(1))
    for target in range(0, 20_000, 2):
        sense(table, target + 1, [target], [target])
    packets = list(log.news("news"))
    assert sum(len(packet.words) + len(packet.targets) for packet in packets) <= 513
    assert packets[-1].words[-1] == (19_998, 19_999)
